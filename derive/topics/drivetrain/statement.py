"""The train in words, as a question paper states it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.operators.worksheet import NOTHING, named
from derive.planner.sheet import Formula, Grid, equality_of, symbol_of
from derive.text.inline import Inlines, Math, capitalised, source
from derive.text.phrases import Phrase
from derive.topics.drivetrain.drive import Drive, sentences
from derive.topics.drivetrain.figures import schematic
from derive.topics.drivetrain.programme import describe_phases
from derive.topics.drivetrain.reduction import at_speed
from derive.topics.drivetrain.train import AngleCurve, Clutch, Drum, FluidUnit, HeldSpeed, Machine, Stage, TorqueTerms

_WIDEST_TABLE = 7


def describe(work: Drive, unknown: Sequence[str]) -> None:
    sheet, train = work.sheet, work.train
    shafts, unworded = _shafts(work), ["shafts", "reference_shaft", "power_flow"]
    if shafts:
        sheet.describe(shafts, unworded[:2] if train.stages else unworded)
    if train.stages:
        sheet.describe(_stages(work), ["stages", *(unworded[2:] if shafts else unworded)])
    if train.clutch:
        sheet.describe(_clutch(work, train.clutch), ["clutch"])
    for machine in train.machines:
        text, grid = _machine(work, machine)
        is_first = machine is train.machines[0] and bool(shafts) + len(train.stages) > 1
        sheet.describe(text, [f"{machine.kind}s.{machine.name}"], grid, starts_afresh=is_first)
    if train.fluid_unit:
        _fluid_unit(work, train.fluid_unit)
    if sheet.data.raw.get("reversible") is not None:
        sheet.describe(work.say("state_reversible" if train.is_reversible else "state_one_way"), ["reversible"])
    if any(isinstance(machine.law, AngleCurve) for machine in train.machines):
        _cycle(work)
    if any(name.startswith("equivalent_torque.") for name in sheet.asked):
        work.define("torques_unsigned")
    if train.phases:
        describe_phases(work)
    has_inertia = not all(shaft.is_light for shaft in train.shafts)
    may_be_zero = has_inertia and {"flywheel_inertia", "flywheel_needed"} <= set(sheet.asked)
    mounted = work.say("state_flywheel", letter=train.flywheel.shaft.letter)
    flywheel = sentences([mounted, work.say("zero_if_none") if may_be_zero else ""])
    if sheet.data["flywheel_shaft"]:
        sheet.describe(flywheel, ["flywheel_shaft"])
    elif len(train.shafts) > 1 or may_be_zero:
        sheet.convention(flywheel, ["flywheel_inertia"])
    if ends := [end.measure() for end in sheet.data["unknown_between"].items()]:
        sought = [symbol_of(name) for name in unknown if sheet.mentions(name)]
        which = sought[0] if len(sought) == 1 else work.say("the_unknown")
        sheet.describe(work.say("state_bounds", unknown=which, low=ends[0], high=ends[1]), ["unknown_between"])
    sheet.sketch("layout", lambda view: schematic.draw(view, train))


def _cycle(work: Drive) -> None:
    sheet, train, laws = work.sheet, work.train, [machine.law for machine in work.train.machines]
    curves = [law for law in laws if isinstance(law, AngleCurve)]
    terms = [law.resistance if isinstance(law, Drum) else law for law in laws if law not in curves]
    rules = {
        "irregularity_meaning": True,
        "start_together": len(curves) > 1,
        "power_at_mean_speed": any(curve.is_power for curve in curves),
        "at_mean_speed": not all(isinstance(law, TorqueTerms) and law.is_constant for law in terms),
    }
    if train.mean_speed and sheet.is_known(speed := train.mean_speed[1].name):
        sheet.describe(work.pose("state_mean_speed", letter=train.mean_speed[0].letter, speed=node(speed)), [speed])
    for rule in (rule for rule, applies in rules.items() if applies):
        work.define(rule)
    if train.irregularity and sheet.data["irregularity"]:
        sheet.describe(work.pose("irregularity_limit", limit=train.irregularity), ["irregularity"])


def _shafts(work: Drive) -> Phrase | None:
    """None where the stages say all that there is to say."""
    train, say = work.train, work.pose
    heavy = [each for each in train.shafts if each.inertia != ZERO]
    light = [each.letter for each in train.shafts if each.is_light]
    has_asides = any(shaft.aside is not NOTHING for shaft in train.shafts)
    needs_list = has_asides or (not train.stages and len(light) == len(train.shafts))
    letters = [(shaft.letter, shaft.aside) for shaft in train.shafts]
    parts = [say("state_shafts" if letters[1:] else "state_shaft", shafts=letters)] if needs_list else []
    if heavy:
        several = "their_inertias" if parts and len(heavy) == len(letters) else "state_inertias"
        apart = [drum.the for drum in train.drums if drum.shaft in heavy]
        apart += [train.flywheel.the] * work.sheet.mentions("flywheel_inertia", "flywheel_shaft", "flywheel_needed")
        mounted = say("not_counting", parts=apart) if apart else ""
        lists = {"letters": [each.letter for each in heavy], "inertias": [each.inertia for each in heavy]}
        rest = say("others_light", letters=light) if light else ""
        parts.append(say(several if heavy[1:] else "state_inertia", rest=rest, mounted=mounted, **lists))
    parts += (say("state_rotor", letter=x.letter, mass=x.rotor[0], radius=x.rotor[1]) for x in train.shafts if x.rotor)
    return sentences(parts) if parts else None


def _stage(work: Drive, stage: Stage) -> Phrase:
    key = "at_efficiency" if stage.teeth else "with_efficiency"
    losses = work.pose(key, value=stage.efficiency) if stage.efficiency != ONE else ""
    own: dict[str, Any] = {"source": stage.source.letter, "target": stage.target.letter, "losses": losses}
    own["means"] = work.say("by_belt") if stage.is_belt else ""
    if stage.teeth:
        return work.pose("state_gears", driver=stage.teeth[0], driven=stage.teeth[1], **own)
    return work.pose("state_stage", ratio=stage.ratio or ONE, **own)


def _stages(work: Drive) -> Phrase:
    sheet, train, parts = work.sheet, work.train, [_stage(work, stage) for stage in work.train.stages]
    if ratios := [stage.ratio.name for stage in train.stages if stage.ratio]:
        sheet.convention(work.say("ratio_meaning"), ratios, is_definition=True)
    efficiencies = [name for stage in train.stages for name in stage.efficiency.names]
    accelerates = train.phases or not all(shaft.is_light for shaft in train.shafts)
    inertias = work.say("inertias_too") if accelerates else ""
    if not efficiencies:
        parts.append(work.say("no_losses"))
    elif train.follows_power:
        parts.append(work.say("flow_actual", inertias=inertias))
    elif accelerates:
        sheet.convention(work.say("flow_nominal"), efficiencies, is_definition=True)
    return sentences(parts)


def _curve_grid(work: Drive, columns: Mapping[str, str], points: Sequence[Sequence[Node]], mark: str = "") -> Grid:
    """`columns` give each heading's word and quantity. The points are numbered, as their symbols are."""

    def cell(tree: Node) -> Any:
        return Formula((tree,)) if tree.name.startswith("torque_scale.") else work.shown(tree)

    symbols = {word: Math(named(work.sheet, like, mark)["symbol"]) for word, like in columns.items()}
    if "speed" in symbols:
        speed = work.sheet.catalogue.pattern("point_speed").changed(symbol=symbols["speed"].latex)
        symbols["speed"] = Math(speed.symbol_in(work.sheet.measure(points[-1][0].name).unit))
    heads = [work.say("point_head"), *(work.say(f"{word}_head", symbol=symbol) for word, symbol in symbols.items())]
    rows = [[number, *map(cell, point)] for number, point in enumerate(points)]
    first, *others = zip(heads, *rows, strict=True)
    return Grid(heads, rows) if len(points) > _WIDEST_TABLE else Grid(first, others)


@dataclass(frozen=True)
class _SentenceOpening:
    words: Phrase

    def inlines(self, language: str) -> Inlines:
        return capitalised(self.words.inlines(language))

    def text(self, language: str) -> str:
        return source(self.inlines(language))


def _subject(work: Drive, machine: Machine) -> Phrase | _SentenceOpening:
    """The machine and its shaft, put so that successive sentences do not all begin alike."""
    earlier, letter = work.train.machines[: work.train.machines.index(machine)], machine.shaft.letter
    if len(work.train.shafts) == 1:
        return _SentenceOpening(machine.the)
    if not earlier:
        return work.say("placed_first", machine=machine.the, letter=letter)
    key = "placed_alike" if earlier[-1].shaft is machine.shaft else "placed_next"
    return work.say(key, machine=_SentenceOpening(machine.the), letter=letter)


def _machine(work: Drive, machine: Machine) -> tuple[Phrase, Grid | None]:
    law, own = machine.law, {"subject": _subject(work, machine)}
    if isinstance(law, Drum):
        return _drum(work, machine, law), None
    if isinstance(law, HeldSpeed):
        return work.pose("state_held", speed=law.speed, **own), None
    by_power = machine.power != ZERO or (isinstance(law, AngleCurve) and law.is_power)
    own["acts"] = work.say("takes_power" if by_power and not machine.drives else f"{machine.kind}_acts")
    scale = law.scale if isinstance(law, AngleCurve) else ONE
    points = [] if isinstance(law, TorqueTerms) else [(x, y * scale) for x, y in law.points]
    trees = law if isinstance(law, TorqueTerms) else [y for _, y in points]
    level: Phrase | str = next((name for tree in trees for name in tree.names if name.startswith("torque_scale.")), "")
    if isinstance(level, str) and level:
        unknown = work.say("unknown_level", level=symbol_of(level)) if points[2:] else ""
        level = work.say("state_level", level=equality_of(level)) if work.sheet.is_known(level) else unknown
    grid, up = None, "power" if by_power else "torque"
    if isinstance(law, AngleCurve) or machine.corners:
        across = "speed" if machine.corners else "angle"
        text = work.say("state_curve" if machine.corners else f"state_{up}_cycle", **own)
        grid = _curve_grid(work, {word: f"point_{word}" for word in (across, up)}, points, machine.mark)
    elif not isinstance(law, TorqueTerms):
        key = "state_proportional" if points[0] == (ZERO, ZERO) else "state_line"
        text = work.say(key, first=_point(work, *points[0]), second=_point(work, *points[1]), **own)
    elif by_power or law.is_constant:
        text = work.pose("state_power" if by_power else "state_constant", power=law.power, torque=law.constant, **own)
    else:
        sides = work.letter("torque", machine.mark), at_speed(work, law, work.letter("shaft_speed", machine.shaft.mark))
        text = work.pose("state_polynomial", formula=Formula(sides), values=[x for x in law if x != ZERO], **own)
    return sentences([text, level]), grid


def _point(work: Drive, speed: Node, torque: Node) -> Phrase:
    amount = work.say("zero") if torque == ZERO else torque
    return work.pose("point_at_rest" if speed == ZERO else "point_at", torque=amount, speed=speed)


def _drum(work: Drive, machine: Machine, drum: Drum) -> Phrase:
    own = {"letter": machine.shaft.letter, "machine": machine.the, "radius": drum.radius}
    own["body"] = work.pose("of_weight" if drum.by_weight else "of_mass", value=drum.body)
    own["angle"] = work.pose("by_rise", rise=drum.incline) if drum.by_rise else drum.incline
    force, has_force = drum.resistance, drum.resistance != TorqueTerms()
    own["means"] = work.say("a_drum" if drum.friction != ZERO and not has_force else "a_drum_or_wheel")
    smooth = "" if has_force else work.say("smooth")
    own["rough"] = work.pose("with_friction", value=drum.friction) if drum.friction != ZERO else smooth
    rise = work.sheet.values.get(drum.incline.name, 0)
    slope = "haul" if rise >= 0 else "fall" if math.isclose(rise, -1 if drum.by_rise else -math.pi / 2) else "descent"
    parts = [work.pose(f"state_{'hoist' if drum.is_hoist else 'drag' if drum.incline == ZERO else slope}", **own)]
    parts += [work.say("backstop")] if drum.is_hoist and not work.train.is_reversible else []
    if has_force:
        sides = work.letter("resistance", machine.mark), at_speed(work, force, work.letter("velocity", machine.mark))
        key = "state_resistance" if force.is_constant else "state_resistance_law"
        key = "state_specific_resistance" if drum.by_mass else key
        parts.append(work.pose(key, formula=Formula(sides), values=[x for x in force if x != ZERO]))
    return sentences(parts)


def _clutch(work: Drive, clutch: Clutch) -> Phrase:
    ends = {"source": clutch.source.letter, "target": clutch.target.letter}
    if clutch.options:
        factor = clutch.service_factor
        margin = work.say("times_factor", factor=work.shown(factor)) if factor != ONE else ""
        return work.say("state_clutch_options", options=list(map(work.shown, clutch.options)), margin=margin, **ends)
    if clutch.capacity:
        return work.pose("state_clutch", capacity=clutch.capacity, **ends)
    return work.say("state_dog_clutch", **ends)


def _fluid_unit(work: Drive, unit: FluidUnit) -> None:
    fillers = {"source": unit.source.letter, "target": unit.target.letter, "speed": unit.test_speed}
    heads = {word: f"table_{word}" for word in ("ratio" if unit.torque_ratio else "slip", "torque")}
    grid, text = _curve_grid(work, heads, unit.torque), work.pose(f"state_{unit.name}", **fillers)
    first, second = ([work.number(x) for x, _ in table] for table in (unit.torque, unit.torque_ratio))
    if first == second:
        points = [(*point, ratio) for point, (_, ratio) in zip(unit.torque, unit.torque_ratio, strict=True)]
        grid = _curve_grid(work, heads | {"multiplier": "table_multiplier"}, points)
        text = sentences([text, work.say("state_multiplier")])
    work.sheet.describe(text, [unit.name], grid)
    work.define("fluid_meaning")
    if second and first != second:
        grid = _curve_grid(work, {"ratio": "ratio_abscissa", "multiplier": "table_multiplier"}, unit.torque_ratio)
        work.sheet.describe(work.say("state_multiplier"), [f"{unit.name}.torque_ratio"], grid)
