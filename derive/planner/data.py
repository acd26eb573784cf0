"""A problem's `given` table, read with care: every error names its field, and nothing typed is silently ignored."""

from __future__ import annotations

import cmath
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.quantities.measure import Measure
from derive.quantities.reading import read, refuse_mixed_amplitudes
from derive.quantities.units import RADIAN, Unit, unit
from derive.relations.catalogue import Catalogue
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase, Words

say = Words(__file__)
MOST_ROWS = 200
MOST_CURVE_POINTS = 1000
_NUMERALS = re.compile(r"[\d.,]")
_ROUNDING = 2e-4
_INERTIA = unit("kg*m^2").dimension


@dataclass
class DataReading:
    """What all the fields of one problem share. `abscissas` are the paths of the first entries of curves' pairs.

    `lists` are the paths at which the model has looked for a list.
    """

    decimal: str = "."
    taken: dict[str, None] = field(default_factory=dict)
    offered: dict[str, None] = field(default_factory=dict)
    amplitudes: list[Measure] = field(default_factory=list)
    abscissas: set[str] = field(default_factory=set)
    lists: set[str] = field(default_factory=set)
    warnings: dict[str, Phrase] = field(default_factory=dict)


class UnitProbe(float):
    """A zero among the data, which notes the unit that the model `wanted` of it."""

    wanted: Unit | None = None


@dataclass(frozen=True)
class Field:
    """A place in the data, which is false when nothing is there.

    Its `path` is dotted: a row goes by its `name`, or else by its number from 1, as in `shafts.motor.inertia` and
    `runs.2.weights.1`.
    """

    raw: Any
    path: str
    reader: DataReading

    def __bool__(self) -> bool:
        return self.raw is not None

    def __getitem__(self, key: str) -> Field:
        """The entry under a key, which may be dotted."""
        path = f"{self.path}.{key}" if self.path else key
        self.reader.offered[path] = None
        if self.raw is not None and not isinstance(self.raw, Mapping):
            raise self.refusal(say("needs_table"))
        return Field(_nested(self.raw, key), path, self.reader)

    def has(self, key: str) -> bool:
        """Unlike reading the key, asking this does not make it one to suggest."""
        return _nested(self.raw, key) is not None

    @property
    def is_list(self) -> bool:
        return isinstance(self.raw, (list, tuple))

    @property
    def is_table(self) -> bool:
        return isinstance(self.raw, Mapping)

    def refusal(self, phrase: Phrase) -> Refusal:
        return invalid(phrase).at(self.path, *self.mentions)

    @property
    def mentions(self) -> tuple[str, ...]:
        return self.path.partition(".")[0], self.path

    def take(self) -> Any:
        if self.raw is None:
            raise Refusal("underdetermined", say("missing", name=self.path), self.mentions)
        self.reader.taken[self.path] = None
        return self.raw

    def items(self, most: int = MOST_ROWS) -> list[Field]:
        """A list's items, or a table's rows. One item needs no brackets, and an absent list is empty."""
        self.reader.lists.add(self.path)
        if self.raw is None:
            return []
        if not self.is_list:
            return [self]
        if len(self.raw) > most:
            raise self.refusal(say("too_many", count=len(self.raw), limit=most))
        return [Field(item, f"{self.path}.{key}", self.reader) for key, item in _keyed(self.raw)]

    def corners(self) -> list[tuple[Field, Field]]:
        """A curve: at least two pairs."""
        pairs = [corner.items() for corner in self.items(MOST_CURVE_POINTS)]
        if len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
            if pairs[1:] and len({_NUMERALS.sub("", str(item)) for item in self.raw}) == 1 == len(pairs[0]):
                self.reader.lists.discard(self.path)  # Values in one unit are no attempt at a curve.
            raise self.refusal(say("needs_curve"))
        places = list(accumulate((x for x, _ in pairs), _after))
        self.reader.abscissas.update(place.path for place in places)
        return [(x, y) for x, (_, y) in zip(places, pairs, strict=True)]

    def measure(self, wanted: Unit | None = None, either_side: bool = False) -> Measure:
        def warn(doubt: Phrase) -> None:
            self.reader.warnings[self.path] = say("at", place=self.path, message=doubt)

        raw = self.take()
        if isinstance(raw, UnitProbe) and wanted is not None:
            raw.wanted = wanted
        try:
            measure = read(raw, wanted, self.reader.decimal, warn, either_side)
            refuse_mixed_amplitudes(measure, self.reader.amplitudes)
            return measure
        except Refusal as refusal:
            raise refusal.at(self.path, *self.mentions) from None

    def word(self, options: Collection[str] | None = None) -> str:
        raw = self.take()
        if not isinstance(raw, str) or not raw.strip():
            raise self.refusal(say("needs_word", hint=suggestion("", options or ())))
        if options is None or raw in options:
            return raw
        alike = [option for option in options if option.casefold() == raw.strip().casefold()]
        if len(alike) != 1:
            raise self.refusal(say("unknown_word", word=raw, hint=suggestion(raw, options)))
        return alike[0]

    def flag(self) -> bool:
        raw = self.take()
        if not isinstance(raw, bool) and raw not in ("true", "false"):
            raise self.refusal(say("needs_flag"))
        return raw in (True, "true")

    def refuse_leftovers(self, known: Collection[str] = ()) -> None:
        """Refuse the first entry that the model never read. `known` are names that it reads in other problems."""
        for path in leaves(self.raw):
            parts = path.split(".")
            if not any(".".join(parts[:count]) in self.reader.taken for count in range(1, len(parts) + 1)):
                if parts[0] in known and not any(name.startswith(parts[0] + ".") for name in self.reader.offered):
                    raise invalid(say("not_applicable", name=parts[0]), parts[0])
                hint = suggestion(path, [name for name in (*self.reader.offered, *known) if name != path])
                raise invalid(say("unknown_given", name=path, hint=hint), parts[0], path)


def weight_convention(catalogue: Catalogue, quantity: Quantity, like: str, wanted: Unit) -> Phrase | None:
    """What to say if a mass goes by its weight. An inertia may not, as a rule: in kgf·m² it is most likely a GD²."""
    if not wanted.as_weight:
        return None
    is_gd2 = catalogue.tables["quantities"][like].get("as_weight") or quantity.own
    if wanted.dimension == _INERTIA and not is_gd2:
        raise invalid(say("inertia_as_weight", unit=wanted.text))
    return say("mass_as_weight")


def _after(last: Field, place: Field) -> Field:
    """An angle that repeats the last one in another unit, and so rounded, is that angle: the curve jumps there."""
    if _NUMERALS.sub("", str(last.raw)) == _NUMERALS.sub("", str(place.raw)):
        return place
    try:
        one, other = (read(each.raw, RADIAN, each.reader.decimal) for each in (last, place))
    except Refusal:
        return place
    is_same = one.unit != other.unit and cmath.isclose(one.value, other.value, rel_tol=_ROUNDING)
    return replace(place, raw=last.raw) if is_same and one.value else place


def _nested(table: Any, key: str) -> Any:
    if not isinstance(table, Mapping):
        return None
    if key in table or "." not in key:
        return table.get(key)
    head, _, rest = key.partition(".")
    return _nested(table.get(head), rest)


def _keyed(items: Any) -> Iterator[tuple[str, Any]]:
    for number, item in enumerate(items, 1):
        name = item.get("name") if isinstance(item, Mapping) else None
        yield name if isinstance(name, str) else str(number), item


def entries(raw: Any) -> Iterable[tuple[str, Any]]:
    """Those of a table or a list, each with its step of a path. A plain value has none."""
    return raw.items() if isinstance(raw, Mapping) else _keyed(raw) if isinstance(raw, (list, tuple)) else ()


def leaves(raw: Any, path: str = "") -> dict[str, Any]:
    """Every plain value, by its path."""
    if not isinstance(raw, (Mapping, list, tuple)):
        return {path: raw}
    return {
        place: leaf
        for key, item in entries(raw)
        for place, leaf in leaves(item, f"{path}.{key}" if path else key).items()
    }


def changed(raw: Any, path: str, value: Any) -> Any:
    """The same data, with another plain value at this path."""

    def visit(item: Any, place: str) -> Any:
        if isinstance(item, Mapping):
            return {key: visit(each, f"{place}{key}.") for key, each in item.items()}
        if isinstance(item, (list, tuple)):
            return [visit(each, f"{place}{key}.") for key, each in _keyed(item)]
        return value if place == path + "." else item

    return visit(raw, "")
