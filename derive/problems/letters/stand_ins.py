"""Plausible numbers for letters: the author's, those of the library's exercises, or else any within range."""

from __future__ import annotations

import cmath
import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.files import read_toml
from derive.formulas.tree import Node, walk
from derive.models.model import Model
from derive.planner.data import UnitProbe, changed
from derive.planner.model import solve
from derive.problems.draws import as_value, drawn, hashed
from derive.problems.expressions import as_typed, evaluate
from derive.problems.letters.givens import LetteredGivens, rows, say
from derive.problems.library import entries
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import RADIAN, Unit
from derive.relations.quantity import Quantity

# So many tries keep close to the examples; later ones stray further and further.
_FAITHFUL_TRIES = 6


@dataclass(frozen=True)
class _Datum:
    """`pattern` is its path with `*` for each row. A word, or a place that waits for a letter, has no `measure`."""

    pattern: str
    measure: Measure | None


def _data(raw: Any, decimal: str = ".", path: str = "", pattern: str = "") -> dict[str, _Datum]:
    if isinstance(raw, (Mapping, list)):
        found: dict[str, _Datum] = {}
        for key, item in raw.items() if isinstance(raw, Mapping) else rows(raw):
            mark = "*" if isinstance(raw, list) and isinstance(item, (Mapping, list)) else key
            found |= _data(item, decimal, f"{path}.{key}".lstrip("."), f"{pattern}.{mark}".lstrip("."))
        return found
    with suppress(Refusal):
        if isinstance(value := as_value(raw, decimal), Measure):
            return {path: _Datum(pattern, value)}
    return {path: _Datum(pattern, None)}


@cache
def _examples(topic: str) -> list[tuple[str, dict[str, _Datum]]]:
    """One draw of each of a topic's exercises, with its model's name. With no topic, of every exercise."""
    found = []
    for entry in (entry for entry in entries() if entry.topic == topic or not topic):
        with suppress(Refusal):
            values = drawn(read_toml(entry.path), lambda place, size: hashed(*place) % size, {})
            found += [(entry.model, _data(values.given | changes)) for changes in values.parts or [{}]]
    return found


def _kind(measure: Measure) -> tuple[Any, ...]:
    return measure.unit.dimension, measure.unit.angle, measure.is_phasor


class StandIns:
    """Offers values for the letters of one part, the likeliest first. `earlier` are those of the parts before."""

    def __init__(self, model: Model, givens: LetteredGivens, decimal: str, earlier: Mapping[str, Measure]) -> None:
        self.model, self.givens, self.decimal, self.earlier = model, givens, decimal, earlier
        self.data = _data(givens.skeleton, decimal)
        self.offers = {path: self._offers(path) for path in givens.places}
        self.offers |= {path: [self._probed(path)] for path, offers in self.offers.items() if not offers}

    def tries(self, count: int) -> Iterator[dict[str, Measure]]:
        for attempt in range(count):
            dice = random.Random(attempt)
            at_places = {path: self._varied(path, attempt, dice) for path in self.givens.places}
            values = {name: at_places[homes[0]] for name in self.givens.names if (homes := self.givens.homes(name))}
            for path, tree in self.givens.places.items():
                values |= _fitted(tree, at_places[path], values, dice)
            if not attempt:
                kept = {name: each for name, each in self.earlier.items() if name in values}
                values |= {name: each for name, each in kept.items() if _kind(each) == _kind(values[name])}
            yield values

    def _quantity(self, path: str) -> Quantity | None:
        head, key = path.partition(".")[0], path.rpartition(".")[2]
        is_deep = isinstance(self.givens.skeleton.get(head), (list, Mapping))
        keys = self.model.input_shapes[head].keys if head in self.model.input_shapes else {}
        name = (keys[key].of if key in keys else "") if is_deep else head
        return self.model.catalogue.quantity(name) if name in self.model.catalogue.tables["quantities"] else None

    def _offers(self, path: str) -> list[Measure]:
        quantity = self._quantity(path)
        if quantity and quantity.form in ("word", "boolean"):
            raise invalid(say("not_a_number", name=path), path)
        if path in self.givens.typical:
            return [self._typical(path, quantity)]
        beside = self._beside(path)
        examples = self._in_examples(path, quantity)
        units = [each.unit for each in beside if each.unit] or ([quantity.unit] if quantity else [])
        if units:
            examples = [each for each in examples if each.unit.dimension == units[0].dimension]
        if quantity:
            examples = [each for each in examples if each.is_phasor == (quantity.form == "phasor")]
        if quantity and quantity.own:
            examples = [each for each in examples if _suits(each, quantity)]
        if examples:
            usual = Counter(map(_kind, examples)).most_common(1)[0][0]
            examples = [each for each in examples if _kind(each) == usual]
        if found := self._among_neighbours(path, examples) + examples:
            return found
        known = self.model.catalogue.tables["quantities"]
        key = next(part for part in reversed(path.split(".")) if not part.isdecimal())
        if quantity := quantity or (self.model.catalogue.quantity(key) if key in known and not units else None):
            units = [quantity.unit, quantity.unit.coherent]
            return [_guess(quantity, known[quantity.name].get("typical"), unit) for unit in units]
        row = path.rpartition(".")[0] + "."
        listed = (each.measure for place, each in self.data.items() if place.removeprefix(row).isdecimal())
        if others := [each for each in listed if each and each.value and not units]:
            return others
        if units:
            return [Measure(3 * units[0].size, units[0])]
        if "." not in path and path not in self.model.inputs:
            raise invalid(say("unknown_quantity", name=path, hint=suggestion(path, self.model.quantities)), path)
        return []

    def _probed(self, path: str) -> Measure:
        """With no example to go by, the model is set up with a zero there, to see what unit it reads that in."""
        given, probe = self.givens.skeleton, UnitProbe()
        for place, offers in self.offers.items():
            given = changed(given, place, as_typed(offers[0]) if offers else probe if place == path else 0)
        with suppress(Refusal):
            solve(self.model, given, (), self.decimal)
        if probe.wanted is None:
            raise invalid(say("needs_typical", name=path), path.partition(".")[0])
        return Measure(0.5 * probe.wanted.size, probe.wanted)

    def _typical(self, path: str, quantity: Quantity | None) -> Measure:
        raw = self.givens.typical[path]
        try:
            with suppress(Refusal):
                return read(raw, quantity.unit if quantity else None, self.decimal, either_side=True)
            return read(raw, None, self.decimal)
        except Refusal as refusal:
            raise refusal.at(path, path.partition(".")[0]) from None

    def _beside(self, path: str) -> list[Measure]:
        """The numbers in the same column of its curve or table."""
        column = [(place, each) for place, each in self.data.items() if each.pattern == self.data[path].pattern]
        table = path.rsplit(".", 2)[0] + "."
        numbers = (
            each.measure for place, each in column if place.startswith(table) and place not in self.givens.places
        )
        return [number for number in numbers if number]

    def _among_neighbours(self, path: str, examples: list[Measure]) -> list[Measure]:
        """On a curve, a place lies between its neighbours, and a value is the peak."""
        pattern = self.data[path].pattern
        if not pattern.endswith((".*.1", ".*.2")):
            return []
        if pattern.endswith("2"):
            numbers = [each for each in self._beside(path) if each.value and not each.is_phasor]
            return (
                [Measure(2.5 * abs(max(numbers, key=lambda each: abs(each.value)).value), numbers[0].unit)]
                if numbers
                else []
            )
        table, row, _ = path.rsplit(".", 2)
        places = {
            int(place.split(".")[-2]): each.measure
            for place, each in self.data.items()
            if each.measure
            and each.pattern == pattern
            and place.startswith(table + ".")
            and place not in self.givens.places
        }
        before, after = [n for n in places if n < int(row)], [n for n in places if n > int(row)]
        low, first = (places[before[-1]].value.real, before[-1]) if before else (0.0, 0)
        if after:
            high = places[after[0]]
            return [Measure(low + (high.value.real - low) * (int(row) - first) / (after[0] - first) * 0.9, high.unit)]
        return [Measure(low * (1 + int(row) - first), places[first].unit)] if low else []

    def _in_examples(self, path: str, quantity: Quantity | None) -> list[Measure]:
        """From the exercises most like this problem first. A quantity with a `typical` value needs none."""
        is_installed = self.model.catalogue.is_installed
        if quantity and "typical" in self.model.catalogue.tables["quantities"][quantity.name]:
            return []
        patterns, pattern = {each.pattern for each in self.data.values()}, self.data[path].pattern

        def unlikeness(example: tuple[str, dict[str, _Datum]]) -> tuple[bool, int]:
            return example[0] != self.model.name, len(patterns ^ {each.pattern for each in example[1].values()})

        examples = sorted(_examples(self.model.name.partition(".")[0] if is_installed else ""), key=unlikeness)
        for wanted in (pattern, pattern.rstrip("0123456789") + "1"):
            found = []
            for _, data in examples:
                alike = [each for each in (data.get(path), *data.values()) if each and each.pattern == wanted]
                found += [each.measure for each in alike if each.measure and each.measure.value][:1]
            if found:
                return found
        return []

    def _varied(self, path: str, attempt: int, dice: random.Random) -> Measure:
        """Never a round number, at which a topic might take a short cut."""
        offers, quantity = self.offers[path], self._quantity(path)
        offer = offers[attempt % min(len(offers), _FAITHFUL_TRIES)]
        spread = 0.0 if attempt < min(len(offers) + 1, _FAITHFUL_TRIES) else min(0.15 * attempt, 4.5)
        value = offer.value * math.exp(dice.uniform(-spread, spread) - dice.uniform(0.002, 0.02))
        is_whole = all(not each.unit and each.number.is_integer() and each.number > 1 for each in offers)
        if quantity.form == "integer" if quantity else is_whole:
            return Measure(float(max(round(value.real), 1) + (dice.randrange(4) if value.real > 10 else 0)))
        if isinstance(value, complex):
            return Measure(value * cmath.rect(1, dice.uniform(0.01, 0.05 + spread)), offer.unit)
        if not value:
            return Measure(
                dice.uniform(0.1, 0.5) * (1 if offer.unit.coherent == RADIAN else offer.unit.size), offer.unit
            )
        is_stated = path in self.givens.typical
        value = value if is_stated or attempt % 2 else abs(value)
        return Measure(offer.value if quantity and quantity.range.admitted(value) is None else value, offer.unit)


def _suits(example: Measure, quantity: Quantity) -> bool:
    """A teacher's quantity may share no more than its name with one of the library's."""
    if example.is_phasor or quantity.form == "phasor":
        return example.is_phasor and quantity.form == "phasor"
    return example.unit.angle == quantity.unit.angle and quantity.range.admitted(example.value.real) is not None


def _guess(quantity: Quantity, typical: Any, scale: Unit) -> Measure:
    """With no typical value, a few times the `scale`."""
    for raw in (typical, quantity.default):
        with suppress(Refusal):
            if (measure := read(raw, quantity.unit)).value:
                return measure
    low, high = quantity.range.low, quantity.range.high
    value = (2 + hashed(quantity.name) % 50 / 10) * scale.size
    if not low < value < high:
        value = (low + high) / 2 if quantity.range.is_bounded else low + value if math.isfinite(low) else high - value
    return Measure(cmath.rect(value, hashed(quantity.name) % 6) if quantity.form == "phasor" else value, quantity.unit)


def _fitted(tree: Node, wanted: Measure, known: Mapping[str, Measure], dice: random.Random) -> dict[str, Measure]:
    """For letters that never stand alone: each is a plain number or of the place's kind, whichever suits."""
    names = [name for name in tree.names if name not in known]
    if not names:
        return {}
    size = abs(wanted.value) if any(part.name == "polar" for part in walk(tree)) else wanted.value
    for count in range(len(names) + 1):
        for chosen in (names[:count], names[len(names) - count :]):
            values = {
                name: Measure(size * dice.uniform(0.8, 1), wanted.unit)
                if name in chosen
                else Measure(dice.uniform(0.3, 0.8))
                for name in names
            }
            with suppress(Refusal):
                if _kind(evaluate(tree, {**known, **values}.__getitem__))[:2] == _kind(wanted)[:2]:
                    return values
    raise invalid(say("no_unit_fits", names=names, unit=wanted.unit.text or "1"), *names)
