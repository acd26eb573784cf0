"""`manifest.json`: what was handed out. Every later release must open it, so keys are only ever added."""

from __future__ import annotations

import cmath
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from derive.classroom.answers.credit import Credit, MarkScale, credit_from, scale_from
from derive.classroom.answers.formulas import is_recorded
from derive.classroom.answers.tolerance import Tolerance, tolerance_from
from derive.classroom.choices.options import Choices, choices_from, choices_json, right_letter
from derive.classroom.rosters.identity import StudentDetails
from derive.document.tree import Image
from derive.errors import Refusal, invalid
from derive.files import decoded
from derive.problems.open_questions import kind_of
from derive.problems.problem import problem_from
from derive.problems.solving import SolvedProblem, solve_problem
from derive.quantities import reading
from derive.quantities.units import unit_for
from derive.solution.answer import ComputedAnswer
from derive.solution.parts import letter
from derive.text.phrases import LANGUAGES, Words

say = Words(__file__, "exam.toml")
# A recorded answer that is off by less than this share is the same answer.
_SAME = 1e-5
MANIFEST = "manifest.json"
FORMAT = 1
PAPER_SIZES = ("a4", "letter")

Table = Mapping[str, Any]
_T = TypeVar("_T")


@dataclass(frozen=True)
class RecordedProblem:
    """One problem of one paper. `problem` is complete and plain; `draws` are the helper values behind its givens.

    `pictures` are not recorded here: an entry that was read from a manifest has none, and is marked without them.
    """

    exercise: str
    problem: Table
    answers: Table
    points: float
    tolerance: Tolerance = field(default_factory=Tolerance)
    choices: Choices = field(default_factory=dict)
    draws: Table = field(default_factory=dict)
    pictures: Mapping[str, Image] = field(default_factory=dict, compare=False, repr=False)
    credit: Credit = field(default_factory=Credit)

    @property
    def formula_names(self) -> list[str]:
        return [name for name, answer in self.answers.items() if "expression" in answer]

    def solved(self) -> SolvedProblem:
        return solve_problem(problem_from(self.problem, None, self.pictures))

    def differs(self, name: str, answer: ComputedAnswer) -> bool:
        """Whether this answer is not the recorded one, which may be in another unit."""
        recorded = self.answers.get(name)
        if recorded and (answer.formula or "expression" in recorded):
            return not is_recorded(recorded.get("expression", ""), answer)
        if recorded is None or isinstance(answer.si, (bool, str)):
            return recorded is None or recorded["value"] != answer.si
        then = recorded["value"] if isinstance(recorded["value"], list) else [recorded["value"]]
        now = answer.si if isinstance(answer.si, tuple) else (answer.si,)
        then_unit = recorded.get("unit", "")
        try:
            factor = cmath.rect(unit_for(then_unit, answer.unit).size, math.radians(recorded.get("angle_deg", 0)))
            return any(
                abs(a * factor - b) > _SAME * (abs(b) or answer.scale) + 1e-9 * answer.scale
                for a, b in zip(then, now, strict=True)
            )
        except (TypeError, ValueError):
            return True


@dataclass(frozen=True)
class Paper:
    id: str
    name: str
    problems: tuple[RecordedProblem, ...]
    details: StudentDetails = field(default_factory=StudentDetails)

    @property
    def drawing_id(self) -> str:
        """The ID that decides the numbers."""
        return self.details.drawn_as or self.id


@dataclass(frozen=True)
class ProblemSlot:
    """One problem of the exam: the exercises that it draws from, and its number of options, or 0."""

    exercises: tuple[str, ...]
    choices: int = 0


@dataclass(frozen=True)
class Manifest:
    """Each paper has one entry for each slot, in order. `exercises` has each exercise's table, own models included.

    `pictures` says where in the folder each exercise's pictures are kept, and under "" the exam's own.
    `font_sizes` has the type of single students by ID, and under "" the exam's own, where they are not the usual.
    """

    title: str
    language: str
    paper: str
    seed: int | str
    slots: tuple[ProblemSlot, ...]
    exercises: Mapping[str, Table]
    students: tuple[Paper, ...]
    pictures: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    scale: MarkScale = field(default_factory=MarkScale)
    font_sizes: Mapping[str, float] = field(default_factory=dict)


def asked_of(paper: Paper) -> list[str]:
    return [f"{number}.{name}" for number, entry in enumerate(paper.problems, 1) for name in names_in(entry)]


def names_in(entry: RecordedProblem) -> list[str]:
    """The names of a problem's answers, computed or not, in the order asked. It is not solved to find them."""
    if not (parts := entry.problem.get("parts")):
        return ["answer"] if kind_of(entry.problem) else list(entry.answers)
    return [
        name
        for place, part in enumerate(parts)
        for name in ([f"{letter(place)}.answer"] if kind_of(part) else entry.answers)
        if name.startswith(f"{letter(place)}.")
    ]


def manifest_bytes(manifest: Manifest) -> bytes:
    """One line to a student."""
    head = {
        "format": FORMAT,
        "title": manifest.title,
        "language": manifest.language,
        "paper": manifest.paper,
        "seed": manifest.seed,
        "problems": [{"exercises": slot.exercises, "choices": slot.choices} for slot in manifest.slots],
        "exercises": manifest.exercises,
        **({"pictures": manifest.pictures} if manifest.pictures else {}),
        **manifest.scale.table(),
        **({"font_sizes": manifest.font_sizes} if manifest.font_sizes else {}),
    }
    lines = [b"%b: %b," % (_json(key), _json(value)) for key, value in head.items()]
    papers = (_json(_paper_json(paper, manifest.exercises)) for paper in manifest.students)
    return b"\n".join((b"{", *lines, b'"students": [', b",\n".join(papers), b"]}\n"))


def _json(value: Any) -> bytes:
    # ASCII, so that a program reads it right whatever encoding it assumes.
    return json.dumps(value, allow_nan=False).encode()


def _paper_json(paper: Paper, exercises: Mapping[str, Table]) -> dict[str, Any]:
    own = paper.details
    optional = {"ids": own.ids, "email": own.email, "group": own.group, "roster": own.columns, "drawn_as": own.drawn_as}
    return {
        "id": paper.id,
        "name": paper.name,
        **{key: value for key, value in optional.items() if value},
        "problems": [_entry_json(entry, exercises.get(entry.exercise, {})) for entry in paper.problems],
    }


def _entry_json(entry: RecordedProblem, exercise: Table) -> dict[str, Any]:
    optional = {"draws": entry.draws, "choices": choices_json(entry.choices)}
    return {
        "exercise": entry.exercise,
        "problem": _without_topics(entry.problem, _topics(exercise)),
        "answers": entry.answers,
        "points": entry.points,
        **entry.tolerance.table(),
        **entry.credit.table(),
        **{key: value for key, value in optional.items() if value},
    }


def _topics(exercise: Table) -> Table:
    """A teacher's topic folders are recorded once, with the exercise, and not again for each student."""
    return {key: held for key, held in exercise.get("models", {}).items() if key.endswith("/")}


def _without_topics(problem: Table, topics: Table) -> Table:
    own = {key: held for key, held in problem.get("models", {}).items() if held != topics.get(key)}
    return {key: own if key == "models" else raw for key, raw in problem.items() if key != "models" or own}


def _with_topics(problem: Table, topics: Table) -> Table:
    return {**problem, "models": {**topics, **problem.get("models", {})}} if topics else problem


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        table = json.loads(decoded(path.read_bytes()), parse_constant=int)
        if _of(table["format"], int) > FORMAT:
            raise _LaterFormat
        return _manifest(table)
    except (FileNotFoundError, NotADirectoryError):
        raise invalid(say("no_manifest")).at(folder) from None
    except OSError as error:
        raise invalid(say("unreadable_manifest", cause=error.strerror or "")).at(path) from None
    except _LaterFormat:
        raise invalid(say("later_manifest")).at(path) from None
    except (Refusal, ValueError, TypeError, LookupError, AttributeError, RecursionError, StopIteration):
        raise invalid(say("damaged_manifest")).at(path) from None


class _LaterFormat(Exception):
    """The file is in a format that this release does not know."""


def _manifest(table: Table) -> Manifest:
    slots = tuple(
        ProblemSlot(tuple(_of(name, str) for name in _of(slot["exercises"], list)), _of(slot["choices"], int))
        for slot in table["problems"]
    )
    exercises = {name: _of(table["exercises"][name], dict) for slot in slots for name in slot.exercises}
    students = tuple(_paper(paper, slots, exercises) for paper in _of(table["students"], list))
    _check(table["language"] in LANGUAGES and table["paper"] in PAPER_SIZES and isinstance(table["seed"], (int, str)))
    _check(len({paper.id for paper in students}) == len(students))
    _check(len({paper.drawing_id for paper in students}) == len(students))
    pictures = table.get("pictures", {})
    _check(all(isinstance(place, str) for own in pictures.values() for place in own.values()))
    font_sizes = table.get("font_sizes", {})
    _check(all(4 <= size <= 72 for size in font_sizes.values()))
    head = _of(table["title"], str), table["language"], table["paper"], table["seed"]
    return Manifest(*head, slots, exercises, students, pictures, scale_from(table), font_sizes)


def _paper(table: Table, slots: tuple[ProblemSlot, ...], exercises: Mapping[str, Table]) -> Paper:
    entries = tuple(_entry(entry, exercises[entry["exercise"]]) for entry in table["problems"])
    _check(all(entry.exercise in slot.exercises for entry, slot in zip(entries, slots, strict=True)))
    return Paper(_of(table["id"], str), _of(table["name"], str), entries, _details(table))


def _details(table: Table) -> StudentDetails:
    ids = tuple(_of(id, str) for id in _of(table.get("ids", []), list))
    columns = {heading: _of(cell, str) for heading, cell in table.get("roster", {}).items()}
    email, group, drawn_as = (_of(table.get(key, ""), str) for key in ("email", "group", "drawn_as"))
    return StudentDetails(ids, email, group, columns, drawn_as)


def _entry(table: Table, exercise: Table) -> RecordedProblem:
    choices = choices_from(table.get("choices", {}))
    _check(all(map(right_letter, choices.values())) and 0 <= table["points"] < float("inf"))
    _check(all(_of(answer, dict).keys() & {"value", "expression"} for answer in table["answers"].values()))
    return RecordedProblem(
        _of(table["exercise"], str),
        _with_topics(reading.recorded(_of(table["problem"], dict)), _topics(exercise)),
        table["answers"],
        table["points"],
        tolerance_from(table),
        choices,
        _of(table.get("draws", {}), dict),
        credit=credit_from(table),
    )


def _of(value: Any, kind: type[_T]) -> _T:
    _check(isinstance(value, kind))
    return value


def _check(condition: bool) -> None:
    if not condition:
        raise ValueError("not the shape of a manifest")
