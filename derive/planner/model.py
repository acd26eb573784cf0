"""Solving a problem with a model."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, Protocol

from derive.errors import Refusal, invalid, suggestion
from derive.planner import consistency
from derive.planner.branches import followed, forks
from derive.planner.cases import MOST_TRIALS, only_fitting, possible
from derive.planner.data import leaves, say
from derive.planner.instructions import ChosenCase, PickedRoot, Replay
from derive.planner.result import Result, frozen
from derive.planner.settle import meet_conditions, required, run_checks, settle
from derive.planner.sheet import Sheet
from derive.planner.short_names import FullNames, ShortName
from derive.planner.state import SolverState
from derive.relations.catalogue import Catalogue, phrase


class Solvable(Protocol):
    """What the planner needs of a model. `build` sets a problem up on a sheet.

    One that is under a further condition, such as a value to maximise, has its own way to `work` a problem.
    """

    @property
    def catalogue(self) -> Catalogue: ...

    @property
    def quantities(self) -> Collection[str]: ...

    @property
    def inputs(self) -> Collection[str]: ...

    @property
    def work(self) -> Callable[[SolveTask], SolverState] | None: ...

    def build(self, sheet: Sheet) -> None: ...


@dataclass(frozen=True)
class SolveTask:
    """`cases` are those chosen so far, where setting up could not choose. None leaves a choice unmade.

    `prepare` takes the place of plain setting up.
    """

    model: Solvable
    spelling: FullNames
    decimal: str
    replay: Replay | None
    cases: Mapping[str, ChosenCase | None] = field(default_factory=dict)
    prepare: Callable[[SolveTask], SolverState] | None = None

    def started(self) -> SolverState:
        return (self.prepare or set_up)(self)

    def in_case(self, key: str, case: ChosenCase | None) -> SolveTask:
        return replace(self, cases={**self.cases, key: case})


def solve(
    model: Solvable, given: Mapping[str, Any], find: tuple[str, ...], decimal: str = ".", replay: Replay | None = None
) -> Result:
    """The result with every asked value in it. With nothing to `find`, its `asked` are all that follows.

    A replay leaves out the answers that it cannot reach, instead of refusing.
    """
    task = SolveTask(model, FullNames(given, find), decimal, replay)
    try:
        return frozen(model.work(task) if model.work else in_its_case(task, count()))
    except Refusal as refusal:
        entries = (model.catalogue.tables["quantities"].get(name, {}) for name in refusal.mentions if name in given)
        hints = [phrase(entry["if_contradicted"]) for entry in entries if "if_contradicted" in entry]
        if refusal.kind != "inconsistent" or not hints:
            raise
        raise Refusal(refusal.kind, say("with_hint", message=refusal.phrase, hint=hints[0]), refusal.mentions) from None


def in_its_case(task: SolveTask, trials: Iterator[int]) -> SolverState:
    if next(trials) > MOST_TRIALS:
        raise Refusal("underdetermined", say("too_many_cases", limit=MOST_TRIALS), task.spelling.find)
    state = task.started()
    if not state.open_cases:
        return _solved(task, {}, state)
    run_checks(state)
    key, cases = min(((each.key, possible(each, state)) for each in state.open_cases), key=lambda each: len(each[1]))
    if task.replay and len(cases) > 1:
        # A replay checks nothing, so it assumes what the true solution does.
        with suppress(Refusal):
            true = in_its_case(replace(task, replay=None), trials).cases.get(key)
            return in_its_case(task.in_case(key, true), trials)
        cases = cases[:1]
    return only_fitting(cases, lambda case: in_its_case(task.in_case(key, case), trials))


def _solved(task: SolveTask, picked: Mapping[str, PickedRoot], state: SolverState | None = None) -> SolverState:
    """Where a step has several roots, the problem is solved afresh with each."""
    model, spelling, replay = task.model, task.spelling, task.replay
    state = state or task.started()
    state.picked = picked
    again = partial(_solved, task)
    try:
        _work(model, state, spelling)
    except Refusal as refusal:
        fork = next((fork for fork in forks(state) if fork.refusal is refusal), None)
        if fork is None or replay:
            raise
        return followed(state, fork, again)
    fork = next(forks(state), None)
    if fork and replay and not picked and state.unknowns(state.asked):
        # A replay checks nothing, so it takes the roots that the true solution does.
        with suppress(Refusal):
            if picks := _solved(replace(task, replay=None), {}).picked:
                return again(picks)
    elif fork and not replay and not spelling.find:
        try:
            return followed(state, fork, again)
        except Refusal as refusal:
            if refusal.kind == "inconsistent":
                raise
            state.warnings += [say("left_out", name=each.name, why=each.refusal.phrase) for each in forks(state)]
    for name, pick in picked.items():
        if name in state.facts:
            state.attach(state.remark(pick.text, needs=[name]), [name])
    return state


def _work(model: Solvable, state: SolverState, spelling: FullNames) -> None:
    public = [name for name in state.quantities if name not in state.inner]
    for name in state.asked:
        if name not in state.quantities:
            if name in model.quantities:
                raise Refusal("underdetermined", say("not_here", name=name, hint=suggestion(name, public)), [name])
            raise invalid(say("unknown_answer", name=name, hint=suggestion(name, public)), name)
    meet_conditions(state)
    if state.replay:
        for name in state.asked:
            settle(state, name)
        return
    consistency.check(state)
    if spelling.find:
        _answer(state, spelling.among)
    else:
        for name in public:
            settle(state, name)
    run_checks(state)
    state.warnings += [*state.data.reader.warnings.values(), *consistency.cross_check(state)]
    if not spelling.find:
        state.asked = _found(state, public)
    for review in state.reviews:
        review(state)


def set_up(task: SolveTask) -> SolverState:
    """A topic builds on the full names, so each short one that turns up starts the sheet again."""
    model, spelling = task.model, task.spelling
    while True:
        state = SolverState(model.catalogue, spelling.given, spelling.find, task.decimal, task.replay)
        state.cases = task.cases
        try:
            model.build(sheet := Sheet(state))
            if state.open_cases:
                return state
            if state.accepts_every_given:
                sheet.declare(*(name for name in model.quantities if name in spelling.given))
            _find_short_name(model, state)
        except ShortName as short:
            spelling.spell_out(short.name, short.forms)
        else:
            state.data.refuse_leftovers([*model.quantities, *model.inputs])
            state.short_names = spelling.short
            return state


def lists_read(model: Solvable, given: Mapping[str, Any], find: tuple[str, ...], decimal: str) -> set[str]:
    """The paths at which the model looks for a list, as far as it gets with these data."""
    state = SolverState(model.catalogue, given, find, decimal)
    with suppress(Refusal, ShortName):
        model.build(Sheet(state))
    return state.data.reader.lists


def _find_short_name(model: Solvable, state: SolverState) -> None:
    unread = [name for name in leaves(state.data.raw) if name not in state.data.reader.taken]
    for name in (*unread, *state.asked):
        if name in model.quantities and name not in state.quantities:
            numbered = [form for form in state.quantities if re.fullmatch(rf"{name}(\.\d+)+", form)]
            forms = numbered or [form for form in state.quantities if re.fullmatch(rf"{name}\.\w+", form)]
            # What a row gives can be asked for again, but the entries of a curve cannot.
            in_rows = forms if name in state.asked and name not in model.inputs else []
            if forms := [form for form in forms if form not in state.inner] or in_rows:
                raise ShortName(name, forms)


def _answer(state: SolverState, among: Mapping[str, str]) -> None:
    """Of the several answers that one name asks for, those that do not exist are left out, with a warning."""
    left_out: dict[str, Refusal] = {}
    for name in state.asked:
        try:
            required(state, name)
        except Refusal as refusal:
            others = [other for other in among if among[other] == among.get(name) and other != name]
            if all(other in left_out for other in others):
                raise
            left_out[name] = refusal
    state.asked = tuple(name for name in state.asked if name not in left_out)
    state.warnings += [say("left_out", name=name, why=refusal.phrase) for name, refusal in left_out.items()]


def _found(state: SolverState, public: list[str]) -> tuple[str, ...]:
    found = {name for name in public if name in state.facts and not state.facts[name].is_data}
    names = tuple(name for name in state.order if isinstance(name, str) and name in found)
    if not names:
        raise next(iter(state.failures.values()), Refusal("underdetermined", say("nothing_follows"), public[:8]))
    return names
