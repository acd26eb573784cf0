"""An exam file: a title, a seed, and problems that name their exercises."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from derive.classroom.answers.credit import CREDIT_KEYS, SCALE_KEYS, Credit, MarkScale, credit_from, scale_from
from derive.classroom.answers.tolerance import Tolerance, tolerance_from
from derive.classroom.choices.options import checked_count
from derive.classroom.exams.manifest import PAPER_SIZES, Table, say
from derive.classroom.exams.paper_settings import SETTING_KEYS, PaperSettings, settings_from
from derive.classroom.exams.paper_settings import say as say_of_paper
from derive.document.tree import Image
from derive.errors import Refusal, invalid, suggestion
from derive.files import only_keys, read_toml, texts_at
from derive.problems.exercise import Exercise, exercise_from, load_exercise
from derive.problems.library import library_paths
from derive.problems.open_questions import KINDS
from derive.problems.wording import names_from, space_at
from derive.resources import TEMPLATES
from derive.text.phrases import LANGUAGES, Phrase

EXAMPLES = TEMPLATES / "exams"
MOST_PROBLEMS = 100
MOST_ALTERNATIVES = 200
MOST_POINTS = 10_000
_TOLERANCES = ("tolerance", "angle_tolerance")
_EXAM_KEYS = (
    *SETTING_KEYS,
    "language",
    "seed",
    "paper",
    "symbols",
    "units",
    "names",
    "avoid",
    "problems",
    *_TOLERANCES,
    *CREDIT_KEYS,
    *SCALE_KEYS,
)
_PROBLEM_KEYS = ("exercise", "points", "choices", "space", *_TOLERANCES, *CREDIT_KEYS)


@dataclass(frozen=True)
class ExamProblem:
    """Each student gets one of the `exercises`. `choices` is the number of options, or 0 for boxes to write in.

    `space` is room for working, in millimetres.
    """

    exercises: tuple[str, ...]
    points: float | None = None
    choices: int = 0
    tolerance: Tolerance = field(default_factory=Tolerance)
    space: float | None = None
    credit: Credit = field(default_factory=Credit)


@dataclass(frozen=True)
class Exam:
    """Exercises are looked for among `files`, then in `folder` if there is one, then in the library.

    `source` names the exam file in messages. `avoid` names the folders of exams whose data nobody is to get.
    """

    name: str
    problems: tuple[ExamProblem, ...]
    settings: PaperSettings = field(default_factory=PaperSettings)
    language: str = "en"
    seed: int | str = 0
    paper: str = "a4"
    tolerance: Tolerance = field(default_factory=Tolerance)
    symbols: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    folder: Path | None = None
    files: Mapping[str, Table] = field(default_factory=dict)
    source: str = ""
    names: Mapping[str, Phrase] = field(default_factory=dict)
    avoid: tuple[str, ...] = ()
    credit: Credit = field(default_factory=Credit)
    scale: MarkScale = field(default_factory=MarkScale)

    @property
    def title(self) -> str:
        return self.settings.line("title", self.language) or say("untitled").text(self.language)

    def is_shipped(self, reference: str) -> bool:
        """Whether the reference is to the library, which a new release may change."""
        is_bare = "/" not in reference and not Path(reference).suffix and reference not in self.files
        return is_bare and not (self.folder and (self.folder / reference).is_file())

    def exercise(self, reference: str, kept: Mapping[str, Image] | None = None) -> Exercise:
        """`kept` are copies of its pictures."""
        if reference in self.files:
            return exercise_from(self.files[reference], Path(reference).stem, self.folder, reference, kept)
        if self.folder:
            return load_exercise(reference, self.folder, kept)
        if path := library_paths().get(reference):
            return exercise_from(read_toml(path), reference)
        raise invalid(say("not_in_library", name=reference, hint=suggestion(reference, library_paths())), "exercise")


def examples() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def find_exam(name: str | Path) -> Exam:
    """An exam file or a shipped example. An exercise, from a file or the library, is an exam of one problem."""
    path = Path(name)
    if path.name == str(name) and not path.suffix and not path.is_file():
        if path.name in examples():
            return replace(_from_file(EXAMPLES / f"{name}.toml"), source=path.name)
        if path.name in library_paths():
            return _of_one_exercise(path.name)
        known = [*(each.name for each in Path().glob("*.toml")), *examples(), *library_paths()]
        raise invalid(say("no_exam", name=path.name, examples=examples(), hint=suggestion(path.name, known)), "exam")
    return _from_file(path)


def _from_file(path: Path) -> Exam:
    table = read_toml(path)
    try:
        if "problems" not in table and table.keys() & {"model", "parts", *KINDS}:
            return _of_one_exercise(path.name, path.parent)
        return replace(exam_from(table, path.parent, path.stem), source=str(path))
    except Refusal as refusal:
        raise refusal.at(path) from None


def _of_one_exercise(reference: str, folder: Path | None = None) -> Exam:
    return exam_from({"problems": [{"exercise": reference}]}, folder, Path(reference).stem)


def exam_from(
    table: Table, folder: Path | None = None, name: str = "exam", files: Mapping[str, Table] | None = None
) -> Exam:
    """Without a `folder`, no file outside the library is ever read."""
    only_keys(table, _EXAM_KEYS)
    tolerance, credit = tolerance_from(table), credit_from(table)
    rows = table.get("problems")
    if not (rows and isinstance(rows, list) and all(isinstance(row, Mapping) for row in rows)):
        raise invalid(say("needs_problems"), "problems")
    if len(rows) > MOST_PROBLEMS:
        raise invalid(say("too_many_problems", limit=MOST_PROBLEMS), "problems")
    problems = []
    for number, row in enumerate(rows, 1):
        try:
            problems.append(_problem(row, tolerance, credit))
        except Refusal as refusal:
            raise refusal.at(say("problem", number=number)) from None
    return Exam(
        name,
        tuple(problems),
        settings_from(table),
        _one_of(table, "language", LANGUAGES),
        checked_seed(table.get("seed", 0)),
        _one_of(table, "paper", PAPER_SIZES),
        tolerance,
        texts_at(table, "symbols"),
        texts_at(table, "units"),
        folder,
        files or {},
        names=names_from(table),
        avoid=_folders(table.get("avoid", []), folder),
        credit=credit,
        scale=scale_from(table),
    )


def _folders(raw: Any, beside: Path | None) -> tuple[str, ...]:
    """An exam that has no folder of its own reads no other."""
    names = [raw] if isinstance(raw, str) else raw
    if not isinstance(names, list) or not all(map(_is_reference, names)) or (names and not beside):
        raise invalid(say_of_paper("needs_folders"), "avoid")
    return tuple(name.strip().replace("\\", "/") for name in names)


def checked_seed(raw: Any) -> int | str:
    """A whole number is the same seed in quotes or out of them."""
    if isinstance(raw, bool) or not isinstance(raw, (int, str)) or not 0 < len(text := str(raw).strip()) <= 100:
        raise invalid(say("bad_seed"), "seed")
    return int(text) if re.fullmatch("-?[0-9]+", text) else text


def _one_of(table: Table, key: str, allowed: tuple[str, ...]) -> str:
    value = str(table.get(key, allowed[0])).strip().lower()
    if value not in allowed:
        raise invalid(say("not_one_of", key=key, value=value[:40], allowed=", ".join(allowed)), key)
    return value


def _problem(row: Table, tolerance: Tolerance, credit: Credit) -> ExamProblem:
    if misplaced := [key for key in row if key in _EXAM_KEYS and key not in _PROBLEM_KEYS]:
        raise invalid(say("belongs_at_top", key=misplaced[0]), misplaced[0])
    only_keys(row, _PROBLEM_KEYS)
    names: list[Any] = row["exercise"] if isinstance(row.get("exercise"), list) else [row.get("exercise")]
    if not 0 < len(names) <= MOST_ALTERNATIVES or not all(map(_is_reference, names)):
        raise invalid(say("needs_exercise", limit=MOST_ALTERNATIVES), "exercise")
    points = _points(row["points"]) if "points" in row else None
    references = dict.fromkeys(PurePosixPath(name.strip().replace("\\", "/")).as_posix() for name in names)
    choices = checked_count(row["choices"]) if "choices" in row else 0
    tolerance, credit = tolerance_from(row, tolerance), credit_from(row, credit)
    return ExamProblem(tuple(references), points, choices, tolerance, space_at(row), credit)


def _points(raw: Any) -> float:
    if isinstance(raw, str) and re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,2})?", raw.strip()):
        raw = float(raw.replace(",", "."))
    if type(raw) not in (int, float) or not 0 <= raw <= MOST_POINTS:
        raise invalid(say("bad_points", limit=MOST_POINTS), "points")
    return raw


def _is_reference(name: Any) -> bool:
    return isinstance(name, str) and bool(name.strip()) and "\0" not in name and len(name.encode()) < 250
