"""Once the answers are known: the two tables of the reduction, with just the entries that the solution uses."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from derive.formulas.tree import ONE, Node, node
from derive.operators.worksheet import NOTHING
from derive.planner.sheet import Formula, Grid, Reason
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import SHAFT_TABLE, TORQUE_TABLE, ReductionCell
from derive.topics.drivetrain.train import Axle, Machine

Cells = dict[ReductionCell, Node]
_COLUMNS = ("speed_factor", "loss_weight", "inertia", "reduced_inertia")


def fill_in(work: Drive) -> None:
    sheet = work.sheet
    sheet.tell_as_story()
    cells = {cell: tree for cell, tree in sheet.remembered.items() if isinstance(cell, ReductionCell)}
    shown = sheet.told()
    _shaft_table(work, cells, shown)
    _torque_table(work, {cell: x for cell, x in cells.items() if cell.column not in _COLUMNS and x.name in shown})
    for step in {fact.step for fact in sheet.reading_order() if fact.step and fact.formula}:
        step.text = step.text(close=work.say("where")) if "close" in step.text.fillers else step.text


def _row_name(work: Drive, cell: ReductionCell) -> Any:
    own = cell.element
    where = (" ", reduction.stretch_words(work, own, cell.stretch)) if isinstance(own, Machine) and own.corners else ""
    name = work.say("shaft_row", letter=own.letter) if isinstance(own, Axle) else own.the
    backwards = work.say("backwards_row") if cell.stretch < 0 else ""
    return name, where, backwards, work.say("reversed_row") if cell.against else ""


def _is_on_hand(work: Drive, tree: Node | None, shown: Collection[Reason]) -> bool:
    """Whether its value is known by the time that the table is read."""
    if not tree or any(name not in shown for name in tree.names):
        return False
    return all(x.origin != "formula" or (x.step and x.step.opening) for x in map(work.sheet.fact, tree.names))


def _shaft_rows(work: Drive, cells: Cells, shown: Collection[Reason]) -> Iterator[tuple[ReductionCell, dict[str, Any]]]:
    train, on_shafts = work.train, [cell for cell in cells if cell.column in ("loss_weight", "inertia")]
    listed = [ReductionCell("inertia", shaft, shaft) for shaft in train.shafts]
    listed += (replace(cell, column="inertia") for cell in on_shafts)
    for row in sorted(dict.fromkeys(listed), key=lambda row: (bool(row.against), train.shafts.index(row.shaft))):
        shaft, is_reference = row.shaft, row.shaft is train.reference
        factor = ONE if is_reference else cells.get(ReductionCell("speed_factor", shaft, shaft))
        weight = ONE if is_reference else cells.get(ReductionCell("loss_weight", shaft, shaft, row.against))
        trees = {"speed_factor": factor, "loss_weight": weight}
        if _is_on_hand(work, cells.get(row), shown):
            own = next(x for each, _, x in reduction.rotors(work, [shaft]) if each is row.element)
            trees |= {"inertia": own, "reduced_inertia": cells[row]}
        kept = {column: tree for column, tree in trees.items() if tree and _is_on_hand(work, tree, shown)}
        kept |= {"speed_factor": factor} if factor and work.sheet.is_given(factor.name) else {}
        is_needed = "loss_weight" in kept or not any(each.shaft is shaft and each.against for each in listed)
        is_telling = is_needed and (is_reference or any(tree.names for tree in kept.values()))
        if "reduced_inertia" in kept or (row.element is shaft and is_telling):
            # A factor that rests on the unknown goes by its letter.
            letter = Formula((factor,)) if factor and factor.name in shown else ""
            yield row, {"speed_factor": letter} | {column: work.shown(tree) for column, tree in kept.items()}


def _shaft_table(work: Drive, cells: Cells, shown: Collection[Reason]) -> None:
    train, say, step = work.train, work.say, reduction.table(work, SHAFT_TABLE)
    rows, factors = dict(_shaft_rows(work, cells, shown)), [cells[x] for x in cells if x.column == "speed_factor"]
    used = {key for row in rows.values() for key, entry in row.items() if entry not in ("", work.shown(ONE))}
    used |= {"speed_factor" for x in factors if x.name in shown and not _is_on_hand(work, x, shown)}
    columns = [key for key in _COLUMNS if key in used]
    losses, others = "loss_weight" in used, [cell for cell in rows if cell.shaft is not train.reference]
    stars = say("starred_rows") if any(cell.against for cell in rows) else ""
    if len(others) == 1 and not stars:
        # One shaft needs no table.
        has_lines = any(fact.step is step and fact.formula for fact in work.sheet.reading_order())
        letters = {"letter": others[0].shaft.letter, "reference": train.hub(others[0].shaft).letter}
        has_lines = has_lines and letters["letter"] != letters["reference"]
        step.text = say("factors_of_shaft", **letters) if has_lines else NOTHING
    elif columns:
        heads = [say(f"column_{key}" if losses else f"column_{key}".replace("reduced", "lossless")) for key in columns]
        listed = rows if "inertia" in used else others
        lines = [[_row_name(work, cell), *(rows[cell].get(key, "") for key in columns)] for cell in listed]
        step.grid = Grid([say("column_part"), *heads], lines) if lines else None
        step.text = say("factors_of_shafts" if losses else "factors_lossless", stars=stars)


def _torque_table(work: Drive, cells: Cells) -> None:
    """A table is worth its room only where a machine has several stretches, or senses, to tell apart."""
    sheet, step, rows, last = work.sheet, reduction.table(work, TORQUE_TABLE), [], None
    # An answer has a line of its own under the table, where it is boxed.
    answers = {formula.name for formula in (sheet.fact(name).formula for name in sheet.asked) if formula}
    worked = [cell for cell, tree in cells.items() if sheet.fact(tree.name).step is step]
    for cell in sorted(worked, key=lambda cell: (work.train.machines.index(cell.element), cell.stretch)):
        fact, name = sheet.fact(cells[cell].name), _row_name(work, cell)
        if cell.column != "power" and fact.name not in answers and fact.formula:
            line = Formula((node(fact.name), fact.formula))
            rows.append([name if name != last else "", line, work.shown(cells[cell])])
            last = name
    if rows and any(cell.stretch or cell.against for cell in worked):
        step.grid = Grid([work.say(f"column_{key}") for key in ("machine", "term", "value")], rows)
    machines, columns = {cell.element for cell in worked}, {cell.column for cell in worked}
    key = "constant_line" if columns == {"torque"} and len(worked) == 1 else "torque_line"
    key = "power_table" if columns == {"power"} else "torque_table" if step.grid or len(machines) != 1 else key
    hub, *others = {work.train.hub(cell.shaft) for cell in worked} or {work.train.reference}
    step.text = work.say("both_sides" if others else key, letter=hub.letter, of=worked[0].element.of if worked else "")
