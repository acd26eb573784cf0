"""Once the answers are known: the two tables of the reduction, with just the entries that the solution uses."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from derive.formulas.tree import ONE, Node, node
from derive.planner.sheet import Formula, Grid, Reason
from derive.text.inline import Math
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import NOMINAL, SHAFT_TABLE, TORQUE_TABLE, ReductionCell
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
    return (
        name,
        where,
        work.say("backwards_row") if cell.stretch < 0 else "",
        work.say("reversed_row") if cell.against else "",
    )


def _shaft_table(work: Drive, cells: Cells, shown: Collection[Reason]) -> None:
    sheet, train, step = work.sheet, work.train, reduction.table(work, SHAFT_TABLE)

    def is_on_hand(tree: Node | None) -> bool:
        facts = [sheet.fact(name) for name in tree.names if name in shown] if tree else []
        return bool(
            tree
            and len(facts) == len(tree.names)
            and all(x.origin != "formula" or (x.step and x.step.opening) for x in facts)
        )

    listed = [ReductionCell("inertia", shaft, shaft) for shaft in train.shafts]
    listed += (
        ReductionCell("inertia", x.element, x.shaft, x.against) for x in cells if x.column in ("loss_weight", "inertia")
    )
    rows = []
    for row in sorted(dict.fromkeys(listed), key=lambda row: (bool(row.against), train.shafts.index(row.shaft))):
        is_reference = row.shaft is train.reference
        factor = ONE if is_reference else cells.get(ReductionCell("speed_factor", row.shaft, row.shaft))
        weight = ONE if is_reference else cells.get(ReductionCell("loss_weight", row.shaft, row.shaft, row.against))
        own = (
            next(x for each, _, x in reduction.rotors(work, [row.shaft]) if each is row.element)
            if row in cells
            else None
        )
        trees = zip(
            _COLUMNS, (factor, weight, own if is_on_hand(cells.get(row)) else None, cells.get(row)), strict=True
        )
        kept = {
            column: tree
            for column, tree in trees
            if tree and (is_on_hand(tree) or (tree is factor and sheet.is_given(tree.name)))
        }
        is_needed = "loss_weight" in kept or not any(each.shaft is row.shaft and each.against for each in listed)
        if "reduced_inertia" in kept or (
            row.element is row.shaft and is_needed and (is_reference or any(x.names for x in kept.values()))
        ):
            entries = {column: work.shown(tree) for column, tree in kept.items()}
            # A factor that rests on the unknown goes by its letter.
            rows.append(
                (row, {"speed_factor": Formula((factor,)) if factor and factor.name in shown else ""} | entries)
            )
    is_unknown = any(
        x.name in shown and not is_on_hand(x) for cell, x in cells.items() if cell.column == "speed_factor"
    )
    columns = [
        key
        for key in _COLUMNS
        if any(row.get(key, "") not in ("", work.shown(ONE)) for _, row in rows)
        or (is_unknown and key == "speed_factor")
    ]
    losses = (
        work.say("weights_actual" if train.follows_power else "weights_nominal") if "loss_weight" in columns else ""
    )
    heads = [
        work.say(f"column_{key}" if losses or key != "reduced_inertia" else "column_lossless_inertia")
        for key in columns
    ]
    lines = [[_row_name(work, cell), *(row.get(key, "") for key in columns)] for cell, row in rows]
    step.grid = Grid([work.say("column_part"), *heads], lines) if columns else None
    inertias = work.say("inertias_weighted" if losses else "inertias_plain") if "inertia" in columns else ""
    stars = work.say("starred_rows") if any(cell.against != NOMINAL for cell, _ in rows) else ""
    where = (
        work.say("reduce_to_coupling", coupling=train.coupling.the)
        if train.coupling
        else work.say("reduce_to_shaft", letter=train.reference.letter)
    )
    step.text = work.say("shaft_table", where=where, losses=losses, inertias=inertias, stars=stars)


def _torque_table(work: Drive, cells: Cells) -> None:
    sheet, step, rows, last, kinds = work.sheet, reduction.table(work, TORQUE_TABLE), [], None, set()
    # An answer has a line of its own under the table, where it is boxed.
    answers = {formula.name for formula in (sheet.fact(name).formula for name in sheet.asked) if formula}
    for cell in sorted(cells, key=lambda cell: (work.train.machines.index(cell.element), cell.stretch)):
        fact, name = sheet.fact(cells[cell].name), _row_name(work, cell)
        if cell.column == "power" or fact.name in answers:
            kinds.add(cell.column)
        elif fact.step is step and fact.formula:
            rows.append(
                [name if name != last else "", Formula((node(fact.name), fact.formula)), work.shown(cells[cell])]
            )
            last, kinds = name, kinds | {cell.column}
    step.grid = Grid([work.say(f"column_{key}") for key in ("machine", "term", "value")], rows) if rows else None
    terms = [work.say(f"{kind}_too") for kind in ("slope", "curvature", "radical") if kind in kinds]
    factor = Math("i" if all(stage.efficiency == ONE for stage in work.train.stages) else r"w\,i")
    varying, powers = (
        work.say("argument_too", terms=terms) if terms else "",
        work.say("powers_too") if "power" in kinds else "",
    )
    step.text = work.say("torque_table", factor=factor, varying=varying, powers=powers)
