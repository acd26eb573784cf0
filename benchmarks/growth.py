"""How the time to solve and write up a problem grows when one of its sizes is ten times the usual.

    uv run python -m benchmarks.growth

Each figure is the least CPU time of a few runs in one warm process, each with other numbers.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from typing import Any

from derive.classroom.rosters.roster import roster_from
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem

RUNS = 3
BAND = {"mean_speed": "600 rpm", "irregularity": 0.02}
MOTOR = {"name": "motor", "shaft": "s0", "torque": [["0 rpm", "200 N*m"], ["1500 rpm", "0 N*m"]]}


def written(model: str, find: str, **given: Any) -> None:
    solve_problem(problem_from({"model": model, "find": find, "given": given})).write_up("en")


def torque() -> str:
    return f"{random.randint(100, 900)} N*m"


def phasor(unit: str) -> str:
    return f"{random.randint(20, 90)} {unit} @ {random.randrange(360)} deg"


def curve(points: int) -> list[list[str]]:
    return [[f"{360 * place / (points - 1):.3f} deg", torque()] for place in range(points)]


def corners(count: int) -> None:
    written("flywheel.cycle", "flywheel_inertia", load_torque=curve(count), **BAND)


def cylinders(count: int) -> None:
    written("flywheel.cycle", "flywheel_inertia", motor_torque=curve(5), cylinders=count, **BAND)


def harmonic(order: int) -> None:
    waves = [{"order": 1, "sine": torque()}, {"order": order, "cosine": torque()}]
    written("flywheel.cycle", "flywheel_inertia", motor_harmonics=waves, **BAND)


def areas(count: int) -> None:
    sizes = [random.randint(100, 900) for _ in range(count // 2)]
    lobes = [f"{area} J" for gained, lost in zip(sizes, sizes[::-1], strict=True) for area in (gained, -lost)]
    written("flywheel.areas", "flywheel_inertia", areas=lobes, **BAND)


def planes(count: int) -> None:
    runs: list[dict[str, Any]] = [{"vibration": [phasor("um") for _ in range(count)]} for _ in range(count + 1)]
    for plane, run in enumerate(runs[1:]):
        run["weights"] = [phasor("g") if place == plane else "0 g" for place in range(count)]
    written("balancing.influence", ",".join(f"correction.{plane + 1}" for plane in range(count)), runs=runs)


def masses(count: int) -> None:
    rows = [
        {"mass": "2 kg", "radius": "0.1 m", "angle": f"{random.randrange(360)} deg", "position": f"{20 * place} mm"}
        for place in range(count)
    ]
    ends = [{"position": position, "radius": "0.2 m"} for position in ("-50 mm", "900 mm")]
    written("balancing.masses", "correction.1,correction.2", masses=rows, planes=ends)


def shaft(number: int) -> dict[str, str]:
    return {"name": f"s{number}", "inertia": f"{random.randint(2, 9)} kg*m^2"}


def shafts(count: int) -> None:
    stages = [{"name": f"g{n}", "from": f"s{n}", "to": f"s{n + 1}", "speed_ratio": 0.9} for n in range(count - 1)]
    train = {"shafts": [shaft(number) for number in range(count)], "stages": stages, "motors": [MOTOR]}
    loads = [{"name": "load", "shaft": f"s{count - 1}", "torque": "50 N*m"}]
    written("drivetrain.transient", "time.up", **train, loads=loads, phases=[{"name": "up", "until": "steady"}])


def phases(count: int) -> None:
    rows = [{"name": f"p{n}", "off" if n % 2 else "on": ["motor"], "duration": "1 s"} for n in range(count)]
    train = {"shafts": [shaft(0)], "motors": [MOTOR], "loads": [{"name": "load", "shaft": "s0", "torque": "20 N*m"}]}
    written("drivetrain.transient", f"end_speed.s0.p{count - 1}", **train, phases=rows)


def common_period(turns: int) -> None:
    train = {
        "shafts": [shaft(0), shaft(1)],
        "stages": [{"name": "gears", "from": "s0", "to": "s1", "teeth": [turns + 1, turns]}],
        "motors": [{"name": "motor", "shaft": "s0", "torque": [["0 deg", 2], ["180 deg", 0], ["360 deg", 2]]}],
        "loads": [{"name": "load", "shaft": "s1", "torque": curve(4)}],
    }
    written("drivetrain.cycle", "flywheel_inertia", **train, mean_speed={"s0": "600 rpm"}, irregularity=0.001)


def roster(rows: int) -> None:
    roster_from(("id,name\n" + "".join(f"{number},Student {number}\n" for number in range(rows))).encode())


SIZES: dict[str, tuple[Callable[[int], None], int]] = {
    "Corners of a curve": (corners, 10),
    "Cylinders": (cylinders, 2),
    "Order of a harmonic": (harmonic, 2),
    "Measured areas": (areas, 10),
    "Balancing planes and readings": (planes, 1),
    "Masses on a shaft": (masses, 4),
    "Shafts": (shafts, 2),
    "Phases": (phases, 2),
    "Turns in a common period": (common_period, 3),
    "Rows of a roster": (roster, 300),
}


def least(job: Callable[[int], None], size: int) -> float:
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        job(size)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    random.seed(0)
    print("| Size | From, to | Time grows |\n|---|---|---|")
    for name, (job, usual) in SIZES.items():
        print(
            f"| {name} | {usual}, {10 * usual} | {least(job, 10 * usual) / least(job, usual):.1f} times |", flush=True
        )


if __name__ == "__main__":
    main()
