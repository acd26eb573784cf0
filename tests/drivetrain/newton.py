"""The second route: Newton's law for each shaft, with the mesh torques as unknowns, integrated numerically.

Nothing here reduces a train to one shaft, and nothing is shared with the topic.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from scipy.integrate import OdeSolution, solve_ivp
from scipy.optimize import brentq

from tests.drivetrain.trains import SMOOTH

FOR_EVER, RUNAWAY, CREEP = 1e9, 1e7, 1e-6
# The state is the shafts' speeds, then their angles, and then these running totals of energy.
WORK_IN, WORK_OUT, MESH_LOSS, HEAT = -4, -3, -2, -1


class Endless(Exception):
    """The phase never meets its end condition."""


class Motion:
    """`slip` is 0 for a locked clutch, ±1 for one that slips forwards or backwards, and None for none in use.

    The shafts in `held` rest against a backstop.
    """

    def __init__(self, train, shafts, machines, slip=None, held=()):
        self.train, self.shafts, self.machines, self.slip, self.held = train, shafts, machines, slip, held
        self.place = {name: index for index, name in enumerate(train.inertias)}
        self.stages = [stage for stage in train.stages if stage.source in shafts and stage.target in shafts]
        self.inverses = {}
        stopped = {train.sides[name] for name in held} if slip != 0 or not held else {0, 1}
        self.moving = np.array([name in shafts and train.sides[name] not in stopped for name in self.place])
        self.ways = list(product(*((1, -1) if train.follows_power else (1,) for _ in self.stages)))

    def _inverse(self, ways):
        """The unknowns are the accelerations, the torques taken by the stages, the clutch's, and the backstops'."""
        train, place, count = self.train, self.place, len(self.place)
        size = count + len(self.stages) + 1 + len(self.held)
        matrix = np.zeros((size, size))
        for name, index in place.items():
            masses = sum(m.body["mass"] * m.body["radius"] ** 2 for m in train.machines if m.body and m.shaft == name)
            matrix[index, index] = train.inertias[name] + masses if name in self.shafts else 1
        for row, (stage, way) in enumerate(zip(self.stages, ways, strict=True), count):
            ends = [place[stage.source], place[stage.target]]
            matrix[ends, row] = 1, -(stage.efficiency**way) / stage.ratio
            matrix[row, ends] = stage.ratio, -1
        row = count + len(self.stages)
        matrix[row, row] = self.slip != 0
        if self.slip is not None:
            ends = [place[name] for name in train.clutch]
            matrix[ends, row] = 1, -1
            matrix[row, ends] = (0, 0) if self.slip else (1, -1)
        for extra, name in enumerate(self.held, row + 1):
            matrix[place[name], extra] = matrix[extra, place[name]] = -1
        return np.linalg.inv(matrix)

    def solve(self, speeds):
        """The accelerations, the power lost in the meshes, and the clutch's torque."""
        count, stages = len(self.place), self.stages
        forces = np.zeros(count + len(stages) + 1 + len(self.held))
        for machine in self.machines:
            forces[self.place[machine.shaft]] += machine.push(speeds[self.place[machine.shaft]])
        forces[count + len(stages)] = self.slip * self.train.capacity if self.slip else 0
        for ways in self.ways:
            if ways not in self.inverses:
                self.inverses[ways] = self._inverse(ways)
            found = self.inverses[ways] @ forces
            meshes = list(zip(stages, ways, found[count:], strict=False))
            if len(self.ways) == 1 or all(self._agrees(*mesh, speeds) for mesh in meshes):
                self.ways.insert(0, self.ways.pop(self.ways.index(ways)))
                lost = sum(torque * speeds[self.place[s.source]] * (1 - s.efficiency**way) for s, way, torque in meshes)
                return found[:count] * self.moving, lost, found[count + len(stages)]
        raise AssertionError("no directions of power agree with the torques")

    def _agrees(self, stage, way, torque, speeds):
        """Whether the power crosses a stage the way that was supposed."""
        is_backwards = self.train.is_reversible and speeds[self.place[stage.source]] < 0
        return way * torque * (-1 if is_backwards else 1) >= -1e-9

    def lead(self, values):
        source, target = self.train.clutch
        return values[self.place[source]] - values[self.place[target]]

    @cached_property
    def _followers(self):
        train, hubs = self.train, self.hubs()
        leaders = [hubs[train.sides[name] % len(hubs)] for name in self.place]
        ratios = [train.gearing[name] / train.gearing[hub] for name, hub in zip(self.place, leaders, strict=True)]
        return [self.place[hub] for hub in leaders], np.array(ratios)

    def tidy(self, state):
        """The state without the integrator's drift: shafts in mesh keep their ratios, and those at rest stay so."""
        (leaders, ratios), state = self._followers, state.copy()
        speeds = (state[leaders].T * ratios).T
        state[: len(self.place)] = (speeds.T * (self.moving | (speeds.T > RUNAWAY / 1000))).T
        return state

    def rates(self, _, state):
        speeds = self.tidy(state)[: len(self.place)]
        accelerations, lost, carried = self.solve(speeds)
        powers = [0.0, 0.0]
        for machine in self.machines:
            speed = speeds[self.place[machine.shaft]]
            powers[machine.kind != "motor"] += machine.torque(speed) * speed
        return [*accelerations, *speeds, *powers, lost, carried * self.lead(speeds) if self.slip else 0.0]

    def hubs(self):
        """One shaft of each group that moves as a whole."""
        train = self.train
        return [self.shafts[0]] if not train.clutch else list(train.clutch[: 1 if self.slip == 0 else 2])

    def with_backstops(self, speeds):
        """A group that has run away is held too, so that the other side can be followed further."""
        free, hubs = self.solve(speeds)[0], [(hub, self.place[hub]) for hub in self.hubs()]
        held = [hub for hub, at in hubs if (not speeds[at] and free[at] <= 1e-12) or speeds[at] > RUNAWAY / 2]
        return Motion(self.train, self.shafts, self.machines, self.slip, held)


def motion_from(train, shafts, machines, engaged, speeds, slip=0):
    """The one mode that is consistent at these speeds."""

    def mode(slip):
        return Motion(train, shafts, machines, slip).with_backstops(speeds)

    if not engaged:
        return mode(None)
    locked = mode(0)
    if slip or abs(locked.lead(speeds)) > 1e-7 * max(speeds):
        return mode(slip or int(math.copysign(1, locked.lead(speeds))))
    return next((mode(way) for way in (1, -1) if way * locked.lead(mode(way).solve(speeds)[0]) > 1e-9), locked)


@dataclass
class Stretch:
    """`abrupt` is False where the speed only fades away."""

    motion: Motion
    times: np.ndarray
    solution: OdeSolution
    abrupt: bool = True

    def state(self, time):
        return self.motion.tidy(self.solution(time))


def _events(motion):
    place, capacity = motion.place, motion.train.capacity
    events = {}
    for hub in set(motion.hubs()) - set(motion.held):
        events[hub] = lambda _, state, hub=hub: state[place[hub]] - CREEP
        events[f"runaway {hub}"] = lambda _, state, hub=hub: RUNAWAY - state[place[hub]]
    if motion.slip:
        events["meet"] = lambda _, state: motion.slip * motion.lead(state) + CREEP / 10
    elif motion.slip == 0 and not motion.held:
        events["release"] = lambda _, state: capacity - abs(motion.solve(state)[2])
    for event in events.values():
        event.terminal, event.direction = True, -1
    return events


def for_ever(train, shafts, machines, engaged, state):
    """The stretches between events if nothing is switched again, and the speeds that they lead to."""
    stretches, time, slip, count = [], 0.0, 0, len(train.inertias)
    for _ in range(30):
        motion = motion_from(train, shafts, machines, engaged, state[:count], slip)
        events = _events(motion)
        atol = [1e-10] * count + [1e-5] * (count + 4)
        run = solve_ivp(
            motion.rates,
            (time, FOR_EVER),
            state,
            "LSODA",
            None,
            True,
            list(events.values()),
            rtol=1e-9,
            atol=atol,
            first_step=1e-6,
        )
        assert run.success, run.message
        stretches.append(Stretch(motion, run.t, run.sol))
        time, state, slip = run.t[-1], motion.tidy(run.y[:, -1]), 0
        event = next((name for name, times in zip(events, run.t_events, strict=True) if len(times)), None)
        if not event:
            speeds = np.where(state[:count] < 1e-3, 0, state[:count])
            return stretches, np.where(speeds > RUNAWAY / 1000, math.inf, speeds)
        if event == "release":
            slip = int(math.copysign(1, motion.solve(state)[2]))
        elif event == "meet":
            common = state[motion.place[train.clutch[1]]] / train.gearing[train.clutch[1]]
            state[:count] = [common * train.gearing[name] for name in train.inertias]
        elif event in shafts:
            stretches[-1].abrupt = motion.solve(state)[0][motion.place[event]] < -1e-4
            for name, index in motion.place.items():
                if motion.slip == 0 or train.sides[name] == train.sides[event]:
                    state[index] = 0.0
    raise AssertionError("too many events")


def _crossings(stretches, index, speed):
    for stretch in stretches:

        def gap(time, stretch=stretch):
            return stretch.state(time)[index] - speed

        gaps = stretch.state(stretch.times)[index] - speed
        for step in np.flatnonzero(gaps[:-1] * gaps[1:] < 0):
            yield brentq(gap, *stretch.times[step : step + 2])


def _first(times):
    for time in times:
        return time
    raise Endless


def _locks(stretches):
    pairs = pairwise(stretches)
    return (after.times[0] for before, after in pairs if before.motion.slip and after.motion.slip == 0)


def _duration(phase, stretches, start, steady, index):
    until = phase.get("until")
    if "duration" in phase:
        return phase["duration"]
    if until == "lock_up":
        return _first(_locks(stretches)) if any(each.motion.slip for each in stretches) else 0.0
    if steady[index] == math.inf and (until == "steady" or "until_steady_fraction" in phase):
        raise Endless
    if until == "steady" and steady[index]:
        edges = (steady[index] * (1 + way * phase.get("tolerance", 0.05)) for way in (1, -1))
        pairs = pairwise(stretches)
        changes = [after.times[0] for before, after in pairs if before.motion.slip != after.motion.slip]
        return max([0.0, *changes, *(time for edge in edges for time in _crossings(stretches, index, edge))])
    target = phase.get("until_speed", 0) + phase.get("until_initial_fraction", 0) * start[index]
    target += phase["until_steady_fraction"] * steady[index] if "until_steady_fraction" in phase else 0
    if target:
        return 0.0 if math.isclose(target, start[index]) else _first(_crossings(stretches, index, target))
    for before, stretch in zip([None, *stretches], stretches, strict=False):
        if max(abs(stretch.state(stretch.times)[index])) < CREEP / 2:
            if before and not before.abrupt:
                raise Endless
            return stretch.times[0]
    raise Endless


@dataclass
class Run:
    """One phase. The angles and energies in `end` count from its `start`."""

    shafts: list
    seconds: float
    start: np.ndarray
    end: np.ndarray
    handed_on: np.ndarray
    steady: np.ndarray
    engaged: bool
    slip_start: float | None
    lock_time: float | None
    lock_state: np.ndarray | None


def runs(train):
    """Each phase in turn. Raises `Endless` at one that does not end."""
    names, count = list(train.inertias), len(train.inertias)
    is_on = {machine.name: machine.kind != "brake" for machine in train.machines} | {"clutch": bool(train.clutch)}
    shafts, speeds = names, [0.0] * count
    for shaft, speed in train.initial_speeds.items():
        along = [train.gearing[name] * (train.sides[name] == train.sides[shaft]) for name in names]
        speeds = [each * speed / train.gearing[shaft] for each in along]
    for phase in train.phases:
        is_on |= dict.fromkeys(phase["on"], True) | dict.fromkeys(phase["off"], False)
        shafts = [name for name in shafts if all(s.target != name for s in train.stages if s.name in phase["off"])]
        machines = [machine for machine in train.machines if is_on[machine.name] and machine.shaft in shafts]
        start = np.array(
            [*(speed * (name in shafts) for name, speed in zip(names, speeds, strict=True)), *[0.0] * (count + 4)]
        )
        stretches, steady = for_ever(train, shafts, machines, is_on["clutch"], start)
        index = names.index(phase["watch"])
        seconds = _duration(phase, stretches, start, steady, index)

        def state_at(time, stretches=stretches):
            if time > stretches[-1].times[-1]:
                raise Endless
            state = [each for each in stretches if each.times[0] <= time][-1].state(time)
            return np.where(abs(state) < 3 * CREEP, 0, state)

        settles = phase.get("until") == "steady" and steady[index]
        slips = (each.times[0] for each in stretches if each.motion.slip and each.times[0] <= seconds)
        lock = next((time for time in _locks(stretches) if time <= seconds + 1e-5), None)
        end = state_at(seconds)
        speeds = steady if settles else end[:count]
        if math.inf in speeds:
            raise Endless
        locked = None if lock is None else state_at(lock)
        yield Run(shafts, seconds, start, end, speeds, steady, is_on["clutch"], next(slips, None), lock, locked)


def either_way(train, machines, state, seconds):
    """The speeds, angles and heat of a reversible train after a time. Nothing here knows of modes or events: a brake,
    friction and the clutch are steep but smooth functions of the speed at which they rub."""
    motion, count = Motion(train, list(train.inertias), machines, 1 if train.clutch else None), len(train.inertias)

    def rates(_, state):
        if train.clutch:
            motion.slip = math.tanh(motion.lead(state) / SMOOTH) or 1e-300
        accelerations, _, carried = motion.solve(state)
        return [*accelerations, *state[:count], carried * motion.lead(state) if train.clutch else 0.0]

    run = solve_ivp(rates, (0, seconds), [*state, *[0.0] * (count + 1)], "LSODA", rtol=1e-8, atol=1e-8)
    assert run.success, run.message
    return run.y[:count, -1], run.y[count:-1, -1], run.y[-1, -1]
