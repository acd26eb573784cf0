"""The energy that a periodic net torque swings, worked in a table."""

from __future__ import annotations

import math
from typing import Any

from derive.formulas.polyline import Polyline
from derive.formulas.tree import ZERO, Node
from derive.planner.facts import Grid, Step
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.text.inline import Math
from derive.topics.drivetrain.periodic import Diagram, curves_of, diagram
from derive.topics.drivetrain.train import Machine
from derive.topics.drivetrain.work import TORQUE, Found, Tag, Work

# Beyond these, only the extremes are stated, in place of a table that nobody would read.
MOST_WORKED_ROWS, MOST_WORKED_COLUMNS = 40, 4


def energies(net: Polyline) -> list[tuple[float, float]]:
    """The work done since the start, at each corner and crossing."""
    found = [(0.0, 0.0)]
    for (x0, y0), (x1, y1) in net.one_signed():
        found.append((x1, found[-1][1] + (y0 + y1) / 2 * (x1 - x0)))
    return found


def energy_swing(work: Work) -> Found:
    """At the reference shaft."""
    if not curves_of(work):
        return Found(ZERO, (work.note("even", work.say("even_torques")),))
    return work.once("swing", lambda: _swing(work, diagram(work)))


def _swing(work: Work, drawn: Diagram) -> Found:
    is_short = len(drawn.lines) <= MOST_WORKED_COLUMNS and len(energies(drawn.net)) <= MOST_WORKED_ROWS
    levels = _Table(work, drawn).levels() if is_short and not work.is_trial else _extremes(work, drawn)
    (top_at, top), (bottom_at, bottom) = (pick(levels, key=lambda level: work.number(level[1])) for pick in (max, min))
    text = work.say("energy_extremes", top=top_at, bottom=bottom_at)
    needs = [name for _, level in levels for name in level.names]
    note = work.note("extremes", text, needs=needs)
    return Found(
        work.find(Tag(""), "energy_swing", because=[note], keep=True, highest_energy=top, lowest_energy=bottom)
    )


def _extremes(work: Work, drawn: Diagram) -> list[tuple[Any, Node]]:
    found, step = energies(drawn.net), Step(work.say("long_table", count=len(energies(drawn.net))))
    levels = []
    for like, pick in (("highest_energy", max), ("lowest_energy", min)):
        angle, value = pick(found, key=lambda level: level[1])
        levels.append((Measure(angle, DEGREE), work.state(Tag("", like=like), value, None, drawn.needs, step)))
    return levels


class _Table:
    """The energy table, built row by row. A jump in a torque takes two rows."""

    def __init__(self, work: Work, drawn: Diagram) -> None:
        self.work, self.drawn = work, drawn
        self.step = work.step("energy", work.say("energy_table", crossings=""), "energy_step")
        self.rows: list[list[Any]] = []
        self.found: list[tuple[Any, Node]] = []
        self.last: tuple[Node, Node, Node] = (ZERO, ZERO, ZERO)

    def levels(self) -> list[tuple[Any, Node]]:
        work, lines = self.work, self.drawn.lines
        last: list[float] = []
        for (x0, y0), (x1, y1) in self.drawn.net.stretches:
            opening = [line.at(x0) for line in lines.values()]
            if not last or any(not math.isclose(a, b, rel_tol=1e-9) for a, b in zip(opening, last, strict=True)):
                self._add(self.last[0], *self._torques(opening, len(self.rows)))
            last, crosses = [line.at(x1, before=True) for line in lines.values()], y0 * y1 < 0
            number = len(self.rows) + crosses
            angle = work.state(self._tag(number, "cycle_angle"), x1, None, self.drawn.needs, self.step)
            cells, net = self._torques(last, number)
            if crosses:
                ends = {
                    "last_angle": self.last[0],
                    "last_torque": self.last[1],
                    "cycle_angle": angle,
                    "row_torque": net,
                }
                crossing = work.find(self._tag(number - 1), "zero_crossing", ends, step=self.step)
                self._add(crossing, self._between(work.number(crossing)), ZERO)
                self.step.text = work.say("energy_table", crossings=work.say("crossing_rule"))
            self._add(angle, cells, net)
        torques = [Math(f"T'_{{{machine.mark}}}") for machine in lines]
        heads = [Math("j"), Math(r"\theta"), *torques, Math(r"T_{\mathrm{n}}"), Math("E")]
        self.step.grid = Grid(heads, self.rows)
        return self.found

    def _tag(self, number: int, like: str = "") -> Tag:
        return Tag(f"row{number}", str(number), like=like)

    def _exact(self, machine: Machine, value: float) -> Node | None:
        """The corner of the machine's curve that has this torque, if any."""
        corners = (tree for tree in (ZERO, *self.drawn.exact[machine]) if tree.op != "negative")
        return next((tree for tree in corners if math.isclose(self.work.number(tree), value)), None)

    def _between(self, angle: float) -> list[Any]:
        """The cells of a crossing. A torque that is level there keeps the digits of the rows about it."""
        values = [(machine, line.at(angle)) for machine, line in self.drawn.lines.items()]
        return [
            self.work.shown(same) if (same := self._exact(machine, value)) else Measure(value, TORQUE)
            for machine, value in values
        ]

    def _torques(self, values: list[float], number: int) -> tuple[list[Any], Node]:
        work, trees = self.work, []
        for machine, value in zip(self.drawn.exact, values, strict=True):
            same = self._exact(machine, value)
            tag = Tag(f"{machine.mark}/row{number}", f"{machine.mark},({number})", like="reduced_torque")
            trees.append((machine, same or work.state(tag, value, None, self.drawn.needs, self.step)))
        lists = {
            "motor_torque": [tree for machine, tree in trees if machine.drives],
            "load_torque": [tree for machine, tree in trees if not machine.drives],
        }
        net = work.find(self._tag(number), "net_torque", lists, step=self.step, keep=True)
        return [work.shown(tree) for _, tree in trees], net

    def _add(self, angle: Node, cells: list[Any], net: Node) -> None:
        work, (last_angle, last_torque, energy) = self.work, self.last
        if angle != last_angle:
            ends = {"last_angle": last_angle, "last_torque": last_torque, "cycle_angle": angle, "row_torque": net}
            energy = work.find(self._tag(len(self.rows)), "energy_step", ends, step=self.step, last_energy=energy)
        # The first level has a symbol too, since it may be an extreme.
        level = energy if energy != ZERO else work.state(self._tag(len(self.rows), "energy"), 0.0, None, (), self.step)
        self.rows.append([len(self.rows), work.shown(angle), *cells, work.shown(net), work.shown(level)])
        self.found.append((work.shown(angle), level))
        self.last = (angle, net, energy)
