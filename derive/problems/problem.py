"""A problem: a model, plain givens, and what to find, perhaps in parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from derive.document.tree import Image
from derive.errors import Refusal, invalid, suggestion
from derive.files import in_each_language, names_at, only_keys, table_at, texts_at, wording_at
from derive.models.folders import DEEPEST_MODEL, held_as, read_models
from derive.planner.data import leaves
from derive.planner.optimum import AIMS, Aim
from derive.problems import wording
from derive.problems.letter_tables import letter_tables
from derive.problems.open_questions import QUESTION_KEYS, check_rubric, open_question_from, points_at
from derive.problems.wording import WORDING_KEYS, loaded_pictures, pictures_in, wording_from
from derive.solution.parts import OpenQuestion, Wording
from derive.text.phrases import Phrase, Words

say = Words(__file__)
MOST_PARTS = 26
PROBLEM_KEYS = (
    *("model", "find", "given", "parts", "symbols", "units", "decimal", "title", "statement", "models"),
    *(*QUESTION_KEYS, *WORDING_KEYS, *AIMS, "points", "labels", "in_terms_of"),
)
_PART_KEYS = (
    *("model", "find", "given", "without", "text", "points", "in_terms_of"),
    *(*AIMS, *QUESTION_KEYS, *WORDING_KEYS),
)


@dataclass(frozen=True)
class ProblemPart:
    """`given` is complete: the problem's own, with this part's changes; and so are the wording's names and questions.

    A part with a `question` finds nothing, and may have no model. The quantities `in_terms_of` stay as their symbols.
    """

    model: str
    given: Mapping[str, Any]
    find: tuple[str, ...]
    wording: Wording = field(default_factory=Wording)
    points: float | None = None
    question: OpenQuestion | None = None
    aim: Aim | None = None
    in_terms_of: tuple[str, ...] = ()

    @property
    def has_letters(self) -> bool:
        return bool(self.in_terms_of) or any(letter_tables(self.given))

    @property
    def text(self) -> Phrase | None:
        return self.wording.text


@dataclass(frozen=True)
class Problem:
    """`table` is the problem as in its file. `models` holds any teacher's model files and topic folders.

    `pictures` go by the names in the texts. `labels` are the words for those placeholders in them that are no givens.
    """

    table: Mapping[str, Any]
    parts: tuple[ProblemPart, ...]
    has_parts: bool
    symbols: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."
    title: Phrase | None = None
    wording: Wording = field(default_factory=Wording)
    models: Mapping[str, Any] = field(default_factory=dict)
    pictures: Mapping[str, Image] = field(default_factory=dict)
    labels: Mapping[str, Phrase] = field(default_factory=dict)

    @property
    def model(self) -> str:
        """Empty if nothing in the problem needs one."""
        return str(self.table.get("model") or next((part.model for part in self.parts if part.model), ""))

    @property
    def statement(self) -> Phrase | None:
        return self.wording.text

    @property
    def is_calculated(self) -> bool:
        """Whether any of its answers is."""
        return not all(part.question for part in self.parts)

    @property
    def texts(self) -> list[Phrase]:
        """All of its Markdown."""
        wordings = (self.wording, *(part.wording for part in self.parts))
        own = [text for each in wordings for text in (each.text, each.remark, *each.questions.values()) if text]
        return own + [text for part in self.parts if part.question for text in part.question.texts]


def problem_from(
    table: Mapping[str, Any],
    folder: Path | None = None,
    pictures: Mapping[str, Image] | None = None,
    models: Mapping[str, Any] | None = None,
) -> Problem:
    """Own models and pictures are looked for in `folder`; without one, no file is read. The rest are copies."""
    only_keys(table, PROBLEM_KEYS)
    if table.get("decimal", ".") not in (".", ","):
        raise invalid(say("bad_decimal"), "decimal")
    own = wording_from(table, "statement")
    parts = _parts(table, own)
    held = {**table_at(table, "models", DEEPEST_MODEL), **(models or {})}
    if folder:
        named = (part.model for part in parts if part.model not in held and held_as(part.model) not in held)
        held |= read_models(named, folder)
    labels = table_at(table, "labels")
    problem = Problem(
        table,
        parts,
        bool(table.get("parts")),
        texts_at(table, "symbols"),
        texts_at(table, "units"),
        table.get("decimal", "."),
        wording_at(table, "title"),
        own,
        held,
        labels={name: Phrase(in_each_language(labels, name) or {"en": ""}) for name in labels},
    )
    shown = pictures_in(problem.texts)
    return replace(problem, pictures=loaded_pictures(shown, folder, pictures or {})) if shown else problem


def _parts(table: Mapping[str, Any], own: Wording) -> tuple[ProblemPart, ...]:
    rows = table.get("parts", [])
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows) or len(rows) > MOST_PARTS:
        raise invalid(say("needs_parts", limit=MOST_PARTS), "parts")
    if not rows:
        only = _part(
            table, {key: table[key] for key in ("find", "points", "in_terms_of", *QUESTION_KEYS) if key in table}, own
        )
        _check_asked(only, own.text, "statement")
        return (only,)
    if table.get("find"):
        raise invalid(say("find_and_parts"), "find")
    if misplaced := [key for key in (*QUESTION_KEYS, "points") if key in table]:
        raise invalid(wording.say("in_parts_only", key=misplaced[0]), misplaced[0])
    parts = []
    for number, row in enumerate(rows, 1):
        try:
            only_keys(row, _PART_KEYS)
            parts.append(part := _part(table, row, own))
            if not (part.find or part.question):
                raise invalid(say("part_finds_nothing"), "find")
            _check_asked(part, part.text or own.text, "text")
        except Refusal as refusal:
            raise refusal.at(f"parts.{number}") from None
    return tuple(parts)


def _check_asked(part: ProblemPart, text: Phrase | None, key: str) -> None:
    """derive can word a derivation or a sketch, but no other open question."""
    if part.question and not part.question.subject and not text:
        raise invalid(wording.say("asks_nothing", key=key), key)


def _part(table: Mapping[str, Any], row: Mapping[str, Any], above: Wording) -> ProblemPart:
    question, points = open_question_from(row), points_at(row)
    model = row.get("model", table.get("model", "" if question and not question.subject else None))
    if not isinstance(model, str):
        raise invalid(say("needs_model"), "model")
    if question and question.rubric:
        check_rubric(question, points := question.rubric_total if points is None else points)
    given: Any = table_at(table, "given")
    for path in names_at(row, "without"):
        if (smaller := _without(given, path)) == given:
            raise invalid(say("nothing_to_drop", name=path, hint=suggestion(path, [*given, *leaves(given)])), "without")
        given = smaller
    own = wording_from(row, "text")
    own = replace(own, names={**above.names, **own.names}, questions={**above.questions, **own.questions})
    given, aim = _merged(given, table_at(row, "given")), _aim(table if row.keys().isdisjoint(AIMS) else row)
    return ProblemPart(model, given, names_at(row, "find"), own, points, question, aim, _in_terms_of(table, row))


def _aim(table: Mapping[str, Any]) -> Aim | None:
    """An empty name frees a part of the problem's own aim."""
    aims = [Aim(key, table[key]) for key in AIMS if table.get(key, "") != ""]
    if len(aims) > 1 or not all(isinstance(aim.name, str) for aim in aims):
        raise invalid(say("one_aim"), *(aim.kind for aim in aims))
    return aims[0] if aims else None


def _in_terms_of(table: Mapping[str, Any], row: Mapping[str, Any]) -> tuple[str, ...]:
    """The part's own; or else the problem's, but for what the part finds, gives or does without."""
    if "in_terms_of" not in row:
        changes = table_at(row, "given")
        settled = {*names_at(row, "find"), *names_at(row, "without"), *changes, *leaves(changes)}
        return tuple(name for name in names_at(table, "in_terms_of") if name not in settled)
    names = names_at(row, "in_terms_of")
    if asked := [name for name in names if name in names_at(row, "find")]:
        raise invalid(say("asked_and_letter", name=asked[0]), "in_terms_of", asked[0])
    return names


def _without(raw: Any, path: str) -> Any:
    """Drop what is at a dotted path, in which a row goes by its name or number."""
    head, _, rest = path.partition(".")
    if isinstance(raw, Mapping):
        kept = {key: _without(item, rest) if key == head and rest else item for key, item in raw.items() if key != path}
        return {key: item for key, item in kept.items() if item != {} or raw[key] == {}}
    if not isinstance(raw, list):
        return raw
    keys = [item.get("name", str(n)) if isinstance(item, Mapping) else str(n) for n, item in enumerate(raw, 1)]
    return [_without(item, rest) if key == head else item for key, item in zip(keys, raw, strict=True) if key != path]


def _merged(given: Any, changes: Mapping[str, Any]) -> Any:
    """A change replaces a value. In a table, or in rows that have names, it reaches just the entries that it names."""

    def changed(old: Any, new: Any) -> Any:
        if isinstance(new, Mapping) and isinstance(old, Mapping):
            return _merged(old, new)
        rows = {row.get("name"): row for row in old if isinstance(row, Mapping)} if isinstance(old, list) else {}
        if isinstance(new, Mapping) and new and new.keys() <= rows.keys():
            return [changed(row, new[row["name"]]) if row.get("name") in new else row for row in old]
        return new

    return {**given, **{key: changed(given.get(key), new) for key, new in changes.items()}}
