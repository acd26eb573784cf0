"""A question bank as Moodle XML: a category for each exercise, and in it a question for each variant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from derive.classroom.quizzes.bank import VariantPool, distinct, named, say
from derive.classroom.quizzes.bank_problem import OnlineProblem
from derive.classroom.quizzes.moodle_questions import EssaysApart, category_xml, has_essays_apart, question_xml
from derive.solution.open_parts import points_text
from derive.writers.plain import visible

# Some sites take 2 MB, which must also hold the form that the file is sent with.
LARGEST_FILE = 1_950_000
# Each slip of each variant is a problem solved again. In a larger pool that would take most of the export's time.
MOST_WITH_SLIPS = 100
_LONGEST_NAME = 200
_HEAD, _FOOT = b'<?xml version="1.0" encoding="UTF-8"?>\n<quiz>\n', b"</quiz>\n"


def to_moodle(title: str, pools: Iterable[VariantPool], language: str) -> list[bytes]:
    """As few files as will do, each of which names its own categories. None is too large, unless one question is."""
    files: list[bytearray] = []
    current = ""
    for path, question in _questions(title, pools, language):
        heading, data = category_xml(path).encode(), question.encode()
        if not files or len(files[-1]) + len(heading) + len(data) + len(_FOOT) > LARGEST_FILE:
            files.append(bytearray(_HEAD))
            current = ""
        files[-1] += heading * (path != current) + data
        current = path
    return [bytes(file) + _FOOT for file in files]


def _questions(title: str, pools: Iterable[VariantPool], language: str) -> Iterator[tuple[str, str]]:
    """Each with the path of its category, whose name states the mark: a random question is worth 1 until it is set."""

    def worth(name: str, points: float) -> str:
        number = points_text(points, language)
        return say("one_point" if number == "1" else "points", name=_folder(name), points=number).text(language)

    listed = list(named(pools))
    opened = [_opened(pool) for pool in listed]
    alternatives = Counter(pool.problem for pool in listed)
    unshared = {0, *(pool.problem for pool, (is_apart, _) in zip(listed, opened, strict=True) if is_apart)}
    for _, pool in opened:
        path = f"$course$/top/{_folder(title)}"
        if alternatives[pool.problem] > 1 and pool.problem not in unshared:
            path += "/" + worth(say("one_of", number=pool.problem).text(language), pool.points)
        apart, category = EssaysApart(), ""
        for number, problem in enumerate(_problems(pool, language), 1):
            apart.note(problem)
            category = category or f"{path}/{worth(pool.name, pool.points - apart.points)}"
            yield category, question_xml(problem, number)
        for label, points, question in apart.questions():
            name = say("part_of", name=pool.name[: _LONGEST_NAME - 20], label=label).text(language)
            yield f"{path}/{worth(name, points)}", question


def _opened(pool: VariantPool) -> tuple[bool, VariantPool]:
    """Whether the exercise takes more than one question, and the pool with its first variant put back."""
    rest = distinct(pool)
    first = next(rest)
    return has_essays_apart(first.solved), replace(pool, variants=chain([first], rest))


def _problems(pool: VariantPool, language: str) -> Iterator[OnlineProblem]:
    rest = iter(pool.variants)
    first = list(islice(rest, MOST_WITH_SLIPS + 1))
    return (OnlineProblem(variant, pool, language, len(first) <= MOST_WITH_SLIPS) for variant in chain(first, rest))


def _folder(name: str) -> str:
    """A slash is doubled, and kept from the ends, where it would run into the one that parts two names."""
    return visible(name)[:_LONGEST_NAME].strip(" /").replace("/", "//") or "derive"
