"""Once the answers are known: the tables of the reduction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from derive.formulas.tree import ONE, Node, node
from derive.planner.sheet import Fact, Formula, Grid, Reason, Step
from derive.text.inline import Math
from derive.topics.drivetrain.reduction import Row, has_corners, stretch_words
from derive.topics.drivetrain.train import Machine
from derive.topics.drivetrain.work import SHAFT_TABLE, TORQUE_TABLE, Work


def arrange(work: Work, wanted: Sequence[str], unknown: Sequence[str]) -> None:
    sheet = work.sheet
    sheet.tell_as_story(name for name in unknown if sheet.is_known(name) and sheet.fact(name).origin == "decided")
    shown = sheet.told(wanted)
    _shaft_table(work, shown)
    _torque_table(work, shown)
    facts = [sheet.fact(name) for name in sheet.told(wanted) if isinstance(name, str)]
    for step in {fact.step for fact in facts if fact.step and fact.formula}:
        if "close" in step.text.fillers:
            step.text = step.text(close=work.say("where"))


def _in_table(work: Work, tree: Node | None, shown: set[Reason], step: Step) -> bool:
    """Whether the value is on hand when the table is drawn up."""
    facts = [work.sheet.facts.get(name) for name in tree.names] if tree else [None]
    return all(fact and fact.name in shown and (fact.origin != "formula" or _is_opening(fact)) for fact in facts)


def _is_opening(fact: Fact) -> bool:
    return bool(fact.step and fact.step.opening)


def _shaft_table(work: Work, shown: set[Reason]) -> None:
    step, train = work.steps.get(SHAFT_TABLE), work.train
    if not step:
        return
    listed = [Row(SHAFT_TABLE, shaft, shaft) for shaft in train.shafts]
    listed += (row for row, _ in work.cells if isinstance(row, Row) and row.table == SHAFT_TABLE)
    rows, letters = [], {}
    for row in sorted(dict.fromkeys(listed), key=lambda row: (bool(row.against), train.shafts.index(row.shaft))):
        cells = {
            "speed_factor": work.settled.get(("factor", row.shaft)),
            "loss_weight": work.cells.get((Row(SHAFT_TABLE, row.shaft, row.shaft, row.against), "loss_weight")),
            **{column: work.cells.get((row, column)) for column in ("inertia", "reduced_inertia")},
        }
        if row.shaft is train.reference:
            cells |= {"speed_factor": ONE, "loss_weight": ONE}
        kept = {column: tree for column, tree in cells.items() if tree and _in_table(work, tree, shown, step)}
        if (factor := cells["speed_factor"]) and factor.name in work.typed:
            kept["speed_factor"] = factor
        elif factor and factor.name in shown and "speed_factor" not in kept:
            letters[row] = Formula((factor,))
        kept = kept if "reduced_inertia" in kept else {key: tree for key, tree in kept.items() if key != "inertia"}
        is_needed = "loss_weight" in kept or not any(each.shaft is row.shaft and each.against for each in listed)
        is_needed = is_needed and (any(tree.names for tree in kept.values()) or row.shaft is train.reference)
        if "reduced_inertia" in kept or (row.element is row.shaft and is_needed):
            rows.append((row, kept))
    columns = ["speed_factor", "loss_weight", "inertia", "reduced_inertia"]
    columns = [column for column in columns if any(kept.get(column, ONE) != ONE for _, kept in rows)]
    columns = list(dict.fromkeys(["speed_factor"] * bool(letters) + columns))
    heads = [work.say("column_part"), *(work.say(f"column_{column}") for column in columns)]
    lines = []
    for row, kept in rows:
        filled = {"speed_factor": letters.get(row, "")} | {column: work.shown(tree) for column, tree in kept.items()}
        lines.append([_row_name(work, row), *(filled.get(column, "") for column in columns)])
    step.grid = Grid(heads, lines)
    step.grid = step.grid if columns else None
    if "inertia" in columns and "loss_weight" not in columns:
        heads[-1] = work.say("column_lossless_inertia")
    losses = (
        work.say("weights_actual" if train.follows_power else "weights_nominal") if "loss_weight" in columns else ""
    )
    inertias = work.say("inertias_weighted" if losses else "inertias_plain") if "inertia" in columns else ""
    stars = work.say("starred_rows") if any(row.against for row, _ in rows) else ""
    key = "reduce_to_coupling" if train.coupling else "reduce_to_shaft"
    where = work.say(key, letter=train.reference.letter, coupling=train.coupling.the if train.coupling else "")
    step.text = work.say("shaft_table", where=where, losses=losses, inertias=inertias, stars=stars)


def _row_name(work: Work, row: Row) -> Any:
    own = row.element.the if row.element else work.say("the_flywheel")
    machine = row.element if isinstance(row.element, Machine) else None
    where = (" ", stretch_words(work, machine, row.stretch)) if machine and has_corners(machine) else ""
    name = work.say("shaft_row", letter=row.shaft.letter) if row.element is row.shaft else own
    return (name, where, work.say("reversed_row") if row.against else "")


def _torque_table(work: Work, shown: set[Reason]) -> None:
    step, facts = work.steps.get(TORQUE_TABLE), work.sheet.facts
    if not step:
        return
    rows, last, kinds = [], None, set()
    entries = [(row, column, tree) for (row, column), tree in work.cells.items() if isinstance(row, Row)]
    machines = work.train.machines
    # An answer has a line of its own under the table, where it is boxed.
    asked = (facts[name] for name in work.sheet.asked if name in facts)
    answers = {fact.formula.name for fact in asked if fact.formula}
    entries = [each for each in entries if each[0].table == TORQUE_TABLE and each[2].name in shown]
    for row, column, tree in sorted(entries, key=lambda each: (machines.index(each[0].element), each[0].stretch)):
        fact = facts[tree.name]
        if column == "power" or fact.name in answers:
            kinds.add(column)
        elif fact.step is step and fact.formula:
            rows.append(
                [
                    _row_name(work, row) if row != last else "",
                    Formula((node(fact.name), fact.formula)),
                    work.shown(tree),
                ]
            )
            last = row
            kinds.add(column)
    step.grid = Grid([work.say(f"column_{key}") for key in ("machine", "term", "value")], rows) if rows else None
    terms = [work.say(f"{kind}_too") for kind in ("slope", "curvature") if kind in kinds]
    varying = work.say("argument_too", terms=terms) if terms else ""
    factor = Math("i" if all(stage.efficiency == ONE for stage in work.train.stages) else r"w\,i")
    step.text = work.say(
        "torque_table", factor=factor, varying=varying, powers=work.say("powers_too") if "power" in kinds else ""
    )
