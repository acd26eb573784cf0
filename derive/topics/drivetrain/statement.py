"""The train in words, as a question paper states it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from derive.formulas.tree import ONE, ZERO, Node
from derive.planner.facts import Formula, Grid, equality_of, symbol_of, value_of
from derive.text.inline import Math
from derive.text.phrases import Phrase
from derive.topics.drivetrain import schematic
from derive.topics.drivetrain.balance import at_speed
from derive.topics.drivetrain.periodic import limit_input, speed_input
from derive.topics.drivetrain.programme import describe_phases
from derive.topics.drivetrain.rows import NOTHING, sentences, symbol
from derive.topics.drivetrain.train import AngleCurve, Clutch, Drum, FluidUnit, Machine, Point, SpeedCurve, Stage, Terms
from derive.topics.drivetrain.work import Work

_WIDEST_TABLE = 7


def describe(work: Work) -> None:
    sheet, train = work.sheet, work.train
    shafts, unworded = _shafts(work), ["shafts", "reference_shaft", "power_flow"]
    if shafts:
        sheet.describe(shafts, unworded[:2] if train.stages else unworded)
    if train.stages:
        sheet.describe(_stages(work), ["stages", *(unworded[2:] if shafts else unworded)])
    for machine in train.machines:
        text, grid = _machine(work, machine)
        sheet.describe(text, [f"{machine.kind}s.{machine.name}"], grid)
    if train.clutch:
        sheet.describe(_clutch(work, train.clutch), ["clutch"])
    if train.fluid_unit:
        _fluid_unit(work, train.fluid_unit)
    if any(isinstance(machine.law, AngleCurve) for machine in train.machines):
        _cycle(work)
    if any(name.startswith("equivalent_torque.") for name in sheet.asked):
        sheet.describe(work.say("torques_unsigned"), [])
    if work.phases:
        describe_phases(work)
    is_sized = {"flywheel_inertia", "flywheel_needed"} <= set(sheet.asked)
    may_be_zero = is_sized and any(shaft.inertia != ZERO for shaft in train.shafts)
    flywheel = sentences(
        [
            work.say("state_flywheel", letter=train.flywheel_shaft.letter),
            work.say("zero_if_none") if may_be_zero else "",
        ]
    )
    if sheet.data["flywheel_shaft"]:
        sheet.describe(flywheel, ["flywheel_shaft"])
    elif len(train.shafts) > 1 or may_be_zero:
        sheet.convention(flywheel, ["flywheel_inertia"])
    if sheet.data["unknown_between"]:
        low, high = (end.measure() for end in sheet.data["unknown_between"].items())
        unknown = [
            symbol_of(name) for name in sheet.quantities if name in work.inputs - work.typed and sheet.mentions(name)
        ]
        text = work.say(
            "state_bounds", unknown=unknown[0] if len(unknown) == 1 else work.say("the_unknown"), low=low, high=high
        )
        sheet.describe(text, ["unknown_between"])
    sheet.sketch("layout", lambda view: schematic.draw(view, train))


def _cell(tree: Node) -> Any:
    return value_of(tree.name) if tree.op == "name" and not tree.name.startswith("torque_scale.") else Formula((tree,))


def _cycle(work: Work) -> None:
    sheet, laws = work.sheet, [machine.law for machine in work.train.machines]
    curves = [law for law in laws if isinstance(law, AngleCurve)]
    rules = {
        "start_together": len(curves) > 1,
        "power_at_mean_speed": any(curve.is_power for curve in curves),
        "at_mean_speed": any(
            isinstance(law, SpeedCurve) or (isinstance(law, Terms) and not law.is_constant) for law in laws
        ),
        "irregularity_meaning": True,
    }
    shaft, speed = speed_input(work)
    if speed in work.typed:
        sheet.describe(work.say("state_mean_speed", letter=shaft.letter, speed=equality_of(speed)), [speed])
    sheet.describe(sentences(work.say(rule) for rule, applies in rules.items() if applies), [])
    if sheet.data["irregularity"]:
        sheet.describe(work.say("irregularity_limit", limit=equality_of(limit_input(work))), ["irregularity"])


def _shafts(work: Work) -> Phrase | None:
    """None where the stages say all that there is to say."""
    train, say = work.train, work.say
    inertias = [work.stated(shaft.inertia) for shaft in train.shafts if shaft.inertia != ZERO]
    letters = [(shaft.letter, shaft.aside) for shaft in train.shafts]
    needs_list = any(shaft.aside is not NOTHING for shaft in train.shafts) or not (train.stages or inertias)
    parts = [say("state_shafts" if len(letters) > 1 else "state_shaft", shafts=letters)] if needs_list else []
    if inertias:
        key = "state_inertia" if len(inertias) == 1 else "state_inertias"
        heavy, light = (
            [each.letter for each in train.shafts if (each.inertia == ZERO) == role] for role in (False, True)
        )
        rest = say("others_light", letters=light) if light else ""
        key = "their_inertias" if parts and len(heavy) > 1 and not light else key
        apart = [machine.the for machine in train.machines if machine.kind == "drum"]
        apart += [say("the_flywheel")] * work.sheet.mentions("flywheel_inertia", "flywheel_shaft", "flywheel_needed")
        mounted = say("not_counting", parts=apart) if apart else say("all_mounted" if len(heavy) > 1 else "all_on_it")
        parts.append(say(key, letters=heavy, inertias=inertias, rest=rest, mounted=mounted))
    return sentences(parts) if parts else None


def _stage(work: Work, stage: Stage) -> Phrase:
    ends = {"source": stage.source.letter, "target": stage.target.letter}
    key = "at_efficiency" if stage.teeth else "with_efficiency"
    losses = work.say(key, value=work.stated(stage.efficiency)) if stage.efficiency != ONE else ""
    if stage.teeth:
        driver, driven = (work.stated(each) for each in stage.teeth)
        return work.say("state_gears", driver=driver, driven=driven, losses=losses, **ends)
    return work.say("state_stage", ratio=work.stated(stage.ratio or ONE), losses=losses, **ends)


def _stages(work: Work) -> Phrase:
    sheet, stages = work.sheet, work.train.stages
    parts = [_stage(work, stage) for stage in stages]
    if ratios := [name for stage in stages if stage.ratio for name in stage.ratio.names]:
        sheet.convention(work.say("ratio_meaning"), ratios)
    if all(stage.efficiency == ONE for stage in stages):
        parts.append(work.say("no_losses"))
    else:
        train = work.train
        accelerates = any(shaft.inertia != ZERO for shaft in train.shafts) or bool(work.phases)
        if accelerates or train.follows_power:
            inertias = work.say("inertias_too") if accelerates else ""
            flow = work.say("flow_actual" if train.follows_power else "flow_nominal", inertias=inertias)
            if sheet.data["power_flow"]:
                parts.append(flow)
            else:
                sheet.convention(flow, [name for stage in stages for name in stage.efficiency.names])
    return sentences(parts)


def _curve_grid(
    work: Work, columns: Sequence[tuple[str, str]], points: Sequence[Sequence[Node]], mark: str = ""
) -> Grid:
    """`columns` give each heading's word and quantity. The points are numbered, as their symbols are."""
    heads = [work.say("point_head")]
    heads += (work.say(f"{word}_head", symbol=Math(symbol(work.sheet, like, mark))) for word, like in columns)
    rows = [[number, *map(_cell, point)] for number, point in enumerate(points)]
    if len(points) > _WIDEST_TABLE:
        return Grid(heads, rows)
    first, *others = ([head, *(row[place] for row in rows)] for place, head in enumerate(heads))
    return Grid(first, others)


def _machine(work: Work, machine: Machine) -> tuple[Phrase, Grid | None]:
    law = machine.law
    own = {"letter": machine.shaft.letter, "machine": machine.the}
    if isinstance(law, Drum):
        return _drum(work, law, own), None
    own["acts"] = work.say(f"{machine.kind}_acts")
    if isinstance(law, AngleCurve):
        law = replace(law, points=tuple((x, y * law.scale) for x, y in law.points))
    trees = list(vars(law).values()) if isinstance(law, Terms) else [y for _, y in law.points]
    scales = [name for tree in trees for name in tree.names if name.startswith("torque_scale.")]
    level: Phrase | str = ""
    if scales and scales[0] in work.typed:
        level = work.say("state_level", level=equality_of(scales[0]))
    elif scales and isinstance(law, (SpeedCurve, AngleCurve)) and len(law.points) > 2:
        level = work.say("unknown_level", level=symbol_of(scales[0]))
    torque, speed = work.letter("torque", machine.mark), work.letter("shaft_speed", machine.shaft.mark)
    if isinstance(law, AngleCurve):
        heads = ("angle", "point_angle"), (("power", "point_power") if law.is_power else ("torque", "point_torque"))
        key = "state_power_cycle" if law.is_power else "state_torque_cycle"
        own["acts"] = work.say("takes_power") if law.is_power and not machine.drives else own["acts"]
        return sentences([work.say(key, **own), level]), _curve_grid(work, heads, law.points, machine.mark)
    if isinstance(law, SpeedCurve):
        if len(law.points) > 2:
            heads = ("speed", "point_speed"), ("torque", "point_torque")
            return sentences([work.say("state_curve", **own), level]), _curve_grid(
                work, heads, law.points, machine.mark
            )
        first, second = (_point(work, point) for point in law.points)
        return sentences([work.say("state_line", first=first, second=second, **own), level]), None
    if law.power != ZERO:
        own["acts"] = work.say("motor_acts" if machine.drives else "takes_power")
        return work.say("state_power", power=work.stated(law.power), **own), None
    if law.is_constant:
        return sentences([work.say("state_constant", torque=work.stated(law.constant), **own), level]), None
    formula = Formula((torque, at_speed(law, speed)))
    values = [work.stated(tree) for tree in trees if tree != ZERO]
    return work.say("state_polynomial", formula=formula, values=values, **own), None


def _point(work: Work, point: Point) -> Phrase:
    speed, torque = point
    amount = work.say("zero") if torque == ZERO else work.stated(torque)
    return (
        work.say("point_at_rest", torque=amount)
        if speed == ZERO
        else work.say("point_at", torque=amount, speed=work.stated(speed))
    )


def _drum(work: Work, drum: Drum, own: dict[str, Any]) -> Phrase:
    body = work.say("of_mass" if drum.mass else "of_weight", value=work.stated(drum.mass or drum.weight or ZERO))
    rough = work.say("smooth" if drum.friction == ZERO else "with_friction", value=work.stated(drum.friction))
    key = "state_hoist" if drum.is_hoist else "state_drag" if drum.incline == ZERO else "state_haul"
    return work.say(
        key, radius=work.stated(drum.radius), body=body, angle=work.stated(drum.incline), rough=rough, **own
    )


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
        return work.say("state_clutch", capacity=work.stated(clutch.capacity), **ends)
    return work.say("state_dog_clutch", **ends)


def _fluid_unit(work: Work, unit: FluidUnit) -> None:
    fillers = {"source": unit.source.letter, "target": unit.target.letter, "speed": work.stated(unit.test_speed)}
    heads = (("ratio", "table_ratio") if unit.torque_ratio else ("slip", "table_slip")), ("torque", "table_torque")
    grid, text = _curve_grid(work, heads, unit.torque), work.say(f"state_{unit.name}", **fillers)
    first, second = ([work.number(x) for x, _ in table] for table in (unit.torque, unit.torque_ratio))
    if first == second:
        points = [(*point, ratio) for point, (_, ratio) in zip(unit.torque, unit.torque_ratio, strict=True)]
        grid = _curve_grid(work, (*heads, ("multiplier", "table_multiplier")), points)
        text = sentences([text, work.say("state_multiplier")])
    work.sheet.describe(text, [unit.name], grid)
    if second and first != second:
        grid = _curve_grid(work, (("ratio", "ratio_abscissa"), ("multiplier", "table_multiplier")), unit.torque_ratio)
        work.sheet.describe(work.say("state_multiplier"), [f"{unit.name}.torque_ratio"], grid)
