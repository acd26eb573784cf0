"""What a clutch can carry, and what it must carry in order to hold."""

from __future__ import annotations

from derive.formulas.tree import ZERO, Node
from derive.text.phrases import Phrase
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.balance import equilibria, net_root, reduced_laws, side_torque
from derive.topics.drivetrain.polynomials import NOISE, Torque
from derive.topics.drivetrain.regimes import Regime, in_numbers, whole
from derive.topics.drivetrain.train import DRIVEN, DRIVING
from derive.topics.drivetrain.work import Found, Tag, Work, key_of

SIDE_INERTIAS = ("driving_inertia", "driven_inertia")


def capacity(work: Work) -> Node | None:
    """None for a clutch that never slips."""
    clutch = work.train.clutch
    if not clutch or not clutch.options:
        return clutch.capacity if clutch else None
    with work.sheet.chapter(0):
        return work.once("capacity", lambda: _selected(work, clutch.options, clutch.service_factor))


def _selected(work: Work, options: tuple[Node, ...], service_factor: Node) -> Node:
    stable = [each for each in equilibria(work, whole(work.train, brakes=False)) if each.is_stable]
    if not stable:
        raise work.refusal("no_running_torque", "capacity_options", "capacity", "clutch")
    speed = net_root(work, stable[-1].net, stable[-1].speed)
    running = side_torque(work, stable[-1].net.regime, DRIVEN, speed, work.say("in_service"))
    size = running if work.number(running) >= 0 else -running
    least = work.find(Tag(""), "least_capacity", service_factor=service_factor, resisting_torque=size)
    enough = [option for option in options if not exceeds(work.number(least), work.number(option))]
    if not enough:
        needed = work.sheet.measure(options[0].name, work.number(least))
        raise work.refusal("no_option_suffices", "capacity_options", "capacity", "clutch", needed=needed)
    text = work.say("clutch_selected", least=work.quote(least), options=[work.shown(each) for each in options])
    return work.state(Tag("", like="capacity"), min(map(work.number, enough)), text, least.names)


def exceeds(torque: float, limit: float) -> bool:
    return abs(torque) > limit * (1 + 100 * NOISE)


def side_inertias(work: Work, regime: Regime) -> dict[str, Node]:
    return {
        like: reduction.inertia(work, regime.group.part(work.train, side).shafts, regime.against, like)
        for side, like in enumerate(SIDE_INERTIAS)
    }


def side_torques(work: Work, regime: Regime) -> tuple[Torque, Torque]:
    """In numbers: what drives the driving side, and what resists on the driven side."""
    result = []
    for side, sign in ((DRIVING, 1), (DRIVEN, -1)):
        sums = [
            sum((in_numbers(work, terms) for terms in laws), Torque())
            for laws in reduced_laws(work, regime.part(work.train, side))
        ]
        result.append((sums[0] - sums[1]) * sign)
    return result[0], result[1]


def needed_curve(work: Work, regime: Regime) -> Torque:
    """In numbers: the torque that keeps the two sides together, against their speed."""
    first, second = map(work.number, side_inertias(work, regime).values())
    if not first + second:
        raise work.no_inertia()
    driving, resisting = side_torques(work, regime)
    return (driving * second + resisting * first) * (1 / (first + second))


def needed_torque(work: Work, regime: Regime, speed: Node, when: Phrase, because: tuple[str, ...] = ()) -> Found:
    """The torque that the clutch must carry at this speed for both sides to keep together."""
    driving, resisting = (side_torque(work, regime, side, speed, when) for side in (DRIVING, DRIVEN))
    pull, drag = work.number(driving), work.number(resisting)
    if speed == ZERO and pull <= drag:
        held = driving if pull >= 0 else resisting if drag < 0 else ZERO
        text = work.say("cannot_start", driving=work.quote(driving), resisting=work.quote(resisting))
        return Found(held, (work.note(f"stuck/{key_of(driving, resisting)}", text),))
    return shared_torque(work, regime, driving, resisting, when, because)


def shared_torque(
    work: Work, regime: Regime, driving: Node, resisting: Node, when: Phrase, because: tuple[str, ...]
) -> Found:
    inertias = side_inertias(work, regime)
    if not sum(map(work.number, inertias.values())):
        raise work.no_inertia()
    tag = Tag(key_of(driving, resisting, *inertias.values()), of=when)
    torques = {"driving_torque": driving, "resisting_torque": resisting}
    return Found(work.find(tag, "needed_torque", torques, inertias, because=because))


def verdict(work: Work, needed: Found, occasion: str) -> Found:
    """Whether the clutch slips under this torque, with the note that compares the two."""
    limit = capacity(work)
    if limit is None:
        return Found(False, (work.note("never_slips", work.say("never_slips")),))
    slips = exceeds(work.number(needed.value), work.number(limit))
    text = work.say(
        "clutch_slips" if slips else "clutch_idle" if needed.value == ZERO else "clutch_holds",
        occasion=work.say(occasion),
        needed=work.quote(needed.value),
        capacity=work.quote(limit),
    )
    return Found(slips, (work.note(f"{occasion}/{key_of(needed.value)}", text, needs=needed.because),))
