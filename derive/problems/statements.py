"""The plain problem of one variant: its numbers under the exercise's words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.document.pictures import placeholders_in
from derive.document.writing_in import kept, partly_filled
from derive.errors import Refusal, invalid
from derive.files import in_each_language
from derive.formulas.printing import in_symbols
from derive.planner.data import leaves
from derive.problems.draws import ABSENT, as_value, at_path, is_draw, is_expression
from derive.problems.exercise import Exercise, is_wording
from derive.problems.expressions import say
from derive.problems.letter_tables import is_letter, letter_tree
from derive.problems.problem import PROBLEM_KEYS
from derive.problems.wording import questions_in
from derive.relations.symbols import symbol_for
from derive.solution.answer import worded
from derive.text.inline import Math
from derive.text.phrases import LANGUAGES, PLACEHOLDER, Phrase, verbatim, word

_TEXT_KEYS = ("statement", "text", "remark", "answer", "why")


def problem_table(
    exercise: Exercise, given: Mapping[str, Any], changes: Sequence[Mapping[str, Any]], helpers: Mapping[str, Any]
) -> dict[str, Any]:
    """`changes` are each part's own givens. The result needs neither the exercise nor any other file."""
    outline = exercise.outline
    table: dict[str, Any] = {key: value for key, value in exercise.table.items() if key in PROBLEM_KEYS}
    first = _HelperWriter(helpers, outline.parts[0].given, outline.decimal)
    table = first.row(table) | {"given": given}
    if outline.has_parts:
        table["parts"] = [
            _HelperWriter(helpers, part.given, outline.decimal).row(row) | ({"given": change} if change else {})
            for row, part, change in zip(table["parts"], outline.parts, changes, strict=True)
        ]
    if labels := first.labels(name for image in outline.pictures.values() for name in placeholders_in(image)):
        table["labels"] = labels
    return table | ({"models": dict(outline.models)} if outline.models else {})


@dataclass(frozen=True)
class _HelperWriter:
    """Writes the helpers' values into texts. The givens keep their placeholders."""

    helpers: Mapping[str, Any]
    given: Mapping[str, Any]
    decimal: str

    def row(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """A problem, a part, an option or a line of a rubric."""
        result = dict(row)
        for key in row:
            if key in _TEXT_KEYS and (texts := in_each_language(row, key)):
                result[key] = self.in_each(texts)
            elif key == "questions":
                typed = questions_in(row)
                result[key] = {name: self.in_each(in_each_language(typed, name)) for name in typed}
            elif key in ("options", "rubric"):
                result[key] = [self.row(each) for each in row[key]]
        return result

    def in_each(self, texts: Mapping[str, str]) -> dict[str, str]:
        return {language: self.text(text, language) for language, text in texts.items()}

    def text(self, markdown: str, language: str) -> str:
        if all(at_path(self.helpers, name) is ABSENT for name in PLACEHOLDER.findall(markdown)):
            return markdown
        return partly_filled(markdown, lambda name: word(self.filler(name, language), language))

    def filler(self, name: str, language: str) -> Any:
        raw = at_path(self.helpers, name)
        if raw is ABSENT or name.partition(".")[0] in self.given:
            return kept(name)
        if copy := _copy_of(name, raw, self.given):
            return kept(copy)  # So that the paper does not list that given again.
        return _filler(name, raw, language, self.decimal)

    def labels(self, names: Iterable[str]) -> dict[str, dict[str, str]]:
        """The helpers among these names, as plain text for a drawing."""
        return {
            name: {each: verbatim(_filler(name, raw, each, self.decimal)).text(each) for each in LANGUAGES}
            for name in names
            if (raw := at_path(self.helpers, name)) is not ABSENT
        }


def _copy_of(name: str, raw: Any, given: Mapping[str, Any]) -> str:
    """The given that is just this helper, outside any curve or list."""
    if isinstance(raw, (Mapping, list)):
        return ""
    copies = (
        path for path, typed in leaves(given).items() if is_expression(typed) and typed.strip()[1:].strip() == name
    )
    named = (path for path in copies if all(map(str.isidentifier, path.split("."))))
    return next((path for path in named if not is_draw(at_path(given, path.rpartition(".")[0]))), "")


def _filler(name: str, raw: Any, language: str, decimal: str) -> Any:
    if is_wording(raw):
        text = Phrase(raw)
        return text(**{inner: kept(inner) for inner in PLACEHOLDER.findall(text.template(language))})
    if is_letter(raw):
        return Math(in_symbols(letter_tree(raw), symbol_for, language))
    if isinstance(raw, Mapping):
        raise invalid(say("not_printable", name=name), name).at("statement")
    if isinstance(raw, list):
        return [_filler(name, item, language, decimal) for item in raw]
    try:
        return worded(raw, {}, language) if isinstance(raw, bool) else as_value(raw, decimal)
    except Refusal:
        return str(raw)
