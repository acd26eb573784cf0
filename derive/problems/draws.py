"""Turning an exercise's tables, with their draws and expressions, into plain values.

Nothing here is random: a `Pick` says which value each draw takes. Entries are worked out when they are first named, so
their order in the file does not matter.
"""

from __future__ import annotations

import hashlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.files import DEEPEST_TABLE, names_at, only_keys
from derive.formulas.tree import Node
from derive.planner.data import leaves
from derive.problems.expressions import CONSTANTS, NoValue, alike, as_typed, evaluate, in_usual_unit, parsed, say
from derive.problems.letter_tables import as_letter_table, is_letter, letter_tables, letter_tree
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import Unit

MOST_GRID_VALUES = 1_000_000_000
MOST_VALUES = 20_000
LONGEST_CHAIN = 50

Place = tuple[str, ...]
# Given a draw's place and how many values it has, the index of the one to take.
Pick = Callable[[Place, int], int]
ABSENT = object()
# A text that starts otherwise, such as `±1.5 %` or `(a)`, is printed in a statement as it stands.
_QUANTITY = re.compile(r"[-+−–‑\s.,*·]*(?:\d|pi|π)")


def hashed(*keys: object) -> int:
    """A large number that depends on the keys alone, on any machine and any version of Python."""
    return int.from_bytes(hashlib.sha256("\x1f".join(map(str, keys)).encode(errors="replace")).digest()[:16])


def is_draw(raw: Any) -> bool:
    return isinstance(raw, Mapping) and ("step" in raw or "choose" in raw)


def is_expression(raw: Any) -> bool:
    return isinstance(raw, str) and raw.lstrip().startswith("=")


def expression_of(raw: str, names: frozenset[str] = frozenset()) -> Node:
    return parsed(raw.lstrip()[1:].strip(), names)


def entries_in(raw: Any, place: Place) -> Iterator[tuple[Place, Any]]:
    """Every table, list and value, the options of a `choose` included."""
    yield place, raw
    if isinstance(raw, (Mapping, list)):
        for key, item in raw.items() if isinstance(raw, Mapping) else enumerate(raw, 1):
            yield from entries_in(item, (*place, str(key)))


def check_draw(raw: Mapping[str, Any]) -> None:
    only_keys(raw, ("choose",) if "choose" in raw else ("from", "to", "step"))
    if "choose" in raw and not (isinstance(raw["choose"], list) and raw["choose"]):
        raise invalid(say("needs_options"))
    if "step" in raw and len(raw) < 3:
        raise invalid(say("needs_grid"))


def as_value(raw: Any, decimal: str) -> Any:
    """What an expression sees: a measure if it can be read as one, or else the thing itself."""
    if isinstance(raw, list):
        return [as_value(item, decimal) for item in raw]
    if isinstance(raw, bool) or not isinstance(raw, (str, int, float)):
        return raw
    if isinstance(raw, str) and not _QUANTITY.match(raw):
        return raw
    try:
        return read(raw, None, decimal)
    except Refusal:
        if isinstance(raw, str) and not raw.lstrip(" +-−.,")[:1].isdecimal():
            return raw
        raise


def child(raw: Any, name: str) -> tuple[str, Any, str] | None:
    """The key and entry at which a dotted name starts, and the rest of the name. A row goes by its name or number."""
    if isinstance(raw, Mapping):
        key = name
        while key and key not in raw:
            key = key.rpartition(".")[0]
        return (key, raw[key], name[len(key) + 1 :]) if key else None
    head, _, rest = name.partition(".")
    for number, row in enumerate(raw if isinstance(raw, list) else (), 1):
        if head == str(number) or (isinstance(row, Mapping) and row.get("name") == head):
            return str(number), row, rest
    return None


def at_path(raw: Any, name: str) -> Any:
    """The entry of plain data that has this dotted name, or `ABSENT`."""
    while name:
        if not (found := child(raw, name)):
            return ABSENT
        _, raw, name = found
    return raw


@dataclass(frozen=True)
class DrawnValues:
    """Plain values: the helpers, the givens, and each part's changes. `combinations` is the product of the sizes of the
    draws that the givens depend on."""

    helpers: dict[str, Any]
    given: dict[str, Any]
    parts: list[dict[str, Any]]
    combinations: int


def drawn(table: Mapping[str, Any], pick: Pick, units: Mapping[str, Unit]) -> DrawnValues:
    """`units` are those of the model's own quantities, for computed givens that come out in an odd one."""
    drawing = _DrawInProgress(table, pick, units)

    def plain(root: Place) -> dict[str, Any]:
        entries = drawing.roots[root].items()
        return {key: drawing.plain(drawing.worked(raw, (*root, key)), units.get(key)) for key, raw in entries}

    try:
        given, *parts = (plain(root) for root in drawing.roots if root != ("draw",))
        combinations = drawing.combinations
        return DrawnValues(plain(("draw",)), given, parts, combinations)
    except RecursionError:
        raise invalid(say("long_chain", limit=LONGEST_CHAIN)) from None


class _DrawInProgress:
    def __init__(self, table: Mapping[str, Any], pick: Pick, units: Mapping[str, Unit]) -> None:
        self.pick, self.decimal, self.units = pick, table.get("decimal", "."), units
        self.roots: dict[Place, Mapping[str, Any]] = {(key,): table.get(key, {}) for key in ("draw", "given")}
        for number, part in enumerate(table.get("parts", ()), 1):
            self.roots["parts", str(number), "given"] = part.get("given", {})
        self.names = frozenset(name for entries in self.roots.values() for name in entries)
        # By the root whose expressions may use them.
        self.own_letters = dict.fromkeys(self.roots, names_at(table, "in_terms_of"))
        for root, part in zip(list(self.roots)[2:], table.get("parts", ()), strict=True):
            self.own_letters[root] = names_at(part, "in_terms_of") or self.own_letters[root]
        tables = (each for entries in self.roots.values() for each in letter_tables(entries))
        self.letters = {name for each in tables for name in letter_tree(each).names}
        self.settled: dict[Place, Any] = {}
        self.busy: list[Place] = []
        self.failed_at: Place | None = None
        self.combinations, self.written = 1, 0

    def worked(self, raw: Any, place: Place) -> Any:
        """The entry, with every draw and expression in it settled."""
        raw = self.opened(raw, place)
        if isinstance(raw, (Mapping, list)):
            self.count(len(raw), len(place) > 2 * DEEPEST_TABLE)
        if isinstance(raw, Mapping):
            return {key: self.worked(item, (*place, key)) for key, item in raw.items()}
        if isinstance(raw, list):
            return [self.worked(item, (*place, str(number))) for number, item in enumerate(raw, 1)]
        return raw

    def count(self, values: int, too_deep: bool) -> None:
        self.written += values
        if self.written > MOST_VALUES or too_deep:
            raise invalid(say("too_many_values", limit=MOST_VALUES))

    def opened(self, raw: Any, place: Place) -> Any:
        """The entry, settled if it is itself a draw or an expression."""
        if not (is_draw(raw) or is_expression(raw)):
            return raw
        if place not in self.settled:
            if place in self.busy:
                circle = [*self.busy[self.busy.index(place) :], place]
                raise invalid(say("circular", names=" → ".join(".".join(each) for each in circle)))
            if len(self.busy) >= LONGEST_CHAIN:
                raise invalid(say("long_chain", limit=LONGEST_CHAIN))
            self.busy.append(place)
            try:
                self.settled[place] = self.settle(raw, place)
            except Refusal as refusal:
                if self.failed_at:
                    raise
                self.failed_at = place
                led = refusal.at(".".join(place), *place[3 if place[0] == "parts" else 1 :][:1])
                raise (NoValue if isinstance(refusal, NoValue) else Refusal)(
                    led.kind, led.phrase, led.mentions
                ) from None
            self.busy.pop()
        return self.settled[place]

    def settle(self, raw: Any, place: Place) -> Any:
        if is_expression(raw):
            tree = expression_of(raw, self.names)
            if tree.op == "name":
                return self.named(tree.name, place)
            has_letters = self.letters or any(self.own_letters.values())
            if has_letters and any(is_letter(self.named(name, place)) for name in tree.names):
                return as_letter_table(tree, lambda name: self.operand(name, place))
            return evaluate(tree, lambda name: self.operand(name, place))
        if "choose" in raw:
            index = self.picked(place, len(raw["choose"]))
            return self.worked(raw["choose"][index], (*place, "choose", str(index + 1)))
        ends = [self.worked(raw[key], (*place, key)) for key in ("from", "to", "step")]
        ends = [end if isinstance(end, Measure) else read(end, None, self.decimal) for end in ends]
        first, last, step = alike([in_usual_unit(end) for end in ends])
        if any(end.is_phasor for end in ends) or step.number <= 0:
            raise invalid(say("bad_grid"))
        if is_expression(raw["from"]):
            first = read(as_typed(first))
        size = math.floor((last.number - first.number) / step.number + 1e-9) + 1
        if size < 1:
            depends = any(is_expression(end) or is_draw(end) for end in raw.values())
            raise NoValue("unphysical", say("empty_grid")) if depends else invalid(say("empty_grid"))
        if size > MOST_GRID_VALUES:
            raise invalid(say("large_grid", limit=MOST_GRID_VALUES))
        number = first.number + self.picked(place, size) * step.number
        number = 0.0 if abs(number) < 1e-9 * step.number else number
        return Measure(number * step.unit.size, step.unit).in_full()

    def operand(self, name: str, asker: Place) -> Any:
        """A given means here what it means to its model, for which Hz and 1/min count turns, and lb may be lbf."""
        raw, wanted = self.named(name, asker), self.units.get(name)
        value = as_value(raw, self.decimal)
        is_plain = isinstance(value, Measure) and (not wanted or wanted.dimension == value.unit.dimension)
        if wanted and not is_plain and name not in self.roots["draw",]:
            with suppress(Refusal):
                typed = as_typed(raw) if isinstance(raw, Measure) else raw
                value = read(typed, wanted, self.decimal, either_side=True)
        is_rate = isinstance(value, Measure) and value.unit and not value.unit.angle
        if is_rate and wanted and wanted.angle and wanted.dimension == value.unit.dimension:
            return read(as_typed(value), wanted)
        return value

    def picked(self, place: Place, size: int) -> int:
        self.combinations *= size
        return self.pick(place, size)

    def named(self, name: str, asker: Place) -> Any:
        """A helper, or else a given of the asker's own part, or else one of the top level."""
        home = asker[:3] if asker[0] == "parts" else asker[:1]
        if name in self.own_letters[home] and ".".join(asker[len(home) :]) not in self.own_letters[home]:
            return {"letter": name}
        roots = [("draw",), *([asker[:3]] if asker[0] == "parts" else []), ("given",)]
        for root in roots:
            raw, place, rest = self.roots[root], root, name
            while rest and (found := child(raw if place == root else self.opened(raw, place), rest)):
                key, raw, rest = found
                place = (*place, key)
                if root[0] == "parts" and place in self.busy and asker[: len(place)] == place:
                    rest = name  # A part's entry that names itself means the one that it replaces.
                    break
            if not rest:
                return self.worked(raw, place)
        if name in CONSTANTS:
            return CONSTANTS[name]
        if name in self.letters:
            return {"letter": name}
        known = [
            each for root in roots for each in (*self.roots[root], *(leaves(self.roots[root]) if "." in name else ()))
        ]
        raise invalid(say("unknown_name", name=name, hint=suggestion(name, dict.fromkeys(known))), name)

    def plain(self, value: Any, wanted: Unit | None = None) -> Any:
        if isinstance(value, Mapping):
            return {key: self.plain(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.plain(item) for item in value]
        return as_typed(in_usual_unit(value, wanted)) if isinstance(value, Measure) else value


def every_pick(visit: Callable[[Pick], None], most: int) -> bool:
    """Call `visit` once for each way in which the draws can fall. False if there are more than `most`."""
    dials: list[list[int]] = []
    for _ in range(most):
        turn = itertools.count()

        def pick(_place: Place, size: int, turn: Iterator[int] = turn) -> int:
            if (at := next(turn)) == len(dials):
                dials.append([0, size])
            return dials[at][0]

        visit(pick)
        while dials and dials[-1][0] + 1 == dials[-1][1]:
            dials.pop()
        if not dials:
            return True
        dials[-1][0] += 1
    return False
