"""An exercise: a problem with draws, conditions and words."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from derive.document.tree import Image
from derive.errors import Refusal, invalid, suggestion
from derive.files import names_at, only_keys, read_toml, table_at, wording_at
from derive.formulas.tree import Node
from derive.models.fingerprints import physics_of
from derive.models.folders import is_model_file
from derive.models.model import Model
from derive.planner.optimum import AIMS
from derive.problems.draws import Place, check_draw, entries_in, expression_of, hashed, is_draw, is_expression
from derive.problems.expressions import parsed, say
from derive.problems.letter_tables import is_letter, letter_tree
from derive.problems.library import library_paths
from derive.problems.models import model_named
from derive.problems.open_questions import KINDS, QUESTION_KEYS
from derive.problems.open_solving import subject_model
from derive.problems.problem import PROBLEM_KEYS, Problem, ProblemPart, problem_from
from derive.problems.wording import WORDING_KEYS
from derive.quantities.reading import read
from derive.quantities.units import Unit
from derive.text.phrases import Phrase

MOST_CONDITIONS = 100
_OWN_KEYS = ("draw", "require", "covers")


@dataclass(frozen=True)
class DrawRequirement:
    text: str
    tree: Node


@dataclass(frozen=True, eq=False)
class Exercise:
    """`outline` is the problem with its draws still in it. `source` names the exercise in messages."""

    name: str
    source: str
    table: Mapping[str, Any]
    outline: Problem
    conditions: tuple[DrawRequirement, ...]
    covers: tuple[str, ...]

    @property
    def model(self) -> str:
        return self.outline.model

    @property
    def title(self) -> Phrase | None:
        return self.outline.title

    @property
    def standalone(self) -> dict[str, Any]:
        """The table with any own models in it, from which `exercise_from` makes this exercise again with no file."""
        return {**self.table, **({"models": dict(self.outline.models)} if self.outline.models else {})}

    @property
    def models(self) -> dict[str, Model]:
        """Those that its parts name."""
        return {part.model: model_named(part.model, self.outline.models) for part in self.outline.parts if part.model}

    @cached_property
    def has_draws(self) -> bool:
        return any(is_draw(raw) for _, raw in values_in(self.table))

    @cached_property
    def fingerprint(self) -> str:
        """Of all that decides the numbers, and of nothing that only words them."""

        def asked(part: ProblemPart) -> list[Any]:
            if not (question := part.question):
                letters = [part.in_terms_of] if part.in_terms_of else []
                return [physics_of(part.model, self.outline.models), part.find, *(part.aim or ()), *letters]
            return [question.kind, question.subject, len(question.options)]

        rows = self.table.get("parts") or [{}]
        parts = [
            [*asked(part), row.get("given", {}), names_at(row, "without")]
            for part, row in zip(self.outline.parts, rows, strict=True)
        ]
        conditions = sorted("".join(condition.text.split()) for condition in self.conditions)
        essence = [parts, self.table.get("given", {}), unworded(self.table.get("draw", {})), conditions]
        return f"{hashed(json.dumps(_as_seen(essence), sort_keys=True)):032x}"

    @cached_property
    def identity(self) -> str:
        """What tells it from other exercises, whatever its file is called.

        Questions with nothing to calculate may share a fingerprint, so theirs takes in the words that ask them.
        """
        outline = self.outline
        if outline.is_calculated:
            return self.fingerprint
        texts = [outline.wording.text, *(part.wording.text for part in outline.parts)]
        texts += [option.text for part in outline.parts if part.question for option in part.question.options]
        words = sorted(" ".join(text.template("en").split()) for text in texts if text)
        return f"{hashed(self.fingerprint, *(part.model for part in outline.parts), *words):032x}"

    @cached_property
    def units(self) -> dict[str, Unit]:
        """The unit of each given that is one of its model's quantities."""
        found: dict[str, Unit] = {}
        for part in (part for part in self.outline.parts if part.model):
            model = model_named(part.model, self.outline.models)
            known = model.catalogue.tables["quantities"]
            found |= {name: model.catalogue.quantity(name).unit for name in part.given if name in known}
        return found

    def warnings(self, language: str, needs_statement: bool = True) -> list[Phrase]:
        """Where derive will have to word the data itself, and where a draw's number has another reading."""
        outline, found = self.outline, list(self._doubts())
        if any(part.question for part in outline.parts):
            is_worded = all(language in text.templates for text in outline.texts)
            found += [] if is_worded else [say("other_language", language=language)]
        else:
            is_worded = language in outline.statement.templates if outline.statement else not needs_statement
            found += [] if is_worded else [say("no_statement", language=language)]
            for number, part in enumerate(outline.parts, 1):
                if part.text and language not in part.text.templates:
                    found.append(say("no_part_text", number=number, language=language))
        asked = [name for part in outline.parts for name in part.find]
        worded = dict.fromkeys(name for part in outline.parts for name in part.wording.questions)
        found += [
            say("unasked_question", name=name, hint=suggestion(name, asked)) for name in worded if name not in asked
        ]
        return [say("at", place=self.source, message=warning) for warning in found]

    def _doubts(self) -> Iterator[Phrase]:
        """A given used as typed gets its warning in the solution, but a helper or the end of a grid would not."""
        for place, raw in values_in(self.table):
            if isinstance(raw, str) and (place[0] == "draw" or place[-1] in ("from", "to", "step")):
                doubts: list[Phrase] = []
                with suppress(Refusal):
                    read(raw, None, self.outline.decimal, doubts.append)
                yield from (say("at", place=".".join(place), message=doubt) for doubt in doubts)

    def with_notation(
        self, symbols: Mapping[str, str], units: Mapping[str, str], names: Mapping[str, Phrase] | None = None
    ) -> Exercise:
        """Under a course's notation, except where the exercise has its own."""
        outline = self.outline
        called = {name: dict(text.templates) for name, text in {**(names or {}), **outline.wording.names}.items()}
        own = {"symbols": {**symbols, **outline.symbols}, "units": {**units, **outline.units}, "names": called}
        table = {**self.table, **{key: each for key, each in own.items() if each}}
        problem = {key: value for key, value in table.items() if key not in _OWN_KEYS}
        outline = problem_from(problem | ({"models": outline.models} if outline.models else {}), None, outline.pictures)
        return replace(self, table=table, outline=outline)


def is_wording(raw: Any) -> bool:
    return isinstance(raw, Mapping) and bool(raw) and raw.keys() <= {"en", "es"}


def unworded(raw: Any) -> Any:
    if isinstance(raw, Mapping):
        return "" if is_wording(raw) else {key: unworded(item) for key, item in raw.items()}
    return [unworded(item) for item in raw] if isinstance(raw, list) else raw


def _as_seen(raw: Any) -> Any:
    """Without what retyping may change and nobody means: the spacing, the kind of minus, loose accents."""
    if isinstance(raw, Mapping):
        return {_as_seen(key): _as_seen(item) for key, item in raw.items()}
    if isinstance(raw, (list, tuple)):
        return [_as_seen(item) for item in raw]
    if not isinstance(raw, str):
        return raw
    text = " ".join(unicodedata.normalize("NFC", raw).replace("−", "-").split())
    return re.sub(r" ?([-+*/^(),=]) ?", r"\1", text)


def values_in(table: Mapping[str, Any]) -> list[tuple[Place, Any]]:
    """Every entry of the helpers and the givens, at any depth."""
    roots: list[tuple[Place, Any]] = [((key,), table_at(table, key)) for key in ("draw", "given")]
    for number, part in enumerate(table.get("parts", ()), 1):
        roots.append((("parts", str(number), "given"), table_at(part, "given")))
    return [entry for root, entries in roots for key, raw in entries.items() for entry in entries_in(raw, (*root, key))]


def load_exercise(reference: str | Path, folder: Path = Path(), kept: Mapping[str, Image] | None = None) -> Exercise:
    """From a file, relative to `folder`, or else from the library. `kept` are copies of its pictures."""
    path, source = folder / reference, str(folder / reference)
    if Path(reference).name == str(reference) and not Path(reference).suffix and not _is_file(path):
        library, source = library_paths(), str(reference)
        if source not in library:
            beside = [f"{source}.toml"] if _is_file(folder / f"{source}.toml") else []
            raise invalid(say("no_exercise", name=source[:80], hint=suggestion(source, beside or library)), "exercise")
        path = library[source]
    elif not _is_file(path) and _is_file(Path(f"{path}.toml")):
        hint = suggestion(f"{reference}.toml", [f"{reference}.toml"])
        raise invalid(say("no_exercise", name=str(reference)[:80], hint=hint), "exercise")
    return exercise_from(read_toml(path), path.stem, path.parent, source, kept)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def exercise_from(
    table: Mapping[str, Any],
    name: str = "exercise",
    folder: Path | None = None,
    source: str = "",
    kept: Mapping[str, Image] | None = None,
) -> Exercise:
    """Own models and pictures are looked for in `folder`; without one, no file is read."""
    try:
        if is_model_file(table):
            raise invalid(say("is_a_model", path=source or name), "model")
        only_keys(table, (*PROBLEM_KEYS, *_OWN_KEYS))
        _refuse_misplaced(table)
        outline = problem_from({key: value for key, value in table.items() if key not in _OWN_KEYS}, folder, kept)
        for part in outline.parts:
            if part.model or not part.question:
                model_named(part.model, outline.models)
            subject_model(outline, part)
        values = values_in(table)
        names = frozenset(place[-1] for place, _ in values if len(place) == (4 if place[0] == "parts" else 2))
        for place, raw in values:
            try:
                _check_value(raw, names)
            except Refusal as refusal:
                raise refusal.at(".".join(place), place[3 if place[0] == "parts" else 1]) from None
        _check_helpers(table)
        _check_rest(outline)
        asked = [answer for part in outline.parts for answer in part.find]
        conditions = _conditions(table, names.union(asked))
        return Exercise(name, source or name, table, outline, conditions, names_at(table, "covers"))
    except Refusal as refusal:
        raise refusal.at(source or name) from None


def _refuse_misplaced(table: Mapping[str, Any]) -> None:
    for name, inner in table.items():
        # An own model may have quantities that bear these newer names, so they are sought only where none can be.
        is_adrift = name == "statement" or table.keys().isdisjoint(("model", "parts", *KINDS))
        newer = (*QUESTION_KEYS, *WORDING_KEYS, *AIMS, "in_terms_of")
        for key in ("find", "require", "decimal", *(newer if is_adrift else ())):
            if isinstance(inner, Mapping) and key in inner and key not in table:
                raise invalid(say("misplaced", key=key, table=name), key)


def _check_value(raw: Any, names: frozenset[str]) -> None:
    if is_draw(raw):
        check_draw(raw)
    elif is_expression(raw):
        expression_of(raw, names)
    elif is_letter(raw):
        letter_tree(raw)
    elif is_wording(raw):
        if not all(isinstance(text, str) for text in raw.values()):
            raise invalid(say("needs_wording"))
        wording_at({"text": raw}, "text")
    elif isinstance(raw, Mapping) and raw.keys() == {"from", "to"} and all(map(_is_number, raw.values())):
        raise invalid(say("needs_grid"))
    elif not isinstance(raw, (Mapping, list, str, int, float)) or (isinstance(raw, float) and not math.isfinite(raw)):
        raise invalid(say("not_a_value", value=str(raw)))


def _is_number(raw: Any) -> bool:
    return isinstance(raw, (int, float)) or (isinstance(raw, str) and raw.lstrip(" -")[:1].isdecimal())


def _check_helpers(table: Mapping[str, Any]) -> None:
    given = table.get("given", {})
    for name in table.get("draw", {}):
        if not name.isidentifier() or name in ("pi", "and", "or"):
            raise invalid(say("bad_helper_name", name=name), name).at("draw")
        if name in given and "".join(str(given[name]).split()) != f"={name}":
            raise invalid(say("helper_is_given", name=name), name).at("draw")


def _check_rest(outline: Problem) -> None:
    for key, raw in (*outline.table.items(), *outline.models.items()):
        try:
            json.dumps(raw, allow_nan=False)  # As a manifest will record it.
        except (TypeError, ValueError, RecursionError):
            raise invalid(say("not_plain"), key).at(key) from None


def _conditions(table: Mapping[str, Any], names: frozenset[str]) -> tuple[DrawRequirement, ...]:
    texts = table.get("require", [])
    texts = [texts] if isinstance(texts, str) else texts
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts) or len(texts) > MOST_CONDITIONS:
        raise invalid(say("needs_conditions", limit=MOST_CONDITIONS), "require")
    try:
        return tuple(DrawRequirement(text, parsed(text, names)) for text in texts)
    except Refusal as refusal:
        raise refusal.at("require", "require") from None
