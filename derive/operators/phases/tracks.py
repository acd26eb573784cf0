"""The course of one state in time, in closed form between the places where its law of change alters."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate
from typing import ClassVar, Generic, Protocol, TypeVar

from derive.formulas.tree import ZERO, Node, node
from derive.operators.evaluation import law_function
from derive.operators.phases.powers import PowerSum, is_same, just_past
from derive.operators.worksheet import NOBODY, Reasons, Subject, Worksheet
from derive.planner.sheet import Reason, Step

# Shares of the way at which an arc is sampled. They crowd towards its end, which may be an asymptote.
_SHARES = (*(step / 16 for step in range(1, 16)), *(1 - 2.0**-power for power in (5, 6, 7, 8, 10, 12, 15, 18, 22, 27)))


class RateLaw(Protocol):
    """How a state changes within its `span`. `rate` is its rate but for a positive factor, and `note` states it."""

    @property
    def rate(self) -> PowerSum: ...
    @property
    def span(self) -> tuple[float, float]: ...
    @property
    def note(self) -> Reason: ...


Rule = TypeVar("Rule", bound=RateLaw)


@dataclass(frozen=True)
class TrackLaws:
    """The caller's names: of the letters for the `final` state and the time `elapsed`, of the quantity that the time on
    one arc is like, and of the laws that add up times and integrals."""

    final: str
    elapsed: str
    interval: str
    time_sum: str
    integral_sum: str


@dataclass(frozen=True)
class ArcFormulas:
    """The laws for the time to a state, the state at a time, and its integral over time; and their other letters."""

    time: str
    state: str
    integral: str
    known: Mapping[str, Node]


@dataclass(frozen=True, eq=False)
class TrackArc(Generic[Rule]):
    """The course under one rule. It `arrives` at its `end` or only tends to it; with none, it goes on for ever."""

    track: Track[Rule]
    rule: Rule
    start: Node
    end: Node | None
    arrives: bool
    is_rising: bool

    @cached_property
    def span(self) -> tuple[float, float]:
        number = self.track.work.number
        return number(self.start), number(self.end) if self.end else math.inf if self.is_rising else -math.inf

    @cached_property
    def form(self) -> ArcFormulas:
        return self.track.closed_form(self)

    def _in_numbers(self, law: str, variable: str) -> Callable[[float], float]:
        work, known = self.track.work, self.form.known
        numbers = {letter: work.number(known[letter]) for letter in work.letters(law) if letter in known}
        function = partial(law_function(work.sheet, law), **numbers)
        return lambda value: float(function(**{variable: value}))

    @cached_property
    def seconds_to(self) -> Callable[[float], float]:
        return self._in_numbers(self.form.time, self.track.laws.final)

    @cached_property
    def state_in(self) -> Callable[[float], float]:
        return self._in_numbers(self.form.state, self.track.laws.elapsed)

    @cached_property
    def lifetime(self) -> float:
        """How long a state that grows for ever stays within reason."""
        return self.seconds_to(math.copysign(1e9 * (1 + abs(self.span[0])), self.span[1]))

    def samples(self) -> Iterator[float]:
        """Times close enough together for the state to change little between them."""
        first, last = self.span
        endless = (first + math.copysign(2.0**power, last) for power in range(-6, 24))
        states = (first + (last - first) * share for share in _SHARES) if self.end else endless
        return (self.seconds_to(state) for state in states if not is_same(state, last))

    def _found(self, law: str, more: Mapping[str, Node], like: str, because: Reasons, step: Step | None) -> Node:
        work, known = self.track.work, {**self.form.known, **more}
        # One result keeps the name under which it was first needed.
        like = work.once((law, *known.items()), lambda: like)
        about = self.track.subject if law == self.form.integral else NOBODY
        because = (*self.track.because, self.rule.note, *because)
        return work.find(law, known, about=about, like=like, because=because, step=step)

    def time_to(self, state: Node, like: str = "", because: Reasons = ()) -> Node:
        laws, form = self.track.laws, self.form
        time = self._found(form.time, {laws.final: state}, like or laws.interval, because, None)
        ends = {laws.final: state, laws.elapsed: time}
        self.track.work.offer_check(state if state.names else self.start, form.state, form.known, ends)
        return time

    def state_after(self, time: Node, like: str = "", step: Step | None = None) -> Node:
        return self._found(self.form.state, {self.track.laws.elapsed: time}, like, (), step)

    def integral(self, state: Node, time: Node) -> Node:
        laws = self.track.laws
        return self._found(self.form.integral, {laws.final: state, laws.elapsed: time}, "", (), None)


class Track(ABC, Generic[Rule]):
    """All the course of a state from its start, if nothing is switched: its arcs, and then its `limit` for good.

    The limit is None if it grows without bound. A subclass says which rules hold, and names their laws.
    """

    laws: ClassVar[TrackLaws]

    def __init__(self, work: Worksheet, start: Node, because: Reasons, subject: Subject = NOBODY) -> None:
        self.work, self.start, self.because, self.subject = work, start, because, subject
        self.arcs: list[TrackArc[Rule]] = []
        self.limit: Node | None = start
        while self.limit is not None and (arc := self._arc_from(self.limit)):
            self.arcs.append(arc)
            self.limit = arc.end
            if not arc.arrives:
                break

    @abstractmethod
    def rule_at(self, state: float, rising: bool) -> Rule | None:
        """The rule just above or below a state; None if it cannot go there."""

    @abstractmethod
    def root(self, rule: Rule, state: float) -> Node:
        """The root of the rule's rate that lies at this state."""

    @abstractmethod
    def bound(self, rule: Rule, rising: bool) -> Node:
        """The upper or lower end of the rule's span."""

    @abstractmethod
    def closed_form(self, arc: TrackArc[Rule]) -> ArcFormulas: ...

    @abstractmethod
    def steady_integral(self, state: Node, time: Node) -> Node: ...

    def _arc_from(self, start: Node) -> TrackArc[Rule] | None:
        state = self.work.number(start)
        for rising, way in ((True, 1), (False, -1)):
            rule = self.rule_at(state, rising)
            if rule is None or way * rule.rate(state) <= 0:
                continue
            bound = rule.span[rising]
            low, high = sorted((state, just_past(bound, rising)))
            ahead = [root for root in rule.rate.roots() if low <= root <= high]
            if any(is_same(root, state) for root in ahead):
                return None
            if ahead:
                return TrackArc(self, rule, start, self.root(rule, ahead[0 if rising else -1]), False, rising)
            end = self.bound(rule, rising) if math.isfinite(bound) else None
            return TrackArc(self, rule, start, end, end is not None, rising)
        return None

    # In numbers

    @cached_property
    def starts(self) -> list[float]:
        """When each arc starts, and when the last one ends."""
        return [0.0, *accumulate(arc.seconds_to(arc.span[1]) if arc.arrives else math.inf for arc in self.arcs)]

    @cached_property
    def horizon(self) -> float:
        """When a state that grows for ever passes beyond reason."""
        return self.starts[-2] + self.arcs[-1].lifetime if self.limit is None else math.inf

    def arc_at(self, seconds: float) -> int:
        """The arc that is under way; one past the last, once the state has come to its limit."""
        return bisect_left(self.starts, seconds, 1) - 1

    def arc_through(self, state: float) -> int | None:
        for index, arc in enumerate(self.arcs):
            first, last = arc.span
            if arc.arrives if is_same(state, last) else min(first, last) < state < max(first, last):
                return index
        return None

    def state_in(self, seconds: float) -> float:
        index = self.arc_at(seconds)
        if index < len(self.arcs) and seconds < self.starts[index + 1]:
            return self.arcs[index].state_in(seconds - self.starts[index])
        return self.work.number((self.arcs[index].end if index < len(self.arcs) else self.limit) or ZERO)

    def seconds_to(self, state: float) -> float:
        """Infinite for a state that is never reached."""
        if is_same(state, self.work.number(self.start)):
            return 0.0
        index = self.arc_through(state)
        return math.inf if index is None else self.starts[index] + self.arcs[index].seconds_to(state)

    def samples(self) -> list[float]:
        inner = [start + time for start, arc in zip(self.starts, self.arcs, strict=False) for time in arc.samples()]
        return [time for time in (*inner, *self.starts[1:]) if time < math.inf]

    # On the sheet

    def _whole_arcs(self, count: int) -> list[Node]:
        return [arc.time_to(arc.end or ZERO) for arc in self.arcs[:count]]

    def _since(self, time: Node, index: int) -> Node:
        """The time since an arc began."""
        return sum((-each for each in self._whole_arcs(index)), time)

    def time_to(self, state: Node, like: str = "", because: Reasons = ()) -> Node:
        index = self.arc_through(self.work.number(state))
        if index is None:
            return ZERO
        last = self.arcs[index].time_to(state, "" if index else like, because)
        return self.work.total(self.laws.time_sum, [*self._whole_arcs(index), last], like)

    def state_after(self, time: Node, like: str = "", step: Step | None = None) -> Node:
        index = self.arc_at(self.work.number(time))
        if time == ZERO or index == len(self.arcs):
            return self.start if time == ZERO else self.limit or ZERO
        return self.arcs[index].state_after(self._since(time, index), like, step)

    def integral(self, time: Node, state: Node) -> Node:
        """Over time, until this time, at which it has this state."""
        if time == ZERO:
            return ZERO
        index = self.arc_at(self.work.number(time) * (1 - 1e-9))
        whole = zip(self.arcs, self._whole_arcs(index), strict=False)
        parts = [arc.integral(arc.end or ZERO, each) for arc, each in whole]
        last = self.arcs[index].integral if index < len(self.arcs) else self.steady_integral
        return self.work.total(self.laws.integral_sum, [*parts, last(state, self._since(time, index))])

    def formula(self, seconds: float) -> Node:
        """The state around this time, as a formula in the time since the track began."""
        index, elapsed = self.arc_at(seconds), self.laws.elapsed
        if index == len(self.arcs):
            return self.limit or ZERO
        form = self.arcs[index].form
        return self.work.expression(form.state, form.known, {elapsed: self._since(node(elapsed), index)})
