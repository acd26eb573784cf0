import math
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from derive.figures.axes import Axis, tick_texts, tick_values
from derive.figures.canvas import Canvas
from derive.figures.checks import faults
from derive.figures.geometry import between, bounds, clip_path, clip_polygon, hatching, simplified
from derive.figures.metrics import label_box
from derive.figures.placement import LEADER
from derive.figures.plot import Plot
from derive.figures.scene import Circle, Label, Path, Scene
from derive.figures.surface import panels
from derive.text.inline import Math, source
from derive.text.phrases import Phrase
from tests.figures.samples import SAMPLES

points = st.tuples(st.floats(-5, 5), st.floats(-5, 5))


def labels(scene):
    return {source(shape.content): shape for shape in scene.shapes if isinstance(shape, Label)}


def of_kind(scene, kind):
    return [shape for shape in scene.shapes if isinstance(shape, kind)]


@pytest.mark.parametrize("draw", SAMPLES)
def test_random_variants_have_no_faults(draw):
    assert [(seed, found) for seed in range(60) if (found := faults(draw(Random(seed))))] == []


@given(st.lists(st.tuples(points, points), min_size=1, max_size=8))
def test_any_tangle_keeps_every_label_clear(pairs):
    canvas = Canvas(140, 60)
    for index, (start, end) in enumerate(pairs):
        canvas.arrow(start, end, Math(f"V_{index} = 12.5"))
        canvas.dot(start, f"P{index}")
        canvas.dimension(start, end, f"d{index}", 6)
    scene = canvas.scene()
    assert faults(scene) == []
    assert len(labels(scene)) == 3 * len(pairs)


def test_a_crowd_on_one_point_gets_leader_lines():
    canvas = Canvas()
    for index in range(40):
        canvas.label((0, 0), f"label {index}")
    scene = canvas.scene()
    assert faults(scene) == []
    assert sum(path.style == LEADER for path in of_kind(scene, Path)) >= 35


def test_a_canvas_keeps_proportions_and_fits_its_size():
    canvas = Canvas(100, 30)
    canvas.rectangle((1000, 0), (1004, 2))
    canvas.circle((1001, 1), 0.5)
    scene = canvas.scene()
    left, bottom, right, top = bounds(of_kind(scene, Path)[0].points)
    assert (right - left, top - bottom, of_kind(scene, Circle)[0].radius) == pytest.approx((60, 30, 7.5))


def test_marks_of_fixed_size_do_not_push_a_drawing_off_the_page():
    canvas = Canvas(148, 30)
    canvas.force((0, 0), "west", "left")
    canvas.force((1, 0), "east", "right")
    assert faults(canvas.scene()) == []


@pytest.mark.parametrize(("side", "x", "y"), [("north", 0, 1), ("west", -1, 0), ("south east", 1, -1), (0.0, 1, 0)])
def test_a_label_goes_where_it_prefers_when_that_is_free(side, x, y):
    canvas = Canvas()
    canvas.dot((0, 0), "A", side)
    scene = canvas.scene()
    (u, v), (left, bottom, right, top) = of_kind(scene, Circle)[0].centre, label_box(labels(scene)["A"])
    assert ((left > u) - (right < u), (bottom > v) - (top < v)) == (x, y)


def test_a_phrase_is_worded_in_the_drawings_language():
    canvas = Canvas(language="es")
    canvas.label((0, 0), (Phrase({"en": "sleeve", "es": "manguito"}), " ", Math("M")))
    assert list(labels(canvas.scene())) == ["manguito $M$"]


def test_a_point_that_is_not_finite_is_named():
    with pytest.raises(ValueError, match="nan"):
        Canvas().line((0, 0), (math.nan, 1))


def test_a_plot_puts_a_dot_level_with_its_ticks():
    plot = Plot(Axis("x", 0, 10), Axis("y", 0, 2), language="es")
    plot.dot((4, 1.5))
    scene = plot.scene()
    named = labels(scene)
    assert of_kind(scene, Circle)[0].centre == pytest.approx((named["4"].at[0], named["1,5"].at[1]))


def test_a_plot_cuts_off_what_is_beyond_a_fixed_end():
    plot = Plot(Axis("x", 0, 1), Axis("y", 0, 1), 100, 50)
    plot.curve([(-1, -3), (0.5, 0.5), (0.6, math.inf), (0.7, 0.2), (2, 900)])
    plot.region([(0, 0), (9, 0), (0, 9)])
    plot.dot((50, 50), "far")
    plot.label((-7, 0), "off")
    scene = plot.scene()
    assert faults(scene) == []
    assert scene.width < 120 and scene.height < 75
    assert not {"far", "off"} & set(labels(scene))
    assert sum(path.style.stroke == "blue" for path in of_kind(scene, Path)) == 2


@pytest.mark.parametrize("data", [[], [(0, 0)], [(3, 5), (3, 5)], [(0, -2), (1, -2)], [(1e9, 1e-9), (1e9 + 9, 2e-9)]])
def test_flat_and_empty_data_still_give_a_graph(data):
    plot = Plot(Axis("x"), Axis("y"))
    plot.curve(data, "curve")
    assert faults(plot.scene()) == []


def test_crowded_ticks_lose_their_text_but_the_ends_keep_theirs():
    plot = Plot(Axis("", 0, 360, ticks=[0, 1, 2, 180, 358, 360], suffix="°"), Axis(ticks=()))
    assert set(labels(plot.scene())) == {"0°", "180°", "360°"}


def test_a_corner_near_zero_keeps_its_height_and_zero_gives_way():
    def shown(*heights):
        return set(labels(Plot(Axis(ticks=()), Axis("", min(heights), 540, ticks=heights), height=30).scene()))

    assert shown(0, 40, 540) == {"40", "540"}
    assert shown(-200, 0, 30, 540) == {"−200", "30", "540"}
    assert shown(0, 200, 540) == {"0", "200", "540"}


def test_ticks_are_round():
    assert tick_values(Axis(), -0.13, 0.92, 6) == pytest.approx([0, 0.2, 0.4, 0.6, 0.8])
    assert tick_values(Axis(step=90), 0, 720, 8) == list(range(0, 721, 90))
    assert tick_texts([-0.25, 0, 0.25, 0.5], "es") == [("−0,25",), ("0",), ("0,25",), ("0,50",)]
    assert tick_texts([0, 2.5e7], "en") == [("0",), (Math(r"2.5{\times}10^{7}"),)]
    assert tick_texts([0.1 + 0.2, 47.3684], "en", aligned=False) == [("0.3",), ("47.37",)]


def test_panels_wrap_at_the_edge_of_the_page():
    box = Scene(60, 20, (Path(((0, 0), (60, 20))),))
    scene = panels([box] * 3, [("one",), ("two",), ("three",)])
    named = labels(scene)
    assert faults(scene) == []
    assert named["one"].at[1] == named["two"].at[1] > named["three"].at[1]


@pytest.mark.parametrize(
    ("width", "shapes", "fault"),
    [
        (151, (), "too wide"),
        (50, (Path(((0, 0), (math.inf, 1))),), "not finite"),
        (50, (Label((49, 9), ("edge",)),), "outside"),
        (50, (Circle((1, 9), 2),), "outside"),
        (50, (Label((9, 9), ("one",)), Label((11, 10), ("two",))), "overlaps"),
        (50, (Label((9, 9), ("one",)), Path(((0, 0), (20, 20)))), "on a line"),
        (50, (Label((15, 10), ("one",)), Circle((10, 10), 5)), "on a line"),
    ],
)
def test_each_fault_is_found(width, shapes, fault):
    (found,) = faults(Scene(width, 20, shapes))
    assert fault in found


@given(st.lists(st.tuples(st.floats(-0.3, 1), st.floats(-0.1, 0.1)), min_size=2, max_size=60))
def test_a_simplified_path_stays_near_every_point(steps):
    path = [(0.0, 0.0)]
    for dx, dy in steps:
        path.append((path[-1][0] + dx, path[-1][1] + dy))
    kept = simplified(path)

    def distance(point, a, b):
        dot = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])
        return math.dist(point, between(a, b, min(1, max(0, dot / (math.dist(a, b) ** 2 or 1)))))

    assert all(min(map(distance, [point] * len(kept), kept, kept[1:])) < 0.05 for point in path)


def test_clipping_and_hatching():
    assert clip_path([(-1, 1), (1, 1), (1, 3)], (0, 0, 2, 2)) == [[(0, 1), (1, 1), (1, 2)]]
    assert set(clip_polygon([(0, 0), (4, 0), (0, 4)], (0, 0, 9, 2))) == {(0, 0), (4, 0), (2, 2), (0, 2)}
    notched = [(0, 0), (30, 0), (30, 20), (20, 20), (20, 10), (10, 10), (10, 20), (0, 20)]
    assert sum(math.dist(*stroke) for stroke in hatching(notched, 0.7, 0.1)) * 0.1 == pytest.approx(500, rel=0.01)
