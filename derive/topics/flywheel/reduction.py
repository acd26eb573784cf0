"""`flywheel.reduction`: one position of a mechanism, reduced to its crank, and its equation of motion."""

from __future__ import annotations

from derive.formulas.tree import Operand
from derive.planner.data import Field
from derive.planner.sheet import Grid, Ref, Sheet, symbol_of, value_of
from derive.relations.quantity import Range
from derive.topics.flywheel.working import inner

# Each table's keys, with the letters of its law that they stand for.
_LINK = {key: f"link_{key}" for key in ("mass", "velocity", "inertia", "speed")}
_LOAD = {key: f"action_{key}" for key in ("force", "velocity", "angle", "torque", "speed")}
_PARTNERS = {"mass": "velocity", "inertia": "speed", "force": "velocity", "torque": "speed"}
_SIGNED_ANSWERS = ("reduced_torque", "reduced_force", "acceleration")


def build(sheet: Sheet) -> None:
    sheet.new("machine_inertia", "machine_inertia", default=None, label=sheet.say("reduced_inertia"))
    sheet.new("flywheel_inertia", "flywheel_inertia", default=0, assumption=sheet.say("no_wheel"))
    if sheet.data["speed"] and not (sheet.data["links"] or sheet.data["loads"]):  # it may be starting from rest
        sheet.new("speed", "speed", range=Range(with_low=True))
    if energies := _table(sheet, "links", _LINK, "link_energy"):
        sheet.use("energy_sum", link_energy=energies)
    if powers := _table(sheet, "loads", _LOAD, "action_power"):
        sheet.use("reduced_torque", action_power=powers)
    for law in ("reduced_inertia", "reduced_mass", "reduced_force", "balancing_force", "equation_of_motion"):
        sheet.use(law)
    sheet.convention(sheet.say("sense_convention"), _SIGNED_ANSWERS)


def _table(sheet: Sheet, table: str, letters: dict[str, str], law: str) -> list[str]:
    """Apply the law to each row, state the table, and return the names of the rows' results."""
    results, rows = [], []
    for number, row in enumerate(sheet.data[table].items(), 1):
        names = {key: _entry(sheet, row, key, letter, number) for key, letter in letters.items()}
        results.append(inner(sheet, f"{row.path}.{law}", law, number))
        sheet.use(law, **{law: results[-1]}, **{letters[key]: name for key, name in names.items()})
        _warn_if_idle(sheet, row, names)
        title = f"{number} ({row['name'].word()})" if row["name"] else str(number)
        rows.append((title, names))
    if rows:
        keys = [key for key in letters if any(names[key] for _, names in rows)]
        header = [sheet.say(f"{table}_head"), *(symbol_of(letters[key]) for key in keys)]
        cells = [[title, *(_cell(sheet, names, key) for key in keys)] for title, names in rows]
        sheet.describe(sheet.say(f"{table}_are"), [table], Grid(header, cells))
    return results


def _entry(sheet: Sheet, row: Field, key: str, letter: str, number: int) -> Operand:
    """A key that is neither given nor asked for is 0."""
    field = row[key]
    return sheet.new(field.path, letter, number, source=field) if field or field.path in sheet.asked else 0


def _cell(sheet: Sheet, names: dict[str, Operand], key: str) -> Ref | str:
    name = names[key]
    if isinstance(name, str):
        return value_of(name) if name in sheet.facts else "?"
    return "0°" if key == "angle" and names["force"] else "–"


def _warn_if_idle(sheet: Sheet, row: Field, names: dict[str, Operand]) -> None:
    """A link that stands still needs no speed, but a row with no motion at all was probably mistyped."""
    given = [key for key in _PARTNERS if names.get(key)]
    if given and not any(names[_PARTNERS[key]] for key in given):
        sheet.warn(sheet.say("idle_entry", given=row[given[0]].path, missing=row[_PARTNERS[given[0]]].path))
