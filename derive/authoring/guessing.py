"""An exercise for a teacher's own model, made up from `typical` values, or else from guesses tried until some work."""

from __future__ import annotations

import json
import math
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import tomli_w

from derive.errors import Refusal, invalid
from derive.models.model import Model
from derive.planner.model import solve
from derive.problems.draws import hashed
from derive.problems.exercise import exercise_from
from derive.problems.expressions import as_typed
from derive.problems.variants import draw
from derive.quantities.digits import significant
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.relations.quantity import Quantity
from derive.text.phrases import Words

say = Words(__file__, "starter.toml")
_GUESSES = 40
# Where a given goes: the rows that hold it, if any, with the row's number; and its key there.
_Slot = tuple[str, int, str]


def made_up(model: Model, own: Mapping[str, Any], reference: str, base: Mapping[str, Any]) -> str:
    """`own` holds the model, as `reference` names it. `base` is an exercise for the built-in model that it extends."""
    start = draw(exercise_from(base)).table["given"] if base else {}
    failure = None
    for attempt in range(_GUESSES):
        try:
            given, find = _question(model, start, attempt)
            lines = [f"model = {_toml(reference)}", f"find = {_toml(find)}"]
            for key, values in (("draw", base.get("draw")), ("given", {**base.get("given", {}), **given})):
                lines += ["", f"[{key}]", *(f"{_key(n)} = {_toml(raw)}" for n, raw in values.items())] if values else []
            text = "\n".join(lines)
            draw(exercise_from(tomllib.loads(text) | {"models": own}))
        except Refusal as refusal:
            failure = failure or refusal
        else:
            return text
    raise invalid(say("no_values", cause=failure and failure.phrase), "model").at(model.name)


def _question(model: Model, start: Mapping[str, Any], attempt: int) -> tuple[dict[str, Any], list[str]]:
    """Draws for quantities until the rest follow. Those that stand alone on the left of an equation are given last."""
    catalogue, slots = model.catalogue, _slots(model)
    results = {law.left.name for law in model.laws if law.left.op == "name"}

    def turn(name: str) -> tuple[bool, bool, bool, int]:
        kind = name.partition(".")[0]
        entry, is_number = (
            catalogue.tables["quantities"][kind],
            catalogue.quantity(kind).form not in ("word", "boolean"),
        )
        return is_number, "typical" not in entry, kind in results, hashed(attempt, name) if attempt % 2 else 0

    values: dict[str, Any] = deepcopy(dict(start))
    for rows, number, _ in slots.values():
        values |= {rows: [{} for _ in range(number)]} if number > len(values.get(rows, ())) else {}
    draws = {key: deepcopy(raw) for key, raw in values.items() if key not in start}
    find = []
    for name in sorted(slots, key=turn):
        if not turn(name)[0] or not _follows(model, values, name):
            typical = catalogue.tables["quantities"][name.partition(".")[0]].get("typical")
            rows, number, key = slots[name]
            for table, raw in zip((values, draws), _guess(catalogue.quantity(name), typical, attempt), strict=True):
                (table[rows][number - 1] if rows else table)[key] = raw
        elif "." not in name:
            find.append(name)
    find += [name for name in model.quantities if name in model.verdicts and catalogue.is_teachers("quantities", name)]
    given = {name: draws[name] for name in (*slots, *draws) if name in draws}
    return given, find or list(solve(model, values, ()).asked[-3:])


def _slots(model: Model) -> dict[str, _Slot]:
    """The teacher's quantities that could be given, by their names in a problem that has two of each kind of row."""
    catalogue, slots = model.catalogue, dict[str, _Slot]()
    shapes = {name: catalogue.tables["rows"][name] for section, name in model.entries_used if section == "rows"}
    for name in model.quantities:
        quantity = catalogue.quantity(name)
        if not quantity.own or quantity.default is not None or quantity.form == "list" or name in model.verdicts:
            continue
        rows = next((rows for rows, shape in shapes.items() if name in shape["quantities"]), "")
        if not rows:
            slots[name] = ("", 0, name)
        elif members := shapes[rows].get("members"):
            dotted = (f"{name}.{key}" for key, member in members.items() if "prefix" not in member)
            slots |= {each: ("", 0, each) for each in dotted}
        elif name not in shapes[rows].get("inner", ()):
            key = next((key for key, kind in shapes[rows].get("keys", {}).items() if kind == name), name)
            count = min(max(shapes[rows].get("fewest", 1), 2), shapes[rows].get("most", 200))
            slots |= {f"{name}.{number}": (rows, number, key) for number in range(1, count + 1)}
    return slots


def _follows(model: Model, values: Mapping[str, Any], name: str) -> bool:
    try:
        solve(model, values, (name,))
    except Refusal as refusal:
        if refusal.kind != "underdetermined":
            raise
        return False
    return True


def _guess(quantity: Quantity, typical: Any, attempt: int) -> tuple[Any, Any]:
    """A value, and a draw that starts from it."""
    unit, limits = quantity.unit, quantity.range
    dice = hashed(quantity.name, attempt)
    if quantity.form in ("word", "boolean"):
        words: list[Any] = [True, False] if quantity.form == "boolean" else list(quantity.options) or [quantity.name]
        return (words[attempt % len(words)],) * 2
    number = (2 + dice % 7) * 10.0 ** (dice // 7 % 3 - 1 if attempt > 5 else 0)
    low, high = limits.low / unit.size, limits.high / unit.size
    if typical is not None:
        number = read(typical, unit).number
    elif not low < number < 2 * number < high:
        low = low if math.isfinite(low) else high - 10 * number
        number = float(significant(low + min(high - low, 10 * number) * (2 + dice % 4) / 10, 2))
    if quantity.form == "phasor":
        options = [f"{as_typed(Measure(number * unit.size, unit))} @ {angle} deg" for angle in range(15, 360, 45)]
        return options[0], {"choose": options}
    step = float(significant(min(abs(number) or 1, high - number) / 10 or 1, 1))
    if quantity.form == "integer":
        number, step = math.ceil(number), math.ceil(step)
    first, last, size = (as_typed(Measure(each * unit.size, unit)) for each in (number, number + 5 * step, step))
    return first, {"from": first, "to": last, "step": size}


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).rpartition(" = ")[0]


def _toml(raw: Any) -> str:
    """On one line, as a person writes a draw."""
    if isinstance(raw, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in raw.items()) + " }"
    return f"[{', '.join(map(_toml, raw))}]" if isinstance(raw, list) else json.dumps(raw, ensure_ascii=False)
