"""A phase as a run of modes. In each, every state follows one track, until an event brings on the next mode."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node
from derive.operators.phases.tracks import Track, TrackLaws
from derive.operators.worksheet import Reasons, Worksheet

MOST_MODES = 12


class Mode(ABC):
    @abstractmethod
    def track(self, part: int) -> Track[Any]:
        """Of the state with this number. States that are tied together share one."""

    @property
    @abstractmethod
    def end(self) -> Moment[Self] | None:
        """The event that ends it, if it does not go on for ever."""

    @property
    @abstractmethod
    def next(self) -> Self | None: ...


OwnMode = TypeVar("OwnMode", bound=Mode, covariant=True)


@dataclass(frozen=True)
class Moment(Generic[OwnMode]):
    """A moment of a mode, fixed by the `time` since it began or by the `state` of one `part`.

    If the parts are `together`, all have that state. `like` is the quantity that the time until then is like.
    """

    mode: OwnMode
    time: Node | None = None
    state: Node | None = None
    part: int = 0
    together: bool = False
    because: Reasons = ()
    like: str = ""

    @property
    def seconds(self) -> float:
        track = self.mode.track(self.part)
        return track.work.number(self.time) if self.time else track.seconds_to(track.work.number(self.state or ZERO))

    def elapsed(self) -> Node:
        return self.time or self.mode.track(self.part).time_to(self.state or ZERO, self.like, self.because)

    def state_of(self, part: int) -> Node:
        track = self.mode.track(part)
        if self.state and (self.together or track is self.mode.track(self.part)):
            return self.state
        return track.state_after(self.elapsed())

    def integral(self, part: int) -> Node:
        """Of one state over time, since the mode began."""
        return self.mode.track(part).integral(self.elapsed(), self.state_of(part))


class ModeRun(ABC, Generic[OwnMode]):
    """The modes of one phase, and the moments at which it may end."""

    work: Worksheet

    @property
    @abstractmethod
    def first(self) -> OwnMode: ...

    @abstractmethod
    def too_many_modes(self) -> Refusal: ...

    def modes(self) -> Iterator[OwnMode]:
        """As they would follow each other if the phase went on for ever."""
        mode: OwnMode | None = self.first
        for _ in range(MOST_MODES):
            if mode is None:
                return
            yield mode
            mode = mode.next
        raise self.too_many_modes()

    @property
    def last(self) -> OwnMode:
        return list(self.modes())[-1]

    def after(self, duration: Node) -> Moment[OwnMode]:
        for mode in self.modes():
            if not mode.end or mode.end.seconds >= self.work.number(duration):
                break
            duration = duration - mode.end.elapsed()
        return Moment(mode, duration)

    def arrival(self, part: int, target: Node, must_leave: bool = False) -> Moment[OwnMode] | None:
        """When a state first has this value. If it `must_leave`, it does not count that it sets out from there."""
        value = self.work.number(target)
        for mode in self.modes():
            seconds = mode.track(part).seconds_to(value)
            if must_leave and not seconds and mode.track(part).arcs:
                continue
            if seconds < math.inf and (not mode.end or seconds <= mode.end.seconds * (1 + 1e-9)):
                return Moment(mode, None if seconds else ZERO, target, part)
        return None

    def legs(self, until: Moment[OwnMode]) -> Iterator[Moment[OwnMode]]:
        """The end of each mode before this moment, and the moment itself."""
        for mode in self.modes():
            if mode is until.mode or not mode.end:
                break
            yield mode.end
        yield until

    def time_until(self, moment: Moment[OwnMode], like: str = "") -> Node:
        """Since the phase began."""
        times = [each.elapsed() for each in self.legs(moment)]
        return self.work.total(self._laws(moment).time_sum, times, like)

    def integral_until(self, moment: Moment[OwnMode], part: int) -> Node:
        """Of one state over time, since the phase began."""
        return self.work.total(self._laws(moment).integral_sum, [each.integral(part) for each in self.legs(moment)])

    def _laws(self, moment: Moment[OwnMode]) -> TrackLaws:
        return moment.mode.track(moment.part).laws
