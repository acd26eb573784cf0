"""Which variant a Moodle quiz gave a student, and what their response to it is as the cells of an answer table."""

from __future__ import annotations

import html
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import and_
from typing import Any

from derive.classroom.answers.tolerance import Tolerance, apart, with_value
from derive.classroom.answers.typed import folded, is_blank, readings, truth
from derive.classroom.choices.blocks import option_inlines
from derive.classroom.choices.options import lettered, right_letter
from derive.classroom.exams.kept_pictures import Pictures
from derive.classroom.exams.manifest import Manifest, RecordedProblem, names_in
from derive.classroom.marking.answer_table import AnswerCell
from derive.classroom.marking.one_problem import ProblemMarker
from derive.classroom.marking.open_questions import in_a_line
from derive.errors import Refusal
from derive.problems.open_questions import kind_of
from derive.problems.solving import SolvedProblem
from derive.quantities.units import unit
from derive.solution.parts import OpenPart
from derive.text.inline import source
from derive.writers.html import blocks_html
from derive.writers.plain import plain_text

# Moodle has eight figures of a right answer, and an option shows four.
_SAME = 2e-7
_AS_PRINTED = Tolerance(1e-9, 1e-9)
_LEAST_SHARE_OF_WORDS = 0.7


def parts_of(summary: str) -> list[str]:
    """`part 1: 325; part 2: 866` in any language. Anything else is the one response to a question without parts."""
    if not (first := re.match(r"([^\W\d_]{2,12}) 1 ?:", summary)):
        return [summary]
    parts: list[str] = []
    rest = summary[first.end() :]
    while found := re.search(rf"; {first[1]} {len(parts) + 2} ?:", rest):
        parts.append(rest[: found.start()].strip())
        rest = rest[found.end() :]
    return [*parts, rest.strip()]


@dataclass(frozen=True)
class _Gap:
    """A box for one `number` of an answer, or else a choice."""

    name: str
    number: float | None = None
    is_angle: bool = False


@dataclass(eq=False)
class QuizVariant:
    """One variant of the exam's problem that has this `number`. It is solved only if its record does not suffice."""

    number: int
    entry: RecordedProblem
    language: str
    chosen: dict[tuple[str, str], str | None] = field(default_factory=dict)

    @cached_property
    def marker(self) -> ProblemMarker:
        return ProblemMarker(self.entry.solved(), self.entry.tolerance, self.entry.choices, self.entry.points)

    @property
    def solved(self) -> SolvedProblem:
        return self.marker.solved

    @cached_property
    def gaps(self) -> list[_Gap]:
        """In the order of `bank_boxes.boxes`, but from the record: the quiz has the answers as they were exported."""
        names, questions = names_in(self.entry), self.entry.problem.get("parts") or [self.entry.problem]
        written = [name for name in names if name not in self.entry.answers]
        is_choice = [kind == "options" for kind in map(kind_of, questions) if kind]
        essays = {name for name, chooses in zip(written, is_choice, strict=True) if not chooses}
        essays.update(self.entry.formula_names)
        return [gap for name in names if name not in essays for gap in self._gaps(name, self.entry.answers.get(name))]

    def _gaps(self, name: str, recorded: Mapping[str, Any] | None) -> list[_Gap]:
        value = recorded["value"] if recorded else ""
        if not recorded or name in self.entry.choices or isinstance(value, (bool, str)) or value == []:
            return [_Gap(name)]
        if "angle_deg" in recorded:
            return [_Gap(name, value), _Gap(name, recorded["angle_deg"], is_angle=True)]
        return [_Gap(name, each) for each in (value if isinstance(value, list) else [value])]

    def has_key(self, parts: Sequence[str]) -> bool:
        """Whether these are its right answers."""
        if len(parts) != len(self.gaps):
            return False
        size = None
        for gap, part in zip(self.gaps, parts, strict=True):
            if gap.number is not None and not _is_number(gap, shown := _number(part), size):
                return False
            size = None if gap.number is None else shown
        choices = {gap.name: part for gap, part in zip(self.gaps, parts, strict=True) if gap.number is None}
        return all(self._is_right(name, self._choice(name, part)) for name, part in choices.items())

    def _is_right(self, name: str, cell: str | None) -> bool:
        if cell and (part := self.solved.open_parts.get(name)):
            return cell[0] == part.question.right_letter
        if cell and name not in self.entry.choices:
            with suppress(Refusal):
                return self.solved.answers[name].si in readings(cell, self.solved.answers[name])
            return False
        return bool(cell) and cell == right_letter(self.entry.choices[name])

    def cells(self, response: str) -> dict[str, AnswerCell] | None:
        """By the answers' names within the problem. None if it cannot be a response to this variant."""
        parts = [""] * len(self.gaps) if is_blank(response) else parts_of(response)
        if len(parts) != len(self.gaps):
            return None
        cells = {}
        for name in dict.fromkeys(gap.name for gap in self.gaps):
            gaps, own = zip(*(pair for pair in zip(self.gaps, parts, strict=True) if pair[0].name == name), strict=True)
            if all(map(is_blank, own)):
                continue
            if gaps[0].number is not None:
                stated = self.entry.answers[name].get("unit")
                cells[name] = AnswerCell(_joined(own, gaps[-1].is_angle), unit(stated) if stated else None)
            elif cell := self._choice(name, own[0]):
                cells[name] = AnswerCell(cell)
            else:
                return None
        return cells

    def _choice(self, name: str, text: str) -> str | None:
        """The cell that chooses the option which Moodle reports in these words."""
        if (name, text) not in self.chosen:
            part = self.solved.open_parts.get(name)
            self.chosen[name, text] = self._written(part, text) if part else self._computed(name, text)
        return self.chosen[name, text]

    def _written(self, part: OpenPart, text: str) -> str | None:
        shown = {
            mark: in_a_line(option.text, part, self.solved, self.language)
            for mark, option in part.question.lettered.items()
        }
        is_alone = len(self.solved.answer_names) == 1
        for way in (_squeezed, folded, truth):
            found = []
            for mark, content in shown.items():
                words = [plain_text(content), source(content)]
                labels = words if is_alone else [mark, *(f"{mark}) {each}" for each in words)]
                found += [mark] if way(text) not in (None, "") and way(text) in map(way, labels) else []
            if len(found) == 1 and (way is _squeezed or (is_alone and not re.search(r"\d", text))):
                return f"{found[0]}) {source(shown[found[0]])}".strip()
        return None

    def _computed(self, name: str, text: str) -> str | None:
        """Options that are not recorded are a verdict's words, or lists beside an empty one: those go as they are."""
        answer, options = self.solved.answers[name], lettered(self.entry.choices.get(name, ()))
        if not options:
            return text
        for mark, option in options:
            if _squeezed(plain_text(option_inlines(answer, option, self.language))) == _squeezed(text):
                return mark
        # Another release may have printed the same value in another way.
        with suppress(Refusal):
            values = readings(text, answer)
            for mark, option in options:
                if any(_AS_PRINTED.accepts(with_value(answer, option.value), value, 1.001) for value in values):
                    return mark
        return None

    @cached_property
    def statement(self) -> str:
        """Empty if a picture that it needs is gone."""
        try:
            blocks = self.solved.question(self.language)
        except Refusal:
            return ""
        page = blocks_html(blocks, self.language, maths="tex", image=lambda _: "", picture=lambda _: "")
        return html.unescape(re.sub(r"<[^>]*>", " ", page))

    @cached_property
    def numbers(self) -> list[str]:
        return _numbers_in(self.statement)

    @cached_property
    def words(self) -> set[str]:
        return _words_in(self.statement)


class QuizVariants:
    """Every variant of an exam that its question bank has."""

    def __init__(self, manifest: Manifest, pictures: Pictures) -> None:
        distinct = {
            (number, repr(entry.problem)): entry
            for paper in reversed(manifest.students)
            for number, entry in enumerate(paper.problems, 1)
        }
        # The bank has the first of the papers that share a problem, with the options of that paper.
        self.all = [
            QuizVariant(number, replace(entry, pictures=pictures.get(entry.exercise, {})), manifest.language)
            for (number, _), entry in reversed(distinct.items())
        ]
        self._found: dict[tuple[str, str], list[QuizVariant]] = {}

    def matching(self, right: str, question: str) -> list[QuizVariant]:
        """Those that have Moodle's right answer, and its text of the question. Either may be blank."""
        if (right, question) not in self._found:
            parts = parts_of(right)
            found = [each for each in self.all if each.gaps and (is_blank(right) or each.has_key(parts))]
            if not is_blank(question) and (is_blank(right) or len(found) > 1):
                found = self._asking(question, found) or ([] if is_blank(right) else found)
            self._found[right, question] = [] if is_blank(right) and is_blank(question) else found
        return self._found[right, question]

    def _asking(self, question: str, variants: Sequence[QuizVariant]) -> list[QuizVariant]:
        """By all their numbers in order; or, where the wording has changed since, by those that vary."""
        words, numbers = _words_in(question), _numbers_in(question)
        shares = {each: len(each.words & words) / len(each.words) for each in variants if each.words}
        alike = [each for each, share in shares.items() if share >= _LEAST_SHARE_OF_WORDS]
        found = [each for each in alike if _is_within(each.numbers, iter(numbers))]
        if not found:
            counts = Counter(numbers)
            found = [
                each
                for each in alike
                if Counter(each.numbers) - (same := self._fixed[each.entry.exercise]) <= counts - same
            ]
        return [each for each in found if shares[each] == max(shares[other] for other in found)]

    @cached_property
    def _fixed(self) -> dict[str, Counter[str]]:
        """The numbers that all the variants of each exercise state."""
        return {
            name: reduce(and_, (Counter(each.numbers) for each in self.all if each.entry.exercise == name))
            for name in {each.entry.exercise for each in self.all}
        }


def _is_within(numbers: Sequence[str], others: Iterator[str]) -> bool:
    return all(number in others for number in numbers)


def _numbers_in(text: str) -> list[str]:
    return re.findall(r"-?\d+(?:\.\d+)?", re.sub(r"\{,\}|,", ".", text.replace("−", "-")))


def _words_in(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]{3,}", re.sub(r"\\[a-zA-Z]+", " ", text).casefold()))


def _squeezed(text: str) -> str:
    """Without what Moodle adds or takes away in turning HTML into text."""
    return re.sub(r"\\[()\[\]]|[\s\u2060$_*]", "", html.unescape(text)).casefold()


def _number(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text.replace(",", "."))) else None
    except ValueError:
        return None


def _is_number(gap: _Gap, shown: float | None, size: float | None) -> bool:
    """The export has a plain zero for rounding noise, and any angle for a phasor of no `size`."""
    if shown is None or gap.number is None:
        return False
    if gap.is_angle:
        return size == 0 or apart(shown, gap.number, 360) <= 360 * _SAME
    return math.isclose(shown, gap.number, rel_tol=_SAME) or (shown == 0 and abs(gap.number) < 1e-6)


def _joined(parts: Sequence[str], is_phasor: bool) -> str:
    filled = [part for part in parts if not is_blank(part)]
    if is_phasor:
        return " @ ".join(parts if is_blank(parts[0]) else filled).strip()
    # The semicolon keeps a lone value of a list from being parted at its decimal comma.
    return "; ".join(filled) + ";" * (len(filled) == 1 < len(parts))
