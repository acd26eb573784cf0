"""Once the answers are known: the tables of the reduction, the order of the steps, and symbols that differ."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from derive.formulas.tree import ONE, Node, node
from derive.planner.facts import Fact, Formula, Grid, Step
from derive.solution.order import shown_for
from derive.text.inline import Math
from derive.topics.drivetrain.phases import Heading
from derive.topics.drivetrain.reduction import SHAFT_TABLE, TORQUE_TABLE, Row, has_corners, stretch_words
from derive.topics.drivetrain.symbols import tell_apart
from derive.topics.drivetrain.train import Machine
from derive.topics.drivetrain.work import Work


def arrange(work: Work, wanted: Sequence[str], unknown: Sequence[str]) -> None:
    sheet = work.sheet
    opening = [
        step for key, step in sorted(work.steps.items(), key=lambda item: item[0][:9]) if key.startswith("opening")
    ]
    _detach(work, opening)
    shown = shown_for(sheet, wanted)
    _shaft_table(work, shown)
    _torque_table(work, shown)
    shown = shown_for(sheet, wanted)
    members: dict[Step, list[str]] = defaultdict(list)
    for name, fact in sheet.facts.items():
        if fact.step and name in shown:
            members[fact.step].append(name)
    searched = [name for name in unknown if name in shown and sheet.facts[name].origin == "decided"]
    chapters = {name: work.chapter_of(name) for name in shown}
    _resume_phases(work, wanted, chapters)
    first = [name for step in opening for name in members.get(step, ())]
    story = [name for answer in wanted for name in (*_by_phase(work, answer, chapters), answer)]
    order = _reading_order(work, searched, first, story, members)
    for place, name in enumerate(order, sheet.clock):
        sheet.facts[name] = replace(sheet.facts[name], order=place)
    sheet.clock += len(order)
    for step, names in members.items():
        step.order = min(sheet.facts[name].order for name in names)
        if "close" in step.text.fillers and any(sheet.facts[name].formula for name in names):
            step.text = step.text(close=work.say("where"))
    _recall_verdicts(work, wanted)
    tell_apart(work, order, wanted, chapters)


def _resume_phases(work: Work, wanted: Sequence[str], chapters: dict[str, int]) -> None:
    """Where an answer goes back to an earlier phase, a phase that was opened before needs its heading again."""
    sheet, done = work.sheet, set[str]()
    for answer in wanted if len(work.phases) > 1 else ():
        fresh = shown_for(sheet, [answer]) - done
        done |= fresh
        headed = [phase.number for phase in work.phases if work.notes.get(phase.key) in fresh]
        for phase in work.phases[min(headed, default=len(work.phases)) :]:
            own = [sheet.facts[name] for name in fresh if chapters.get(name) == phase.number]
            own = [fact for fact in own if not _is_opening(work, fact)]
            if own and work.notes.get(phase.key) in done - fresh:
                note = sheet.note(work.say("phase_resumed", phase=Heading(phase.the)))
                sheet.facts[note] = replace(sheet.facts[note], order=min(fact.order for fact in own) - 0.5)
                chapters[note] = phase.number
                sheet.facts.update({fact.name: replace(fact, needs=(note, *fact.needs)) for fact in own})


def _by_phase(work: Work, answer: str, chapters: dict[str, int]) -> list[str]:
    """What an answer rests on, as it happens: phase after phase, and in each as it was found."""
    names = [name for name in shown_for(work.sheet, [answer]) if chapters.get(name)] if work.phases else []
    return sorted(names, key=lambda name: (chapters[name], work.sheet.facts[name].order))


def _recall_verdicts(work: Work, wanted: Sequence[str]) -> None:
    facts = work.sheet.facts
    for place, name in enumerate(wanted):
        is_verdict = name in facts and isinstance(facts[name].value, (bool, str))
        if is_verdict and place and shown_for(work.sheet, wanted[:place]).issuperset(facts[name].needs):
            facts[name] = replace(facts[name], text=work.say("settled_above"))


def _detach(work: Work, opening: list[Step]) -> None:
    """What rests on an unknown that is found by algebra comes after it, and so cannot be part of the opening."""
    facts, steps = work.sheet.facts, set(opening)
    late: dict[str, bool] = {}

    def is_late(name: str) -> bool:
        if name not in late:
            fact = facts[name]
            late[name] = fact.origin == "formula" and (fact.step not in steps or any(map(is_late, fact.needs)))
        return late[name]

    for name, fact in facts.items():
        if fact.step in steps and is_late(name):
            facts[name] = replace(fact, step=None)


def _reading_order(
    work: Work, searched: list[str], opening: list[str], names: Sequence[str], members: dict[Step, list[str]]
) -> list[str]:
    """Each result just after what it needs, and its reasons before its numbers. A step's results stay together."""
    sheet = work.sheet
    order: dict[str, None] = dict.fromkeys(searched)
    begun = set(searched)

    def visit(name: str) -> None:
        if name in begun or name not in sheet.facts:
            return
        step = sheet.facts[name].step
        together = [each for each in members.get(step, ()) if each not in begun] if step else []
        together = together or [name]
        begun.update(together)
        for fact in (sheet.facts[each] for each in together):
            for need in sorted(fact.needs, key=lambda need: sheet.facts[need].order):
                visit(need)
        order.update(dict.fromkeys(together))
        for each in together:
            for note in sheet.attached.get(each, ()):
                visit(note)

    for name in (*opening, *(note for each in searched for note in sheet.attached.get(each, ())), *names):
        visit(name)
    return list(order)


def _in_table(work: Work, tree: Node | None, shown: set[str], step: Step) -> bool:
    """Whether the value is on hand when the table is drawn up."""
    facts = [work.sheet.facts.get(name) for name in tree.names] if tree else [None]
    return all(fact and fact.name in shown and (fact.origin != "formula" or _is_opening(work, fact)) for fact in facts)


def _is_opening(work: Work, fact: Fact) -> bool:
    return any(fact.step is step for key, step in work.steps.items() if key.startswith("opening"))


def _shaft_table(work: Work, shown: set[str]) -> None:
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


def _torque_table(work: Work, shown: set[str]) -> None:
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
