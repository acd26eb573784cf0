"""Finding the letters among a part's givens, and putting numbers in their places."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.errors import Refusal, invalid
from derive.formulas.tree import Node, node, substituted
from derive.planner.data import changed, leaves
from derive.planner.result import Result
from derive.problems.draws import ABSENT, at_path, child, expression_of, is_expression
from derive.problems.expressions import CONSTANTS, evaluate, in_usual_unit
from derive.problems.letter_tables import is_letter, letter_tree
from derive.quantities.measure import Measure
from derive.quantities.reading import RecordedQuantity, read
from derive.text.phrases import Words

say = Words(__file__)
MOST_LETTERS = 40


@dataclass(frozen=True)
class LetteredGivens:
    """`places` has a formula over the letters for each path of `skeleton` that waits for a number.

    The `own` letters are quantities that keep their symbols, and go by their paths. `typical` has, as typed, any value
    that the author gave for a path.
    """

    skeleton: Mapping[str, Any]
    places: Mapping[str, Node]
    own: tuple[str, ...]
    typical: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for tree in self.places.values() for name in tree.names))

    def homes(self, name: str) -> list[str]:
        """The paths at which a letter stands alone."""
        return [path for path, tree in self.places.items() if tree == node(name)]

    def at(self, values: Mapping[str, Measure]) -> Mapping[str, Any]:
        """Plain givens."""
        given = self.skeleton
        for path, tree in self.places.items():
            try:
                given = changed(given, path, _typed(in_usual_unit(evaluate(tree, values.__getitem__))))
            except Refusal as refusal:
                raise refusal.at(path, path.partition(".")[0]) from None
        return given


def typed_path(result: Result, name: str) -> str:
    """Where a given was typed, though that was without its index."""
    path = result.fact(name).path
    return result.short_names.get(path, path)


def _typed(measure: Measure) -> Any:
    if not measure.unit and not measure.is_phasor:
        return int(measure.number) if measure.number.is_integer() else measure.number
    angle = f" @ {measure.degrees:.14f} deg" if measure.is_phasor else ""
    return RecordedQuantity(f"{measure.number:.16e} {measure.unit}{angle}")


def lettered(given: Mapping[str, Any], own: Sequence[str], decimal: str) -> LetteredGivens:
    places: dict[str, Node] = {}
    typical: dict[str, Any] = {}
    for name in own:
        raw = at_path(given, name)
        if is_letter(raw):
            typical |= {name: raw["typical"]} if "typical" in raw else {}
        elif isinstance(raw, (Mapping, list)):
            example = next(reversed(leaves(raw, name)), name)
            raise invalid(say("not_single", name=name, example=example), name)
        elif raw is not ABSENT and not is_expression(raw):
            typical[name] = raw
        given = _with(given, name, {"letter": name})

    def emptied(raw: Any, path: str) -> Any:
        if path and (is_letter(raw) or is_expression(raw)):
            try:
                is_own = path in own
                places[path] = node(path) if is_own else letter_tree(raw) if is_letter(raw) else expression_of(raw)
            except Refusal as refusal:
                raise refusal.at(path, path.partition(".")[0]) from None
            typical.update({path: raw["typical"]} if is_letter(raw) and "typical" in raw else {})
            declared.update(places[path].names if is_letter(raw) else ())
            return 0
        if isinstance(raw, Mapping):
            return {key: emptied(item, f"{path}.{key}" if path else key) for key, item in raw.items()}
        return [emptied(item, f"{path}.{key}") for key, item in rows(raw)] if isinstance(raw, list) else raw

    declared: set[str] = set()
    skeleton = emptied(given, "")
    resolved = {path: _resolved(path, places, skeleton, declared, decimal) for path in places}
    found = LetteredGivens(skeleton, resolved, tuple(own), typical)
    if len(found.names) > MOST_LETTERS:
        raise invalid(say("too_many", limit=MOST_LETTERS), "in_terms_of")
    return found


def rows(items: Sequence[Any]) -> Iterator[tuple[str, Any]]:
    """Each by its name, or else its number."""
    for number, item in enumerate(items, 1):
        name = item.get("name") if isinstance(item, Mapping) else None
        yield name if isinstance(name, str) else str(number), item


def _with(raw: Any, path: str, value: Any) -> Any:
    """The same data with this entry, which a row or table on its way may have lacked."""
    key, inner, rest = child(raw, path) or (path, None, "")
    if isinstance(raw, list) and inner is not None:
        return [
            (_with(item, rest, value) if rest else value) if str(n) == key else item for n, item in enumerate(raw, 1)
        ]
    if not isinstance(raw, Mapping):
        raise invalid(say("no_such_place", name=value["letter"]), value["letter"])
    return {**raw, key: _with(inner, rest, value) if rest else value}


def _resolved(
    path: str, places: Mapping[str, Node], skeleton: Any, declared: set[str], decimal: str, depth: int = 0
) -> Node:
    """A name that is another given's stands for that given."""
    values: dict[str, Node] = {}
    for name in places[path].names:
        if depth > 10:
            raise invalid(say("circular", name=path), path)
        if name in places and name != path:
            values[name] = _resolved(name, places, skeleton, declared, decimal, depth + 1)
        elif name != path and (raw := at_path(skeleton, name)) is not ABSENT:
            values[name] = Node("measure", measure=read(raw, None, decimal))
        elif name == "deg":
            values[name] = Node("measure", measure=CONSTANTS[name])  # type: ignore[arg-type]
        elif name not in declared:
            raise invalid(say("unknown_letter", name=name), name).at(path)
    return substituted(places[path], values)
