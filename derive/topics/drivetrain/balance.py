"""The net torque on a group of shafts, and the speeds at which it vanishes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.formulas.tree import ZERO, Node, node
from derive.planner.facts import Formula
from derive.text.phrases import Phrase
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.polynomials import Torque, is_same, just_past
from derive.topics.drivetrain.reduction import has_corners
from derive.topics.drivetrain.regimes import Group, Regime, in_numbers, regime_at, whole
from derive.topics.drivetrain.rows import NOTHING
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Terms, joined_to
from derive.topics.drivetrain.work import Series, Tag, Work, key_of

SPEED = node("speed")


@dataclass(frozen=True)
class Net:
    """The net torque within one regime. Its terms in the speed count as resisting, so `terms` negates them."""

    regime: Regime
    series: Series
    terms: Terms
    torque: Torque
    note: str
    of: Phrase | None

    @property
    def key(self) -> str:
        return self.series.key

    @property
    def bindings(self) -> dict[str, Node]:
        terms = self.terms
        return {
            "net_constant": terms.constant,
            "net_slope": -terms.slope,
            "net_curvature": -terms.curvature,
            "net_power": terms.power,
        }

    def tag(self, suffix: str = "", like: str = "") -> Tag:
        return Tag(self.series.key + suffix, of=self.of, like=like, series=self.series)


def at_speed(terms: Terms, speed: Node) -> Node:
    size = -terms.power if terms.power.op == "negative" else terms.power
    power = ZERO if size == ZERO else size / speed if size is terms.power else -(size / speed)
    return terms.constant + terms.slope * speed + terms.curvature * speed**2 + power


def who(work: Work, group: Group) -> Phrase:
    return work.say("the_train" if group.side is None else "driving_side" if group.side == DRIVING else "driven_side")


def side_mark(work: Work, group: Group) -> str:
    """A side that moves on its own goes by its shaft at the coupling."""
    coupling = work.train.coupling
    return "" if group.side is None or not coupling else (coupling.source, coupling.target)[group.side].mark


def reduced_laws(work: Work, regime: Regime) -> tuple[list[Terms], list[Terms]]:
    """The reduced laws of what drives, and of what resists."""
    laws = [(each.drives, reduction.reduced_terms(work, each, at, regime.against)) for each, at in regime.stretches]
    return [terms for drives, terms in laws if drives], [terms for drives, terms in laws if not drives]


def net_of(work: Work, regime: Regime) -> Net:
    return work.once(regime, lambda: _added_up(work, regime))


def _added_up(work: Work, regime: Regime) -> Net:
    push = regime.group.push
    driving, resisting = reduced_laws(work, regime)
    if push != ZERO:
        (resisting if push.op == "negative" else driving).append(Terms(-push if push.op == "negative" else push))
    key = "|".join(key_of(*(at_speed(terms, SPEED) for terms in laws)) for laws in (driving, resisting))
    is_constant = all(terms.is_constant for terms in (*driving, *resisting))
    step, side, parts = work.step(key, NOTHING), work.say("on_side", who=who(work, regime.group)), []
    series = Series(key, side_mark(work, regime.group))
    for part in ("constant", "slope", "curvature", "power"):
        pulling, dragging = (
            [tree for terms in laws if (tree := getattr(terms, part)) != ZERO] for laws in (driving, resisting)
        )
        # A motor's term that was typed negative gets a positive letter of its own, as the closed forms expect.
        keep = is_constant or (part in ("slope", "curvature") and any(tree.op != "negative" for tree in pulling))
        if part in ("slope", "curvature"):
            # A motor that weakens with speed adds to the fall.
            dragging += [-tree for tree in pulling if tree.op == "negative"]
            pulling = [tree for tree in pulling if tree.op != "negative"]
        # A net power that resists is written with a minus sign, and so is positive too.
        resists = part == "power" and sum(map(work.number, pulling)) < sum(map(work.number, dragging))
        pulling, dragging = (dragging, pulling) if resists else (pulling, dragging)
        tag = Tag(key, of=side, like="net_torque" if is_constant else "", series=series)
        lists = {f"driving_{part}": pulling, f"resisting_{part}": dragging}
        total = work.find(tag, f"net_{part}", lists, step=step, keep=keep)
        parts.append(-total if resists else total)
        if is_constant:
            parts += [ZERO] * 3
            break
    terms = Terms(parts[0], -parts[1], -parts[2], parts[3])
    formula = at_speed(terms, SPEED)
    numbers = tuple(name for name in formula.names if name != SPEED.name)
    step.text = _introduction(work, regime, None if is_constant else Formula((node("net_torque"), formula)))
    if is_constant:
        note = work.note(key, NOTHING, needs=numbers, step=step)
    else:
        note = work.note(key, work.say("in_si"), Formula((node("net_torque"), formula), numbers), step=step)
    of = None if regime.group.side is None else work.say(("of_driving_side", "of_driven_side")[regime.group.side])
    return Net(regime, series, terms, in_numbers(work, terms), note, of)


def _introduction(work: Work, regime: Regime, formula: Formula | None) -> Phrase:
    """Its `close` is filled in at the end, when it is known whether any lines follow."""
    group = regime.group
    acting: list[Any] = [
        (each.the, work.say("bracketed", text=reduction.stretch_words(work, each, at)) if has_corners(each) else "")
        for each, at in regime.stretches
    ]
    acting += [work.say("slipping_clutch")] if group.push != ZERO else []
    backwards = [stage.the for stage in work.train.stages if stage in regime.against]
    flow = work.say("flows_backwards", stages=backwards) if backwards else ""
    if not acting:
        return work.say("no_torque", who=who(work, group))
    is_plain = group == whole(work.train) and not any(map(has_corners, group.machines))
    side = "" if group.side is None else (" ", work.say("on_side", who=who(work, group)))
    lead = work.say(
        "the_net_torque" if is_plain else "counting" if len(acting) > 1 else "only", acting=acting, side=side
    )
    fillers = {"lead": lead, "flow": flow, "close": "."}
    return (
        work.say("net_torque_from", formula=formula, **fillers) if formula else work.say("net_constant_from", **fillers)
    )


def net_at(work: Work, group: Group, speed: float, rising: bool = True, moving: bool = False) -> Net:
    return net_of(work, regime_at(work, group, speed, rising, moving))


def nets(work: Work, group: Group) -> Iterator[Net]:
    """Every regime of steady running, from rest upwards."""
    speed = 0.0
    while speed < math.inf:
        yield (net := net_at(work, group, speed))
        speed = net.regime.high.speed


def root_of(
    work: Work, terms: Terms, torque: Torque, value: float, tag: Tag, because: Sequence[str], step: Phrase | None = None
) -> Node:
    """The root of `terms` that lies at `value`, by the formula that suits its degree."""
    if not value:
        return ZERO
    live = Terms(
        *(tree if size else ZERO for tree, size in zip(vars(terms).values(), vars(torque).values(), strict=True))
    )
    if torque.power and torque.curvature:
        needs = [*because, *(name for tree in vars(terms).values() for name in tree.names)]
        return work.state(
            Tag(tag.key, tag.index, tag.of, tag.like or "balance_speed", tag.series), value, work.say("cubic"), needs
        )
    parts = [live.power, live.constant, live.slope] if torque.power else [live.constant, live.slope, live.curvature]
    constant, linear, square = parts if parts[0] != ZERO else (*parts[1:], ZERO)
    is_stable = torque.gradient(value) <= 0
    if torque.power and ZERO not in parts:
        known = {"net_constant": live.constant, "net_slope": -live.slope, "net_power": live.power}
        law, step = "stable_power_root" if is_stable else "unstable_power_root", step or work.say("power_root")
        return work.find(tag, law, known, because=because, step=step)
    if square == ZERO:
        law = "line_root"
    elif linear == ZERO:
        law = "square_root"
    else:
        law = "stable_root" if is_stable else "unstable_root"
    step = step or (work.say("power_root") if torque.power else None)
    return work.find(
        tag, law, because=because, step=step, net_constant=constant, net_slope=-linear, net_curvature=-square
    )


def net_root(work: Work, net: Net, value: float) -> Node:
    is_stable = net.torque.gradient(value) <= 0
    place = str(min(enumerate(net.torque.roots()), key=lambda each: abs(each[1] - value))[0])
    tag = net.tag("/" + place, "balance_speed" if work.phases else "operating_speed" if is_stable else "unstable_speed")
    root = root_of(work, net.terms, net.torque, value, tag, because=[net.note])
    if work.is_trial:
        return root
    driving, resisting = reduced_laws(work, net.regime)
    if is_stable and driving and root.names and net.regime.group.push == ZERO and not work.sheet.checks:
        totals = [sum((at_speed(terms, root) for terms in laws), ZERO) for laws in (driving, resisting)]
        work.offer_check(driving[0].constant, "torque_balance", driving_total=totals[0], resisting_total=totals[1])
    return root


def confirm_flow(work: Work, net: Net, speed: Node, inertia: Node | None) -> None:
    """Show that each stage that was supposed to run backwards does. With no `inertia`, the speed is steady."""
    regime, train = net.regime, work.train
    for stage in (each for each in train.stages if each in regime.against):
        links = [
            link for link in train.links if link is not stage and {link.source, link.target} <= {*regime.group.shafts}
        ]
        beyond = joined_to(stage.target, links)
        far = replace(regime, stretches=tuple(each for each in regime.stretches if each[0].shaft in beyond))
        driving, resisting = ([at_speed(terms, speed) for terms in laws] for laws in reduced_laws(work, far))
        if train.coupling and (train.coupling.source, train.coupling.target)[regime.group.side == DRIVEN] in beyond:
            driving.append(regime.group.push)
        tag, known = (
            Tag(f"{stage.mark}/{net.key}/{key_of(speed)}", stage.mark),
            {"far_inertia": ZERO, "acceleration": ZERO},
        )
        if inertia:
            rate = net.tag("/" + key_of(inertia, *([] if net.terms.is_constant else [speed])))
            known["acceleration"] = work.find(
                rate, "equation_of_motion", net_torque=at_speed(net.terms, speed), equivalent_inertia=inertia
            )
            known["far_inertia"] = reduction.inertia(work, beyond, regime.against, "far_inertia")
        torque = work.find(tag, "mesh_torque", known, keep=True, motor_torque=driving, load_torque=resisting)
        if work.number(torque) < 0:
            note = work.note(f"flow/{tag.key}", work.say("flow_confirmed", stage=stage.the), needs=torque.names)
            work.sheet.attach(note, [net.note])


@dataclass(frozen=True)
class Equilibrium:
    net: Net
    speed: float
    is_stable: bool


def equilibria(work: Work, group: Group) -> list[Equilibrium]:
    """The positive speeds at which the net torque is zero, in rising order."""

    def found() -> list[Equilibrium]:
        result: list[Equilibrium] = []
        regimes = list(nets(work, group))
        for net, following in zip(regimes, [*regimes[1:], regimes[-1]], strict=True):
            low, high = net.regime.low.speed, net.regime.high.speed
            for speed in net.torque.roots():
                if just_past(low, True) < speed <= just_past(high, True):
                    above = following if is_same(speed, high) else net
                    is_stable = net.torque.gradient(speed) < 0 and above.torque.gradient(speed) < 0
                    result.append(Equilibrium(net, speed, is_stable))
        return result

    return work.once(("equilibria", group), found)


def side_torque(work: Work, regime: Regime, side: int, speed: Node, when: Phrase | None = None) -> Node:
    """What drives the driving side, net, or what resists on the driven side, at a speed."""
    both = reduced_laws(work, regime.part(work.train, side))
    driving, resisting = ([at_speed(terms, speed) for terms in laws] for laws in both)
    when = None if all(terms.is_constant for laws in both for terms in laws) else when
    law = "driving_torque" if side == DRIVING else "resisting_torque"
    key = f"{key_of(*driving)}|{key_of(*resisting)}"
    return work.find(Tag(key, of=when), law, keep=True, motor_torque=driving, load_torque=resisting)
