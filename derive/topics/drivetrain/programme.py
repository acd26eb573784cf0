"""The phases of a transient in words, as a question paper states them."""

from __future__ import annotations

from derive.formulas.tree import ZERO
from derive.text.phrases import Phrase
from derive.topics.drivetrain.phases import Phase
from derive.topics.drivetrain.rows import sentences
from derive.topics.drivetrain.train import Clutch, Element, Machine, Stage
from derive.topics.drivetrain.work import Work


def describe_phases(work: Work) -> None:
    """One paragraph for each phase; a single phase shares that of the initial state."""
    phases = work.phases
    covers = ["phases", *(f"shafts.{shaft.name}.initial_speed" for shaft in work.train.shafts)]
    opening, rules, own = _opening(work), _timing(work), [_phase(work, phase) for phase in phases]
    paragraphs = [[opening, *own, *rules]] if len(own) == 1 else [[opening], *([each] for each in own), rules]
    for paragraph in filter(None, paragraphs):
        work.sheet.describe(sentences(paragraph), covers)


def switch_words(work: Work, phase: Phase) -> list[Phrase]:
    def words(element: Element, state: str) -> Phrase:
        kind = element.kind if isinstance(element, Machine) else "clutch" if isinstance(element, Clutch) else "stage"
        state = "open" if (kind, state, phase.number) == ("clutch", "off", 1) else state
        return work.say(f"{kind}_{state}", what=element.the)

    changes = [(each, "off") for each in phase.switched_off] + [(each, "on") for each in phase.switched_on]
    return [words(each, state) for each, state in changes if state == "off" or not isinstance(each, Stage)]


def _opening(work: Work) -> Phrase:
    train, first = work.train, work.phases[0]
    turning = [
        work.say("turns_at", letter=shaft.letter, speed=work.stated(shaft.initial_speed))
        for shaft in train.shafts
        if shaft.initial_speed and shaft.initial_speed != ZERO
    ]
    sides = {train.side(shaft) for shaft in train.shafts if shaft.initial_speed}
    rest = work.say("other_side_rests") if train.clutch and len(sides) == 1 else ""
    start = work.say("begins_turning", speeds=turning, rest=rest) if turning else work.say("begins_at_rest")
    released = [each for each in train.machines if each.kind == "brake" and each not in first.switched_on]
    states = [work.say("clutch_engaged")] * (first.is_engaged and train.clutch not in first.switched_on)
    states += [work.say("brake_released", brake=each.the) for each in released]
    return work.say("state_start", start=start, extras=work.say("with_state", states=states) if states else "")


def _named(work: Work) -> list[list[str]]:
    """The answers that are asked for or given, each split at its dots; none if everything is asked."""
    return [name.split(".") for name in (*work.sheet.asked, *(each.name for each in work.given))] * bool(
        work.sheet.asked
    )


def _is_timed(work: Work, phase: Phase) -> bool:
    """Whether an answer rests on just when the phase counts as over."""
    named, keys = _named(work), ("time", "turns", "slip_energy")
    return not named or any(key == "total_time" or (key in keys and rest[-1] == phase.name) for key, *rest in named)


def _phase(work: Work, phase: Phase) -> Phrase:
    is_share = phase.until.endswith("fraction") or phase.until == "steady"
    has_band = phase.until == "steady" and (not phase.limit.name.startswith("_") or _is_timed(work, phase))
    key = "in_band" if has_band else phase.until
    limit = work.shown(phase.limit) if is_share else work.stated(phase.limit)
    ending = work.say(f"ends_{key}", letter=phase.watch.letter, limit=limit)
    changes = switch_words(work, phase)
    key = ("state_phase" if len(work.phases) > 1 else "only_phase") + "_changes" * bool(changes)
    if key == "only_phase" and any(shaft.initial_speed for shaft in work.train.shafts):
        key = "only_phase_on"
    return work.say(key, phase=phase.the, changes=changes, ending=ending)


def _timing(work: Work) -> list[Phrase]:
    """The conventions of timing that bear on what is asked."""
    named = _named(work)
    settling = [phase for phase in work.phases if phase.until == "steady"]
    timed = [phase for phase in settling if _is_timed(work, phase)]
    can_slip = work.train.clutch and work.train.clutch.can_slip
    rules = ["settles_after_clutch"] if can_slip and any(phase.is_engaged for phase in timed) else []
    is_timed = not named or any(key in ("time", "lock_time", "slip_start") for key, *_ in named)
    rules += ["timed_from_phase"] if is_timed and len(work.phases) > 1 else []
    rules += ["from_exact_steady"] if any(phase is not work.phases[-1] for phase in settling) else []
    return [work.say(rule) for rule in rules]
