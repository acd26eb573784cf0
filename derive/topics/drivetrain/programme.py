"""The phases of a transient in words, as a question paper states them."""

from __future__ import annotations

from derive.formulas.tree import ZERO
from derive.text.phrases import Phrase
from derive.topics.drivetrain.drive import Drive, sentences
from derive.topics.drivetrain.train import Clutch, Element, Machine, Phase, Stage


def describe_phases(work: Drive) -> None:
    train = work.train
    covers = ["phases", *(f"shafts.{shaft.name}.initial_speed" for shaft in train.shafts)]
    covers += (f"drums.{drum.name}.initial_velocity" for drum in train.drums)
    story = sentences([_opening(work), *(_phase(work, phase) for phase in train.phases)])
    work.sheet.describe(story, covers, starts_afresh=len(train.phases) > 1)
    for rule in _timing(work):
        work.define(rule)


def switch_words(work: Drive, phase: Phase) -> list[Phrase]:
    def words(element: Element, state: str) -> Phrase:
        kind = element.kind if isinstance(element, Machine) else "clutch" if isinstance(element, Clutch) else "stage"
        state = "open" if (kind, state, phase.number) == ("clutch", "off", 1) else state
        return work.say(f"{kind}_{state}", what=element.the)

    changes = [(each, "off") for each in phase.switched_off] + [(each, "on") for each in phase.switched_on]
    return [words(each, state) for each, state in changes if state == "off" or not isinstance(each, Stage)]


def _opening(work: Drive) -> Phrase:
    train, first = work.train, work.train.phases[0]
    turning = [
        work.pose("moves_at" if own in train.drums else "turns_at", machine=own.the, letter=own.shaft.letter, speed=x)
        for own, x in train.initial_speeds.items()
        if x != ZERO
    ]
    turning += [work.say("holds_its_speed", machine=first.group.holder.the)] if first.group.holder else []
    sides = {train.side(each.shaft) for each in (*train.initial_speeds, first.group.holder) if each}
    rest = work.say("other_side_rests") if train.clutch and len(sides) == 1 else ""
    start = work.say("begins_turning", speeds=turning, rest=rest) if turning else work.say("begins_at_rest")
    released = [each for each in train.machines if each.kind == "brake" and each not in first.switched_on]
    states = [work.say("clutch_engaged")] * (first.is_engaged and train.clutch not in first.switched_on)
    states += [work.say("brake_released", brake=each.the) for each in released]
    return work.say("state_start", start=start, extras=work.say("with_state", states=states) if states else "")


def _is_timed(work: Drive, phase: Phase) -> bool:
    """Whether an answer rests on just when the phase counts as over."""
    kinds = {each.kind for each in work.answers if each.phase in (phase, None)}
    return not work.sheet.asked or not kinds.isdisjoint(("total_time", "time", "turns", "distance", "slip_energy"))


def _phase(work: Drive, phase: Phase) -> Phrase:
    is_share = phase.until.endswith("fraction") or phase.until == "steady"
    has_band = phase.until == "steady" and (work.sheet.fact(phase.limit.name).path or _is_timed(work, phase))
    limit = work.shown(phase.limit) if is_share else phase.limit
    watched = {"letter": phase.watch.letter, "machine": phase.drum.the if phase.drum else ""}
    ending = work.pose("ends_in_band" if has_band else f"ends_{phase.until}", limit=limit, **watched)
    changes = switch_words(work, phase)
    key = ("state_phase" if work.train.phases[1:] else "only_phase") + "_changes" * bool(changes)
    key = "only_phase_on" if key == "only_phase" and (work.train.initial_speeds or phase.group.holder) else key
    return work.say(key, phase=phase.the, changes=changes, ending=ending)


def _timing(work: Drive) -> list[str]:
    """The conventions of timing that bear on what is asked."""
    phases = work.train.phases
    settling = [phase for phase in phases if phase.until == "steady"]
    is_timed = not work.sheet.asked or any(each.kind in ("time", "lock_time", "slip_start") for each in work.answers)
    rules = {
        "settles_after_clutch": work.train.can_slip and any(x.is_engaged and _is_timed(work, x) for x in settling),
        "timed_from_phase": is_timed and len(phases) > 1,
        "from_exact_steady": any(phase is not phases[-1] for phase in settling),
    }
    return [rule for rule, applies in rules.items() if applies]
