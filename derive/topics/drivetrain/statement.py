"""The train in words, as a question paper states it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.facts import Formula, Grid, equality_of, symbol_of, value_of
from derive.text.inline import Math
from derive.text.phrases import Phrase, verbatim
from derive.topics.drivetrain import schematic
from derive.topics.drivetrain.balance import at_speed
from derive.topics.drivetrain.history import switch_words
from derive.topics.drivetrain.phases import Phase
from derive.topics.drivetrain.rows import symbol
from derive.topics.drivetrain.train import AngleCurve, Clutch, Drum, FluidUnit, Machine, Point, SpeedCurve, Stage, Terms
from derive.topics.drivetrain.work import Work

_WIDEST_TABLE = 7


def describe(work: Work) -> None:
    sheet, train = work.sheet, work.train
    sheet.describe(_shafts(work), ["shafts", "flywheel_shaft", "reference_shaft", *["power_flow"] * (not train.stages)])
    if train.stages:
        sheet.describe(_stages(work), ["stages", "power_flow"])
    for machine in train.machines:
        text, grid = _machine(work, machine)
        sheet.describe(text, [f"{machine.kind}s.{machine.name}"], grid)
    if train.clutch:
        sheet.describe(_clutch(work, train.clutch), ["clutch"])
    if train.fluid_unit:
        _fluid_unit(work, train.fluid_unit)
    if any(isinstance(machine.law, AngleCurve) for machine in train.machines):
        laws = [machine.law for machine in train.machines]
        varies = any(isinstance(law, SpeedCurve) or (isinstance(law, Terms) and not law.is_constant) for law in laws)
        sheet.describe(_sentences([work.say("cycle_rules"), work.say("at_mean_speed") if varies else ""]), [])
    if work.phases:
        sheet.describe(
            _sentences([_opening(work), *(_phase(work, phase) for phase in work.phases), *_timing(work)]), ["phases"]
        )
    if sheet.data["unknown_between"]:
        low, high = (end.measure() for end in sheet.data["unknown_between"].items())
        sheet.describe(work.say("state_bounds", low=low, high=high), ["unknown_between"])
    sheet.sketch(lambda view: schematic.draw(view, train))


def _sentences(parts: list[Any]) -> Phrase:
    return verbatim(tuple(piece for part in parts if part for piece in (part, " "))[:-1])


def _datum(work: Work, tree: Node) -> Any:
    """A given with its value, or an unknown by its symbol alone."""
    if tree.op != "name":
        return Formula((tree,))
    return (
        equality_of(tree.name) if tree.name in work.sheet.facts else work.say("an_unknown", symbol=symbol_of(tree.name))
    )


def _cell(tree: Node) -> Any:
    return value_of(tree.name) if tree.op == "name" and not tree.name.startswith("torque_scale.") else Formula((tree,))


def _shafts(work: Work) -> Phrase:
    train, say = work.train, work.say
    inertias = [_datum(work, shaft.inertia) for shaft in train.shafts if shaft.inertia != ZERO]
    letters = [(shaft.letter, shaft.aside) for shaft in train.shafts]
    parts = [say("state_shafts" if len(letters) > 1 else "state_shaft", shafts=letters)]
    if inertias:
        key = "state_inertia" if len(inertias) == 1 else "state_inertias"
        parts.append(say(key, inertias=inertias, rest=say("others_light") if len(inertias) < len(train.shafts) else ""))
    if train.flywheel != ZERO or work.sheet.mentions("flywheel_inertia", "flywheel_shaft", "flywheel_needed"):
        parts.append(say("state_flywheel", letter=train.flywheel_shaft.letter))
    return _sentences(parts)


def _stage(work: Work, stage: Stage) -> Phrase:
    ends = {"source": stage.source.letter, "target": stage.target.letter}
    key = "at_efficiency" if stage.teeth else "with_efficiency"
    losses = work.say(key, value=_datum(work, stage.efficiency)) if stage.efficiency != ONE else ""
    if stage.teeth:
        driver, driven = (_datum(work, each) for each in stage.teeth)
        return work.say("state_gears", driver=driver, driven=driven, losses=losses, **ends)
    return work.say("state_stage", ratio=_datum(work, stage.ratio or ONE), losses=losses, **ends)


def _stages(work: Work) -> Phrase:
    stages = work.train.stages
    parts = [_stage(work, stage) for stage in stages]
    if any(stage.ratio for stage in stages):
        parts.append(work.say("ratio_meaning"))
    if all(stage.efficiency == ONE for stage in stages):
        parts.append(work.say("no_losses"))
    else:
        parts.append(work.say("flow_actual" if work.train.follows_power else "flow_nominal"))
    return _sentences(parts)


def _curve_grid(work: Work, columns: Sequence[tuple[str, str]], points: tuple[Point, ...], mark: str = "") -> Grid:
    """`columns` give each heading's word and quantity. The points are numbered, as their symbols are."""
    heads = [work.say("point_head")]
    heads += (work.say(f"{word}_head", symbol=Math(symbol(work.sheet, like, mark))) for word, like in columns)
    rows = [[number, _cell(x), _cell(y)] for number, (x, y) in enumerate(points)]
    if len(points) > _WIDEST_TABLE:
        return Grid(heads, rows)
    first, *others = ([head, *(row[place] for row in rows)] for place, head in enumerate(heads))
    return Grid(first, others)


def _machine(work: Work, machine: Machine) -> tuple[Phrase, Grid | None]:
    law = machine.law
    own = {"letter": machine.shaft.letter, "machine": machine.the}
    if isinstance(law, Drum):
        return _drum(work, law, own), None
    own["acts"] = work.say("drives_with" if machine.drives else "resists_with")
    if isinstance(law, AngleCurve):
        law = replace(law, points=tuple((x, y * law.scale) for x, y in law.points))
    trees = list(vars(law).values()) if isinstance(law, Terms) else [y for _, y in law.points]
    scales = [name for tree in trees for name in tree.names if name.startswith("torque_scale.")]
    level = work.say("state_level", level=_datum(work, node(scales[0]))) if scales else ""
    torque, speed = work.letter("torque", machine.mark), work.letter("shaft_speed", machine.shaft.mark)
    if isinstance(law, AngleCurve):
        heads = ("angle", "point_angle"), (("power", "point_power") if law.is_power else ("torque", "point_torque"))
        key = "state_power_cycle" if law.is_power else "state_torque_cycle"
        return _sentences([work.say(key, **own), level]), _curve_grid(work, heads, law.points, machine.mark)
    if isinstance(law, SpeedCurve):
        if len(law.points) > 2:
            heads = ("speed", "point_speed"), ("torque", "point_torque")
            return _sentences([work.say("state_curve", **own), level]), _curve_grid(
                work, heads, law.points, machine.mark
            )
        first, second = (_point(work, point) for point in law.points)
        return _sentences([work.say("state_line", first=first, second=second, **own), level]), None
    if law.power != ZERO:
        return work.say("state_power", power=_datum(work, law.power), **own), None
    if law.is_constant:
        return _sentences([work.say("state_constant", torque=_datum(work, law.constant), **own), level]), None
    formula = Formula((torque, at_speed(law, speed)))
    values = [_datum(work, tree) for tree in trees if tree != ZERO]
    return work.say("state_polynomial", formula=formula, values=values, **own), None


def _point(work: Work, point: Point) -> Phrase:
    speed, torque = point
    amount = work.say("zero") if torque == ZERO else _datum(work, torque)
    return (
        work.say("point_at_rest", torque=amount)
        if speed == ZERO
        else work.say("point_at", torque=amount, speed=_datum(work, speed))
    )


def _drum(work: Work, drum: Drum, own: dict[str, Any]) -> Phrase:
    body = work.say("of_mass" if drum.mass else "of_weight", value=_datum(work, drum.mass or drum.weight or ZERO))
    rough = (
        work.say("with_friction", value=_datum(work, drum.friction)) if drum.friction != ZERO else work.say("smooth")
    )
    if drum.incline is None:
        path = work.say("straight_up")
    else:
        path = work.say(
            "on_the_level" if drum.incline == ZERO else "on_a_slope", angle=_datum(work, drum.incline), rough=rough
        )
    return work.say("state_drum", radius=_datum(work, drum.radius), body=body, path=path, **own)


def _clutch(work: Work, clutch: Clutch) -> Phrase:
    ends = {"source": clutch.source.letter, "target": clutch.target.letter}
    if clutch.options:
        margin = (
            work.say("times_factor", factor=work.shown(clutch.service_factor)) if clutch.service_factor != ONE else ""
        )
        return work.say(
            "state_clutch_options", options=[work.shown(each) for each in clutch.options], margin=margin, **ends
        )
    if clutch.capacity:
        return work.say("state_clutch", capacity=_datum(work, clutch.capacity), **ends)
    return work.say("state_dog_clutch", **ends)


def _fluid_unit(work: Work, unit: FluidUnit) -> None:
    fillers = {"source": unit.source.letter, "target": unit.target.letter, "speed": _datum(work, unit.test_speed)}
    heads = (("ratio", "table_ratio") if unit.torque_ratio else ("slip", "table_slip")), ("torque", "table_torque")
    work.sheet.describe(work.say(f"state_{unit.name}", **fillers), [unit.name], _curve_grid(work, heads, unit.torque))
    if unit.torque_ratio:
        grid = _curve_grid(work, (("ratio", "ratio_abscissa"), ("multiplier", "table_multiplier")), unit.torque_ratio)
        work.sheet.describe(work.say("state_multiplier"), [f"{unit.name}.torque_ratio"], grid)


def _opening(work: Work) -> Phrase:
    train = work.train
    turning = [
        work.say("turns_at", letter=shaft.letter, speed=_datum(work, shaft.initial_speed))
        for shaft in train.shafts
        if shaft.initial_speed and shaft.initial_speed != ZERO
    ]
    sides = {train.side(shaft) for shaft in train.shafts if shaft.initial_speed}
    rest = work.say("other_side_rests") if train.clutch and len(sides) == 1 else ""
    start = work.say("begins_turning", speeds=turning, rest=rest) if turning else work.say("begins_at_rest")
    first = work.phases[0]
    extras = (
        [work.say("clutch_engaged")]
        if train.clutch and first.is_engaged and train.clutch not in first.switched_on
        else []
    )
    extras += (
        [work.say("brakes_off")]
        if any(m.kind == "brake" and m not in first.switched_on for m in train.machines)
        else []
    )
    return work.say("state_start", start=start, extras=work.say("with_state", states=extras) if extras else "")


def _phase(work: Work, phase: Phase) -> Phrase:
    limit = _datum(work, phase.limit)
    if phase.until == "steady" and not phase.limit.name.startswith("_"):
        ending = work.say("ends_in_band", letter=phase.watch.letter, limit=work.shown(phase.limit))
    else:
        limit = work.shown(phase.limit) if phase.until.endswith("fraction") else limit
        ending = work.say(f"ends_{phase.until}", letter=phase.watch.letter, limit=limit)
    changes = switch_words(work, phase)
    lead = work.say("phase_lead", phase=phase.the) if len(work.phases) > 1 else work.say("only_phase_lead")
    return work.say("state_phase_changes" if changes else "state_phase", lead=lead, changes=changes, ending=ending)


def _timing(work: Work) -> list[Phrase]:
    settling = [phase for phase in work.phases if phase.until == "steady"]
    can_slip = work.train.clutch and work.train.clutch.can_slip
    rules = ["settles_after_clutch"] if can_slip and any(phase.is_engaged for phase in settling) else []
    rules += ["from_exact_steady"] if any(phase is not work.phases[-1] for phase in settling) else []
    return [work.say(rule) for rule in rules]
