"""`maximise` and `minimise`: one more condition, which fixes the unknown that the data leave free.

The problem is tried over the whole range of that unknown, and then solved at the best place.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

from derive.errors import Refusal, invalid, suggestion
from derive.planner import refusals
from derive.planner.instructions import Replay
from derive.planner.model import SolveTask, in_its_case, set_up
from derive.planner.search import grid
from derive.planner.settle import settle
from derive.planner.sheet import Sheet
from derive.planner.short_names import FullNames
from derive.planner.state import SolverState
from derive.planner.stationary import explain_summit
from derive.planner.summit import Landscape, say, summit
from derive.quantities.units import RADIAN

AIMS = ("maximise", "minimise")
_NUMBERS = ("number", "integer")
_MOST_UNKNOWNS = 24


class Aim(NamedTuple):
    """`kind` is one of `AIMS`."""

    kind: str
    name: str


def optimised(aim: Aim, task: SolveTask) -> SolverState:
    given, find = task.spelling.given, task.spelling.find
    task = replace(task, spelling=FullNames(given, tuple(dict.fromkeys((*find, aim.name)))))
    start = set_up(task)
    target = _in_full(aim, task, start)
    if not task.replay:
        _check_free(aim, target, task)
    failures = []
    for land in _landscapes(aim, target, task, start):
        try:
            top = summit(land)
        except Refusal as refusal:
            # Another unknown may describe the same machines without that doubt.
            if not (land.is_ambiguous or land.is_level):
                raise
            failures.append(refusal)
            continue
        if not find:
            task = _for_all(task, land)
        state = in_its_case(replace(task, prepare=partial(_placed, land.unknown, top.place)), count())
        explain_summit(state, land, top)
        if find and aim.name not in find and target not in find and target.partition(".")[0] not in find:
            state.asked = tuple(name for name in state.asked if name != target)
        return state
    raise failures[0] if failures else _too_little(aim, target, task)


def _in_full(aim: Aim, task: SolveTask, start: SolverState) -> str:
    forms = [name for name in start.asked if name == aim.name] or [
        name for name in start.asked if name.startswith(f"{aim.name}.")
    ]
    if len(forms) > 1:
        raise invalid(say("say_which", key=aim.kind, name=aim.name, forms=forms), aim.kind)
    name = forms[0] if forms else aim.name
    if not _is_declared(name, task, start):
        public = [each for each in (*start.quantities, *task.model.quantities) if each not in start.inner]
        raise invalid(say("unknown", key=aim.kind, name=name, hint=suggestion(name, dict.fromkeys(public))), aim.kind)
    if start.quantities[name].form not in _NUMBERS:
        raise invalid(say("needs_number", key=aim.kind, name=name), aim.kind, name)
    return name


def _is_declared(name: str, task: SolveTask, state: SolverState) -> bool:
    """Until its cases are chosen, a model has declared only some of its quantities."""
    if state.open_cases and name in task.model.quantities:
        Sheet(state).declare(name)
    return name in state.quantities


def _check_free(aim: Aim, target: str, task: SolveTask) -> None:
    try:
        state = _towards(target, replace(task, prepare=partial(_asking, target)))
    except Refusal as refusal:
        if refusal.kind != "underdetermined":
            raise
    else:
        names = state.sources([target])
        raise invalid(say("nothing_free", key=aim.kind, name=target, givens=names), aim.kind, *names)


def _too_little(aim: Aim, target: str, task: SolveTask) -> Refusal:
    try:
        _towards(target, replace(task, prepare=partial(_asking, target)))
    except Refusal as refusal:
        return Refusal("underdetermined", say("too_little", key=aim.kind, why=refusal.phrase), refusal.mentions)
    return invalid(say("nothing_free", key=aim.kind, name=target, givens=[target]), aim.kind)


def _asking(target: str, task: SolveTask) -> SolverState:
    state = set_up(task)
    state.asked = (target,)
    return state


def _towards(target: str, task: SolveTask) -> SolverState:
    state = in_its_case(task, count())
    if target not in state.values:
        raise refusals.blocked_by(state, target) or refusals.underdetermined(state, target)
    return state


def _placed(name: str, place: float, task: SolveTask, state: SolverState | None = None) -> SolverState:
    state = state or set_up(task)
    if _is_declared(name, task, state):
        if state.quantities[name].range.admitted(place) is None:
            raise refusals.unphysical(state, name, (), place)
        state.enter(name, place, "search")
        state.by_trial.append(name)
    return state


def _for_all(task: SolveTask, land: Landscape) -> SolveTask:
    """With nothing to find, all that follows is found. A topic may declare less than that unless it is asked."""
    whole = replace(task, spelling=FullNames(task.spelling.given, ()))
    state = set_up(whole)
    if all(_is_declared(name, whole, state) and name not in state.facts for name in (land.unknown, land.target)):
        return whole
    return replace(task, spelling=FullNames(task.spelling.given, (land.unknown, land.target)))


def _landscapes(aim: Aim, target: str, task: SolveTask, start: SolverState) -> Iterator[Landscape]:
    """One for each unknown from which the target follows. Any would do, so the plainest to work with come first."""
    set_ups: dict[Hashable, SolverState] = {}

    def prepared(name: str, place: float, trial: SolveTask) -> SolverState:
        key = tuple(trial.cases.items()), id(trial.replay)
        if key not in set_ups:
            set_ups[key] = _asking(target, trial)
        state = set_ups[key].fork()
        state.is_trial = True
        return _placed(name, place, trial, state)

    def landscape(name: str, replay: Replay | None) -> Landscape:
        def worked(place: float) -> SolverState:
            return _towards(target, replace(task, replay=replay, prepare=partial(prepared, name, place)))

        return Landscape(aim.kind, target, name, start, start.quantities[name].range, worked)

    def as_student(land: Landscape, probe: SolverState) -> Landscape:
        """A student's own values take the place of the constants, and not of what varies from trial to trial."""
        if task.replay:
            varying = probe.descendants(land.unknown)
            own = {name: value for name, value in task.replay.values.items() if name not in varying}
            land = landscape(land.unknown, replace(task.replay, values=own))
        return _within_a_turn(land, probe.values[land.unknown])

    others = []
    for name in _unknowns(target, task, start):
        land = landscape(name, None)
        if probe := _probe(land):
            later = probe.descendants(name)
            path = [fact for fact in probe.ancestors_as_found([target]) if fact.name in later and fact.name != name]
            hard = sum(fact.origin == "search" or bool(fact.choice) for fact in path)
            if name in start.asked and path and not hard:
                yield as_student(land, probe)
            elif path:
                turned = sum(fact.formula != each.right for fact in path for each in fact.relations)
                others.append(((hard, name not in start.asked, turned, -len(path)), land, probe))
    for _, land, probe in sorted(others, key=lambda each: each[0]):
        yield as_student(land, probe)


def _unknowns(target: str, task: SolveTask, start: SolverState) -> list[str]:
    """Those asked for come first, and what a procedure gives comes last, since each trial of it is a search."""
    results = {name for procedure in start.procedures for name in procedure.gives}
    names = [name for name in dict.fromkeys((*start.asked, *start.quantities)) if _is_declared(name, task, start)]
    known = start.fork()
    names = [
        name
        for name in names
        if name != target and (name in start.asked or name not in results) and start.quantities[name].form in _NUMBERS
        if not settle(known, name, search=False)
    ]
    return sorted(names, key=lambda name: (name in results, name in start.inner and name not in start.asked))[
        :_MOST_UNKNOWNS
    ]


def _probe(land: Landscape) -> SolverState | None:
    """The problem worked at some place where it can be, of an everyday size if possible."""
    for place in sorted(grid(land.limits, 4), key=lambda place: abs(math.log(abs(place) / 0.7 or 1e-3))):
        tried = land.tried(place)
        if isinstance(tried, SolverState):
            return tried
        if tried.kind == "underdetermined" and not refusals.is_of_several(tried):
            return None
    return None


def _within_a_turn(land: Landscape, place: float) -> Landscape:
    """An angle with no limits is sought in one turn, if the next turn only repeats it."""
    if land.limits.is_bounded or land.start.quantities[land.unknown].unit.coherent != RADIAN:
        return land
    pairs = [(land.height(each), land.height(each + math.tau)) for each in (place, place + 0.4, place + 1.9)]
    if not all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs):
        return land
    return replace(land, limits=land.limits.first(math.tau))
