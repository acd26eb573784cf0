"""Reading the cell of a question with no computed answer: the option chosen, or the points that the teacher gave."""

from __future__ import annotations

import re
from collections.abc import Callable

from derive.classroom.answers.credit import ROUNDING, number_in
from derive.classroom.answers.tolerance import say
from derive.classroom.answers.typed import folded, truth
from derive.errors import invalid
from derive.problems.solving import SolvedProblem
from derive.solution.parts import OpenPart
from derive.solution.texts import one_line
from derive.text.inline import Inlines, source
from derive.text.phrases import LANGUAGES, Phrase

_PICTURE = re.compile(r"!\[([^\]]*)\]\([^)]*\)")
_POINTS = re.compile(r"(?i)(.*?) ?(?:/ ?(.+?))? ?(?:pts?\.?|ptos?\.?|points?|puntos?|p)?")


def share_given(cell: str, worth: float) -> float | None:
    """The share of its worth that `2`, `1,5 points` or `2/3` gives an answer. None if it is no such thing."""
    match = _POINTS.fullmatch(cell.strip()[:80])
    points = number_in(match[1]) if match else None
    if not match or points is None or (match[2] and abs((number_in(match[2]) or 0) - worth) > ROUNDING):
        return None
    if points and abs(points - worth) <= ROUNDING:
        return 1.0
    return points / worth if 0 <= points < worth else None


def letter_chosen(cell: str, part: OpenPart, solved: SolvedProblem) -> str:
    """By its letter, as `b`, `(B)` or `B) False`, or by its text in either language."""
    options = part.question.lettered
    match = re.fullmatch(r"[(\[]?([A-Za-z])(?:[.)\]]?|[.)\]] (.+))", cell.strip())
    mark = match[1].upper() if match and match[1].upper() in options else ""
    if match and mark and not match[2]:
        return mark
    texts = {
        own: [source(in_a_line(option.text, part, solved, language)) for language in LANGUAGES]
        for own, option in options.items()
    }
    ways: tuple[Callable[[str], object], ...] = (_spelling, truth)
    for way in ways:
        typed = way(match[2] if match and mark else cell)
        found = [own for own, words in texts.items() if typed not in (None, "") and typed in map(way, words)]
        if mark in found or (len(found) == 1 and not mark):
            return mark or found[0]
    raise invalid(say("not_a_letter", last=list(options)[-1]))


def _spelling(text: str) -> str:
    """Signs and points matter in a number, and not in words."""
    return "".join(text.replace("$", "").split()).removesuffix(".") if re.search(r"[\d$=<>]", text) else folded(text)


def in_a_line(text: Phrase, part: OpenPart, solved: SolvedProblem, language: str) -> Inlines:
    """An author's text with the variant's values. A picture gives way to its caption."""
    plain = Phrase({language: _PICTURE.sub(r"\1", text.template(language))})
    return one_line(solved.texts(language).in_solution(plain, part))


def why_not(letter: str, part: OpenPart, solved: SolvedProblem) -> Phrase:
    if not (why := part.question.lettered[letter].why):
        return say("wrong")
    reasons = {language: in_a_line(why, part, solved, language) for language in LANGUAGES}
    return say("wrong_because", why=Phrase({language: f"{{{{ {language} }}}}" for language in LANGUAGES}, reasons))


def right_answer(part: OpenPart, solved: SolvedProblem, language: str) -> Inlines:
    """The right option. A model answer, a derivation or a sketch is too long for a line."""
    if letter := part.question.right_letter:
        return (f"{letter}) ", *in_a_line(part.question.lettered[letter].text, part, solved, language))
    return say("see_solution").inlines(language)
