"""Figures like those of the topics, from random numbers."""

import math
from itertools import pairwise

from derive.figures.axes import Axis
from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK
from derive.figures.geometry import corners, polar
from derive.figures.plot import Plot
from derive.figures.surface import panels
from derive.text.inline import Math


def torque_diagram(random, language="en"):
    angles = [0, *sorted(random.sample(range(10, 360, 10), 5)), 360]
    torques = [random.randrange(-200, 1500, 50) for _ in angles[1:]]
    points = list(zip(angles, [*torques, torques[0]], strict=True))
    mean = sum((b[0] - a[0]) * (a[1] + b[1]) / 2 for a, b in pairwise(points)) / 360
    plot = Plot(Axis(Math(r"\theta"), ticks=angles, suffix="°"), Axis((Math("T"), " (N·m)")), language=language)
    lobes = [[(0, mean), points[0]]]
    for (x0, y0), (x1, y1) in pairwise(points):
        if (y0 - mean) * (y1 - mean) < 0:
            crossing = (x0 + (x1 - x0) * (mean - y0) / (y1 - y0), mean)
            lobes[-1].append(crossing)
            lobes.append([crossing])
        lobes[-1].append((x1, y1))
    lobes[-1].append((360, mean))
    for index, lobe in enumerate(lobes, 1):
        plot.region(lobe, Math(f"A_{{{index}}}"), fill="blue_tint" if lobe[1][1] > mean else "red_tint")
    plot.curve(points, name="driving torque")
    plot.guide(
        y=mean, label=Math(rf"T_{{\mathrm{{m}}}} = {mean:.1f}\ \mathrm{{N{{\cdot}}m}}"), colour="red", name="load"
    )
    for point in points[:-1]:
        plot.dot(point, f"{point[1]}".replace("-", "−"), "north" if point[1] > mean else "south")
    return plot.scene()


def speed_curves(random, language="es"):
    size, lag = 10 ** random.uniform(-5, 8), random.uniform(0.1, 0.6)
    plot = Plot(Axis("t (s)"), Axis(Math(r"\omega"), zero=True), 90, 40, language=language)
    plot.curve([(t / 200, size * (1 - math.exp(-t / 200 / lag))) for t in range(361)], "motor")
    plot.curve([(0, 0), (1.8, size * 0.7)], "carga", colour="red", dash="dashed")
    plot.band(y=(0.9 * size, 1.05 * size), label="±5 %", name="banda")
    plot.guide(x=lag, y=size * (1 - 1 / math.e))
    plot.dot((lag, size * (1 - 1 / math.e)), Math(r"\tau"), hollow=True)
    plot.legend_dot("inestable", hollow=True)
    return plot.scene()


def governor(random):
    arm, slope = random.uniform(0.2, 0.4), random.uniform(0.3, 1.1)
    ball = polar(arm, slope - math.pi / 2)
    sleeve = (0, 2 * ball[1])
    canvas = Canvas(70, 60)
    canvas.centre_line((0, 0.15 * arm), (0, sleeve[1] - 0.3 * arm))
    for side in (-1, 1):
        canvas.line((0, 0), (side * ball[0], ball[1]), f"{arm * 1000:.0f} mm" if side < 0 else "", width=THICK)
        canvas.line((side * ball[0], ball[1]), sleeve, width=THICK)
        canvas.dot((side * ball[0], ball[1]), Math("m"), "north west" if side < 0 else "north east", radius=2.5)
    canvas.rectangle((-0.1 * arm, sleeve[1]), (0.1 * arm, sleeve[1] - 0.12 * arm), Math("M"), fill="blue_tint")
    canvas.angle((0, 0), -math.pi / 2, slope - math.pi / 2, Math(r"\alpha"))
    canvas.dimension((0, ball[1]), ball, Math("r"))
    canvas.force(ball, "east", Math(r"m\omega^2 r"), clear=2.5)
    canvas.force(ball, "south", Math("mg"), clear=2.5)
    canvas.pin((0, 0), "O")
    canvas.pin(sleeve, "C")
    return canvas.scene()


def phasors(random):
    first, second = (polar(random.uniform(1, 9), random.uniform(0, math.tau)) for _ in range(2))
    canvas = Canvas(55, 50)
    canvas.centre_line((0, 0), (6, 0))
    canvas.arrow((0, 0), first, Math(r"V_0 = 4.2\ \mathrm{mm/s}"), colour="blue")
    canvas.arrow((0, 0), second, Math("V_1"), colour="green")
    canvas.arrow(first, second, Math("V_1 - V_0"), colour="red")
    canvas.angle((0, 0), 0, math.atan2(first[1], first[0]) % math.tau, Math(r"\varphi_0"), arrow=True)
    canvas.dot((0, 0), "O", "south west")
    return canvas.scene()


def parts(random):
    wheel, lever = Canvas(40, 40), Canvas(45, 40)
    wheel.circle((0, 0), 1, "rim")
    wheel.section(corners((-0.3, -0.2), (0.3, random.uniform(0, 0.5))))
    wheel.rotation((0, 0), Math("n"), radius=15, clockwise=True)
    wheel.dimension((-1, 0), (1, 0), Math("D"), -24)
    lever.line((0, 0), (3, 0), width=THICK)
    lever.support((0, 0), "A")
    lever.spring((2, 0), (2, 2), Math("k"))
    lever.ground((2.5, 2), (1.5, 2))
    lever.force((3, 0), "north", Math("F"), pushing=True)
    lever.dimension((2, 0), (2.2, 0), Math("e"), -5)
    lever.arc((0, 0), 3, 0, 0.4, dash="dotted")
    return panels([wheel.scene(), lever.scene()], [("Wheel",), ("Lever",)])


SAMPLES = (torque_diagram, speed_curves, governor, phasors, parts)
