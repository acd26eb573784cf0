"""The plain problem of one variant: its numbers under the exercise's words."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from derive.errors import Refusal, invalid
from derive.planner.data import leaves
from derive.problems.draws import ABSENT, as_value, at_path, is_draw, is_expression
from derive.problems.exercise import Exercise, is_wording
from derive.problems.expressions import say
from derive.problems.problem import PROBLEM_KEYS
from derive.solution.answer import worded
from derive.text.inline import Math, source
from derive.text.phrases import PLACEHOLDER, Phrase, word


def problem_table(
    exercise: Exercise, given: Mapping[str, Any], changes: Sequence[Mapping[str, Any]], helpers: Mapping[str, Any]
) -> dict[str, Any]:
    """`changes` are each part's own givens. The result needs neither the exercise nor any other file."""
    outline = exercise.outline
    table: dict[str, Any] = {key: value for key, value in exercise.table.items() if key in PROBLEM_KEYS}
    table["given"] = given
    if outline.statement:
        table["statement"] = _written(outline.statement, helpers, outline.parts[0].given, outline.decimal)
    if outline.has_parts:
        table["parts"] = [
            {**row, **({"given": change} if change else {})}
            | ({"text": _written(part.text, helpers, part.given, outline.decimal)} if part.text else {})
            for row, part, change in zip(table["parts"], outline.parts, changes, strict=True)
        ]
    return table | ({"models": dict(outline.models)} if outline.models else {})


def _written(text: Phrase, helpers: Mapping[str, Any], given: Mapping[str, Any], decimal: str) -> dict[str, str]:
    """The text in each language, with the helpers' values written in. The givens keep their placeholders."""
    written = {}
    for language, template in text.templates.items():
        fillers: dict[str, Any] = {}
        for name in PLACEHOLDER.findall(template):
            raw = at_path(helpers, name)
            if raw is ABSENT or name.partition(".")[0] in given:
                fillers[name] = _kept(name)
            elif copy := _copy_of(name, raw, given):
                fillers[name] = _kept(copy)  # So that the paper does not list that given again.
            else:
                fillers[name] = _filler(name, raw, language, decimal)
        pieces = Phrase({language: template}, fillers).inlines(language)
        joined = "".join(piece.replace("$", r"\$") if isinstance(piece, str) else source((piece,)) for piece in pieces)
        written[language] = re.sub(r"\$(\{\{ [\w.]+ \}\})\0\$|\0", lambda match: match[1] or "", joined)
    return written


def _kept(name: str) -> Math:
    """A placeholder that passes unchanged through prose and maths alike. The NUL marks it as ours."""
    return Math(f"{{{{ {name} }}}}\0")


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
        return text(**{inner: _kept(inner) for inner in PLACEHOLDER.findall(text.template(language))})
    if isinstance(raw, Mapping):
        raise invalid(say("not_printable", name=name), name).at("statement")
    if isinstance(raw, list):
        return [word(_filler(name, item, language, decimal), language) for item in raw]
    try:
        return worded(raw, {}, language) if isinstance(raw, bool) else as_value(raw, decimal)
    except Refusal:
        return str(raw)
