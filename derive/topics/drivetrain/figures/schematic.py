"""The train as a sketch, in millimetres: each shaft is a level line, and each stage two gears or a belt."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from derive.figures.canvas import Canvas
from derive.figures.checks import faults
from derive.figures.geometry import polar
from derive.figures.resizing import narrowed
from derive.figures.scene import Scene
from derive.formulas.tree import ONE, ZERO, Node
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.drivetrain.train import Axle, Drum, Joint, Machine, Stage, Train, branches

_ROW = 15.0
_BOX = 11.0
# The room that a pulley takes on each side of its centre, beyond that of a gear.
_PULLEY = 3.0
_WIDEST, _TALLEST = 146.0, 110.0
# Names that made a sketch wider than this would push it from beside the statement to below the questions.
_WIDEST_NAMED = 100.0
Mark = Callable[[Canvas, float, float], None]


@dataclass
class _SketchPart:
    """A shaft and all that hangs from it. `taken` are the stretches of each row that it fills: (row, left, right)."""

    marks: list[tuple[Mark, float, int]] = field(default_factory=list)
    taken: list[tuple[int, float, float]] = field(default_factory=list)

    def moved(self, x: float, row: int) -> _SketchPart:
        marks = [(mark, at + x, own + row) for mark, at, own in self.marks]
        return _SketchPart(marks, [(own + row, left + x, right + x) for own, left, right in self.taken])

    def add(self, other: _SketchPart) -> None:
        self.marks += other.marks
        self.taken += other.taken

    def meets(self, other: _SketchPart) -> bool:
        return any(a[0] == b[0] and a[1] < b[2] and b[1] < a[2] for a in self.taken for b in other.taken)


def _shaft_line(start: float, end: float, boxes: list[float]) -> Mark:
    """It stops at the boxes centred on these places, which leaves room for their labels."""
    stops = [start, *(centre + side * _BOX / 2 for centre in boxes for side in (-1, 1)), end]

    def draw(canvas: Canvas, x: float, y: float) -> None:
        for left, right in zip(stops[::2], stops[1::2], strict=True):
            if left < right:
                canvas.line((x + left, y), (x + right, y), width=0.6)

    return draw


def _body(canvas: Canvas, drum: Drum, x: float, y: float, slope: float, label: Inlines) -> None:
    """The moving mass, at the end of a rope that leaves the drum at this point: hanging, or on its ground."""
    if drum.is_hoist:
        canvas.line((x, y), (x, y - 2.9), width=0.2)
        canvas.rectangle((x - 2.4, y - 2.9), (x + 2.4, y - 6.4), fill="red_tint")
        canvas.label((x + 2.4, y - 4.7), label, "east")
        return

    def at(along: float, up: float) -> tuple[float, float]:
        return x + along * math.cos(slope) - up * math.sin(slope), y + along * math.sin(slope) + up * math.cos(slope)

    canvas.line(at(0, 0), at(8, 0), width=0.2)
    canvas.polygon([at(8, -1.7), at(13, -1.7), at(13, 1.7), at(8, 1.7)], fill="red_tint")
    canvas.ground(at(5.5, -1.7), at(15, -1.7))
    canvas.label(at(15, 0), label, "east")


class _Sketch:
    """If it `is_named`, it has the names of the machines at its ends, and the data of its drums."""

    def __init__(self, view: View, train: Train, is_named: bool) -> None:
        self.view, self.train, self.is_named = view, train, is_named
        self.inscriptions: list[tuple[tuple[float, float], Math]] = []
        self.root = next((machine.shaft for machine in train.machines if machine.drives), train.shafts[0])
        self.children: dict[Axle, list[tuple[Joint, Axle]]] = {shaft: [] for shaft in train.shafts}
        for near, link, far in branches(self.root, train.joints(train.shafts)):
            self.children[near].append((link, far))

    def datum(self, tree: Node) -> Inlines:
        is_shown = self.is_named and self.view.is_given(tree.name)
        return self.view.equality(tree.name) if is_shown else (self.view.symbol(tree.name),)

    def name(self, machine: Machine) -> Inlines:
        first, *rest = self.view.words(machine.the)
        return (re.sub("^(the|el|la|los|las) ", "", first) if isinstance(first, str) else first, *rest)

    def block(self, shaft: Axle, by_belt: bool = False) -> _SketchPart:
        """From left to right: the root's motors, the rotor, the wheels, the other machines, and the coupling."""
        block, x = _SketchPart(), 0.0 if shaft is self.root else 3.0 + _PULLEY * by_belt
        machines = [machine for machine in self.train.machines if machine.shaft is shaft]
        leading = [machine for machine in machines if machine.drives and shaft is self.root]
        stages = [(link, far) for link, far in self.children[shaft] if isinstance(link, Stage)]
        coupled = [(link, far) for link, far in self.children[shaft] if not isinstance(link, Stage)]

        gaps: list[float] = []

        def put(mark: Mark, width: float) -> None:
            nonlocal x
            block.marks.append((mark, x + width / 2, 0))
            x += width

        def put_machine(machine: Machine) -> None:
            if machine.kind != "brake":
                gaps.append(x + 1 + _BOX / 2)
            is_last = machine is machines[-1] and machine not in leading and not coupled
            put(self.machine(machine, "east" if is_last else "west" if machine in leading[:1] else "south"), _BOX + 2)
            if isinstance(machine.law, Drum) and not machine.law.is_hoist:
                block.taken.append((0, x, x + 12))
                if machine is not machines[-1] or coupled or machine in leading:
                    put(lambda *_: None, 12)

        for machine in leading:
            put_machine(machine)
        put(self.rotor(shaft), 11)
        flywheel = self.train.flywheel
        if shaft is flywheel.shaft and (flywheel.inertia != ZERO or self.view.mentions("flywheel_inertia")):
            put(self.flywheel, 7)
        wheels = []
        for stage, _ in reversed(stages):
            wheels.append(x + 2 + _PULLEY * stage.is_belt)
            x += 6 + 2 * _PULLEY * stage.is_belt
        others = [machine for machine in machines if machine not in leading]
        for machine in others:
            put_machine(machine)
        end = x + 3 if coupled else x - (_BOX / 2 if others else x - wheels[-1] - 2 if stages else 0)
        start = _BOX / 2 if leading else -2.0
        block.marks.insert(0, (_shaft_line(start, end, gaps), 0.0, 0))
        block.taken.append((0, -3.0, x + 2))
        for link, far in coupled:
            block.add(self.block(far).moved(end + 3.6, 0))
            block.marks.append((self.coupling(link), end + 0.8, 0))
        for (link, far), at in zip(stages, reversed(wheels), strict=True):
            self.hang(block, link, far, at)
        return block

    def hang(self, block: _SketchPart, stage: Stage, far: Axle, x: float) -> None:
        """Put a branch in the nearest free row, below for choice."""
        branch = self.block(far, stage.is_belt)
        for row in (sign * distance for distance in range(1, 60) for sign in (1, -1)):
            placed = branch.moved(x, row)
            placed.taken += [(between, x - 1.5, x + 1.5) for between in range(min(row, 0) + 1, max(row, 0))]
            if not block.meets(placed):
                break
        block.add(placed)
        block.marks.append((self.wheels(stage, far, row), x, 0))

    def wheels(self, stage: Stage, far: Axle, rows: int) -> Mark:
        view = self.view
        sizes = [view[tree.name] for tree in stage.teeth] if stage.teeth else None
        is_typed = stage.ratio and view.is_given(stage.ratio.name)
        ratio = sizes[0] / sizes[1] if sizes else view[stage.ratio.name] if stage.ratio and is_typed else 0.6
        ratio = ratio if stage.target is far else 1 / ratio
        share = min(max(ratio / (1 + ratio), 0.38), 0.62)
        symbols = ["/".join(view.latex(each.name) for each in stage.teeth or [stage.ratio or ONE])]
        symbols += [view.latex(stage.efficiency.name)] if stage.efficiency != ONE else []

        def draw_belt(canvas: Canvas, x: float, y: float) -> None:
            way, other = -math.copysign(1, rows), y - rows * _ROW
            radii = [2 + 3 * (size - 0.38) / 0.24 for size in (share, 1 - share)]
            lean = way * math.asin((radii[0] - radii[1]) / abs(other - y))
            for turn in (lean, math.pi - lean):
                canvas.line(polar(radii[0], turn, (x, y)), polar(radii[1], turn, (x, other)), width=0.45)
            for centre, radius in zip((y, other), radii, strict=True):
                canvas.circle((x, centre), radius, fill="paper", width=0.45)
                canvas.dot((x, centre), radius=0.5)
            canvas.label((x - 4, y + way * 0.55 * _ROW), Math(r",\ ".join(symbols)), "west")

        def draw(canvas: Canvas, x: float, y: float) -> None:
            way, other = -math.copysign(1, rows), y - rows * _ROW
            near, distant = 0.75 * share * _ROW, 0.75 * (1 - share) * _ROW
            reach = (share * _ROW, (1 - share) * _ROW) if abs(rows) == 1 else (near, distant)
            if abs(rows) > 1:
                canvas.line((x, y), (x, other), dash="dashed")
            for centre, inner, outer in ((y, way * reach[0], -way * near), (other, -way * reach[1], way * distant)):
                canvas.rectangle((x - 1.1, centre + inner), (x + 1.1, centre + outer), fill="paper")
            canvas.label((x - 1.8, y + way * 0.55 * _ROW), Math(r",\ ".join(symbols)), "west")

        return draw_belt if stage.is_belt else draw

    def rotor(self, shaft: Axle) -> Mark:
        def draw(canvas: Canvas, x: float, y: float) -> None:
            canvas.label((x - 3.2, y + 0.3), shaft.letter, "north")
            if not shaft.is_light:
                canvas.rectangle((x - 0.2, y - 2.6), (x + 2.2, y + 2.6), fill="muted")
                symbols = [self.view.latex(each.name) for each in shaft.rotor or [shaft.inertia]]
                canvas.label((x + 1, y + 2.6), Math(r",\ ".join(symbols)), "north")

        return draw

    def flywheel(self, canvas: Canvas, x: float, y: float) -> None:
        canvas.rectangle((x - 1.3, y - 4.2), (x + 1.3, y + 4.2), fill="green_tint")
        canvas.label((x, y + 4.2), self.view.symbol("flywheel_inertia"), "north")

    def machine(self, machine: Machine, side: Literal["east", "west", "south"]) -> Mark:
        def draw(canvas: Canvas, x: float, y: float) -> None:
            half, symbol = _BOX / 2, Math(f"M_{{{machine.mark}}}")
            if machine.kind == "brake":
                canvas.rectangle((x - 0.6, y - 4), (x + 0.6, y + 4), fill="paper")
                for pad in (-1, 1):
                    canvas.rectangle((x + pad, y + 2), (x + 2.6 * pad, y + 4.2), fill="red")
                canvas.label((x, y + 4.2), symbol, "north")
            elif isinstance(machine.law, Drum):
                canvas.rectangle((x - half, y - 2.6), (x + half, y + 2.6), fill="paper")
                for turn in range(5):
                    canvas.line((x - 2.4 + turn, y + 2.6), (x - 1.6 + turn, y - 2.6), width=0.2)
                drum = machine.law
                is_level = drum.incline == ZERO or drum.is_hoist
                is_downhill = self.view.is_given(drum.incline.name) and self.view[drum.incline.name] < 0
                label = (*self.datum(drum.body), *(() if is_level else (", ", *self.datum(drum.incline))))
                slope = 0.0 if is_level else 0.15 if is_downhill else -0.3
                _body(canvas, drum, x + 2.4, y - 2.6, slope, label if self.is_named else ())
                canvas.label((x + 2, y + 2.6), self.datum(drum.radius), "north east")
            else:
                corners = (x - half, y - 4), (x + half, y + 4)
                canvas.rectangle(*corners, fill="blue_tint" if machine.drives else "red_tint")
                self.inscriptions.append(((x, y), symbol))
                if self.is_named:
                    edge = {"east": (x + half, y), "west": (x - half, y), "south": (x, y - 4)}[side]
                    canvas.label(edge, self.name(machine), side, "muted")

        return draw

    def coupling(self, link: Joint) -> Mark:
        def draw(canvas: Canvas, x: float, y: float) -> None:
            for side in (-1, 1):
                if link.name == "clutch":
                    canvas.line((x + 0.8 * side, y - 4), (x + 0.8 * side, y + 4), width=0.7)
                else:
                    turns = [math.pi * (step / 12 - 0.5) for step in range(13)]
                    shell = [(x + side * (0.5 + 2.2 * math.cos(turn)), y + 4.5 * math.sin(turn)) for turn in turns]
                    canvas.polygon(shell, fill="blue_tint")
            canvas.label((x, y + 4.5), self.view.say(f"sketch_{link.name}"), "north")

        return draw


def draw(view: View, train: Train) -> tuple[Scene, Inlines] | None:
    """None for a train too large to sketch clearly; the words say all of it anyway."""
    scenes = [scene for is_named in (True, False) if (scene := _scene(view, train, is_named))]
    if not scenes:
        return None
    scenes = [scene for scene in scenes[:-1] if scene.width <= _WIDEST_NAMED] + scenes[-1:]

    def redraw(width: float) -> Scene:
        """Its boxes are just large enough for their symbols, so it gives up its names before its scale."""
        return next((scene for scene in scenes if scene.width <= width), None) or narrowed(scenes[-1], width)

    return replace(scenes[0], redraw=redraw), view.say("schematic_caption")


def _scene(view: View, train: Train, is_named: bool) -> Scene | None:
    sketch, canvas = _Sketch(view, train, is_named), Canvas(_WIDEST, _TALLEST, language=view.language, scale=1.0)
    block = sketch.block(sketch.root)
    rows = [row for row, _, _ in block.taken]
    if max(right for _, _, right in block.taken) > 1.15 * _WIDEST or (max(rows) - min(rows)) * _ROW > _TALLEST:
        return None
    for mark, x, row in block.marks:
        mark(canvas, x, -row * _ROW)
    for place, symbol in sketch.inscriptions:
        canvas.label(place, symbol, "centre")
    scene = canvas.scene()
    return None if faults(scene) else scene
