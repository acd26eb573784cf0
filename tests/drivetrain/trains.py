"""Random trains as plain numbers in SI, and the same trains as a problem's givens."""

import math
from dataclasses import dataclass, field

import numpy as np
import pytest

from tests.support import solved

GRAVITY = 9.81
# The speed, in rad/s, over which dry friction changes sides in a train that can turn either way.
SMOOTH = 1e-4
ROWS = ("shafts", "stages", "motors", "loads", "brakes", "drums")


@dataclass
class Machine:
    """Its torque is a polynomial in `terms`, or runs straight between `points`. A drum has `body` instead."""

    name: str
    kind: str
    shaft: str
    terms: tuple = ()
    points: tuple = ()
    body: dict = field(default_factory=dict)
    resistance: tuple = ()
    is_reversible: bool = False

    def torque(self, speed):
        sense = math.tanh(speed / SMOOTH) if self.is_reversible else 1
        if self.body:
            slope, radius = self.body["incline"], self.body["radius"]
            grip = math.sin(slope) + sense * self.body["friction_coefficient"] * math.cos(slope)
            drag = sum(term * (sense * speed * radius) ** power for power, term in enumerate(self.resistance))
            return (self.body["mass"] * GRAVITY * grip + sense * drag) * radius
        return sense * self._by_law(sense * speed) if self.kind == "brake" else self._by_law(speed)

    def _by_law(self, speed):
        if self.terms:
            return sum(term * speed**power for power, term in enumerate(self.terms))
        place = sum(speed > x for x, _ in self.points[1:-1])
        (x0, y0), (x1, y1) = self.points[place : place + 2]
        return y0 + (y1 - y0) * (speed - x0) / (x1 - x0)

    def push(self, speed):
        return self.torque(speed) * (1 if self.kind == "motor" else -1)

    def row(self):
        row = {"name": self.name, "shaft": self.shaft}
        if self.body:
            units = {"mass": "kg", "radius": "m", "incline": "rad", "friction_coefficient": ""}
            forces = {"constant": "N", "linear": "N*s/m", "quadratic": "N*s^2/m^2"}
            drag = {key: typed(term, forces[key]) for key, term in zip(forces, self.resistance, strict=False)}
            row |= {"resistance": drag} if drag else {}
            return row | {key: typed(value, units[key]) for key, value in self.body.items()}
        if self.points:
            return row | {"torque": [[typed(x, "rad/s"), typed(y, "N*m")] for x, y in self.points]}
        if len(self.terms) == 1:
            return row | {"torque": typed(self.terms[0], "N*m")}
        units = {"constant": "N*m", "linear": "N*m*s/rad", "quadratic": "N*m*s^2/rad^2"}
        return row | {"torque": {key: typed(term, units[key]) for key, term in zip(units, self.terms, strict=False)}}


@dataclass
class Stage:
    name: str
    source: str
    target: str
    ratio: float
    efficiency: float


@dataclass
class Train:
    """`gearing` is each shaft's speed over the first's, and `sides` its side of the clutch."""

    inertias: dict
    gearing: dict
    sides: dict
    stages: list
    machines: list
    clutch: tuple | None = None
    capacity: float = math.inf
    follows_power: bool = False
    initial_speeds: dict = field(default_factory=dict)
    phases: list = field(default_factory=list)
    is_reversible: bool = False

    def given(self):
        shafts = [{"name": name, "inertia": typed(inertia, "kg*m^2")} for name, inertia in self.inertias.items()]
        for row in shafts:
            if row["name"] in self.initial_speeds:
                row["initial_speed"] = typed(self.initial_speeds[row["name"]], "rad/s")
        given = {"shafts": shafts, "power_flow": "actual" if self.follows_power else "nominal"}
        given["reversible"] = self.is_reversible
        given["stages"] = [
            {"name": s.name, "from": s.source, "to": s.target, "speed_ratio": s.ratio, "efficiency": s.efficiency}
            for s in self.stages
        ]
        for machine in self.machines:
            given.setdefault(machine.kind + "s", []).append(machine.row())
        if self.clutch:
            given["clutch"] = {"from": self.clutch[0], "to": self.clutch[1], "capacity": typed(self.capacity, "N*m")}
        units = {"duration": "s", "until_speed": "rad/s"}
        given["phases"] = [
            {key: typed(value, units[key]) if key in units else value for key, value in phase.items() if value != []}
            for phase in self.phases
        ]
        return {key: value for key, value in given.items() if value}


def typed(value, unit):
    return f"{value:.12e} {unit}".strip()


def answers(model, given, find):
    return {name: answer.si for name, answer in solved(f"drivetrain.{model}", list(find), **given).answers.items()}


def close(expected, **tolerances):
    """Numbers to compare within the tolerances; verdicts stay exact."""
    return {
        name: value if isinstance(value, (str, bool, np.bool_)) else pytest.approx(value, **tolerances)
        for name, value in expected.items()
    }


def _between(chance, low, high):
    return float(f"{chance.uniform(low, high):.3g}")


def _motor(chance, name, shaft, torque, speed):
    stall, top = _between(chance, 0.6 * torque, 1.4 * torque), _between(chance, 0.8 * speed, 1.3 * speed)
    laws = [
        {"points": ((0, stall), (top, 0))},
        {"points": ((0, stall), (top, 0))},
        {"terms": (stall, 0, -stall / top**2)},
        {"terms": (stall, stall / top, -2 * stall / top**2)},
        {"points": ((0, stall), (0.5 * top, stall), (top, 0))},
        {"points": ((0, 0.6 * stall), (0.2 * top, 0.4 * stall), (0.7 * top, 1.3 * stall), (top, 0))},
        {"terms": (0.6 * stall,)},
    ]
    return Machine(name, "motor", shaft, **chance.choice(laws))


def _load(chance, name, shaft, torque, speed):
    size = _between(chance, 0.08 * torque, 0.45 * torque)
    if chance.random() < 0.15:
        slope, radius = chance.choice([0, 0.3, math.pi / 2]), _between(chance, 0.1, 0.3)
        body = {"mass": size / GRAVITY / radius, "radius": radius, "incline": slope, "friction_coefficient": 0.3}
        return Machine(name, "drum", shaft, body=body)
    laws = [
        {"terms": (size,)},
        {"terms": (size,)},
        {"terms": (0, 2 * size / speed)},
        {"terms": (0, 0, 3 * size / speed**2)},
        {"terms": (0.5 * size, size / speed)},
        {"terms": (0.5 * size, 0.4 * size / speed, 2 * size / speed**2)},
        {"points": ((0, size), (0.3 * speed, 0.6 * size), (speed, 2 * size))},
    ]
    return Machine(name, "load", shaft, **chance.choice(laws))


def random_train(chance, clutch=False, follows_power=False):
    """A tree of up to five shafts, with machines of a size that suits their shafts."""
    names = [f"s{number}" for number in range(chance.randint(1 + clutch, 5))]
    train = Train({}, {"s0": 1.0}, {"s0": 0}, [], [], follows_power=follows_power)
    clutched = chance.choice(names[1:]) if clutch else None
    for count, name in enumerate(names[1:], 1):
        parent = chance.choice(names[:count])
        train.sides[name], ratio = 1 if name == clutched else train.sides[parent], 1.0
        if name == clutched:
            train.clutch = parent, name
        else:
            ratio, efficiency = _between(chance, 0.25, 1.5), chance.choice([1, _between(chance, 0.75, 0.98)])
            ends = (parent, name, ratio) if chance.random() < 0.8 else (name, parent, 1 / ratio)
            train.stages.append(Stage(f"to_{name}", *ends, efficiency))
        train.gearing[name] = train.gearing[parent] * ratio
    for name in names:
        is_light = name not in ("s0", clutched) and chance.random() < 0.2
        train.inertias[name] = 0.0 if is_light else _between(chance, 0.1, 4) / train.gearing[name]
    torque, speed = _between(chance, 40, 300), _between(chance, 100, 400)

    def place(shaft):
        return shaft, torque / train.gearing[shaft], speed * train.gearing[shaft]

    train.machines.append(_motor(chance, "m1", *place("s0")))
    if chance.random() < 0.25:
        train.machines.append(_motor(chance, "m2", *place(chance.choice(names))))
    for number in range(chance.randint(1, 3)):
        train.machines.append(_load(chance, f"r{number}", *place(chance.choice(names[-3:]))))
    if chance.random() < 0.5:
        shaft, size, _ = place(chance.choice(names))
        train.machines.append(Machine("b", "brake", shaft, (_between(chance, 0.1 * size, 1.3 * size),)))
    if clutch:
        train.capacity = _between(chance, 0.2, 1.2) * torque / train.gearing[clutched]
    return train


def add_phases(chance, train):
    """Up to three phases, which switch at random and so may never end."""
    names = list(train.inertias)
    if chance.random() < 0.3:
        shaft = chance.choice(names)
        train.initial_speeds[shaft] = _between(chance, 20, 300) * train.gearing[shaft]
    is_on = {machine.name: machine.kind != "brake" for machine in train.machines}
    is_on |= {"clutch": True} if train.clutch else {}
    leaves = [
        s for s in train.stages if s.target != "s0" and sum(s.target in (o.source, o.target) for o in train.stages) == 1
    ]
    leaves = [stage for stage in leaves if stage.target not in (train.clutch or ())]
    for number in range(chance.randint(1, 3)):
        flipped = [name for name in is_on if chance.random() < (0.35 if number or name == "clutch" else 0.05)]
        phase = {
            "name": f"p{number}",
            "on": [n for n in flipped if not is_on[n]],
            "off": [n for n in flipped if is_on[n]],
        }
        is_on |= {name: not is_on[name] for name in flipped}
        if number and leaves and chance.random() < 0.2:
            phase["off"].append((stage := leaves.pop()).name)
            names.remove(stage.target)
        phase["watch"] = watch = chance.choice(names)
        ends = [{"until": "steady"}, {"until": "steady", "tolerance": 0.02}, {"duration": _between(chance, 0.5, 20)}]
        if is_on["m1"]:
            ends += [{"until_steady_fraction": 0.9}, {"until_speed": _between(chance, 20, 120) * train.gearing[watch]}]
        else:
            ends += [{"until": "stop"}, {"until_initial_fraction": 0.3}]
        ends += [{"until": "lock_up"}] * ("clutch" in phase["on"])
        train.phases.append(phase | chance.choice(ends))
    return train
