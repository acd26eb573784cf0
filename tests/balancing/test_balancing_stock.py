"""The stock search against plain enumeration, its ties, and its limits."""

from itertools import combinations_with_replacement, product

import numpy
import pytest
from numpy.random import default_rng
from pytest import approx

from derive.errors import Refusal
from derive.topics.balancing import layouts
from tests.balancing.rotors import amplitude_runs, found, phasors, polar, rotor
from tests.support import solved

SIZES = (8, 15, 22)
STOCK = [f"{size} g" for size in SIZES]


def resultants(positions, most, height):
    pieces = list(product(range(positions), SIZES))
    picks = (pick for count in range(most + 1) for pick in combinations_with_replacement(pieces, count))
    allowed = (pick for pick in picks if all([at for at, _ in pick].count(at) <= height for at, _ in pick))
    return [sum(polar(size, 360 * at / positions) for at, size in pick) for pick in allowed]


@pytest.mark.parametrize(
    ("readings", "planes", "positions", "most", "height"),
    [(1, 1, 5, 3, 2), (1, 1, 3, 4, 4), (3, 1, 8, 2, 1), (2, 2, 6, 2, 1), (3, 2, 4, 2, 2), (3, 3, 6, 1, 1)],
)
def test_no_layout_is_better_than_the_one_chosen(readings, planes, positions, most, height):
    chance = default_rng(positions + planes)
    machine = rotor(chance, readings, planes, other=5)
    given = {"runs": machine.runs(numpy.diag(20 * phasors(chance, planes))), "stock": STOCK}
    given |= {"position_count": positions, "max_weights": most, "weights_per_position": height}
    amounts = found("influence", "stock_weights", planes, "g", **given)
    left = machine.read(amounts @ [polar(1, 360 * at / positions) for at in range(positions)])
    every = resultants(positions, most, height)
    assert numpy.linalg.norm(left) == approx(
        min(numpy.linalg.norm(machine.read(w)) for w in product(*[every] * planes))
    )
    assert found("influence", "stock_vibration", readings, "um", **given) == approx(left)
    assert layouts.Rack(SIZES, (1,) * positions, most, height).count() == len(every)


def test_stock_vibration_from_amplitudes():
    heavy, trials = polar(26, 200), [polar(20, angle) for angle in (0, 120, 240)]
    given = {"runs": amplitude_runs(3, heavy, trials), "stock": STOCK, "position_count": 6}
    best = min(3 * abs(heavy + weight) for weight in resultants(6, 2, 1))
    assert found("four_run", "stock_vibration", 1, "um", **given) == approx([best])


@pytest.mark.parametrize(
    ("correction", "stock", "limits", "amounts"),
    [
        ("10 g @ 60 deg", ["10 g"], {"position_count": 6}, [0, 10, 0, 0, 0, 0]),
        ("15 g @ 0 deg", ["20 g", "10 g"], {"position_count": 4, "max_weights": 1}, [10, 0, 0, 0]),
        ("14 g @ 135 deg", ["10 g"], {"position_count": 4, "max_weights": 1}, [0, 10, 0, 0]),
        ("4 g @ 10 deg", ["10 g"], {"position_count": 4}, [0, 0, 0, 0]),
    ],
    ids=["fewest weights", "smallest total", "earliest position", "nothing helps"],
)
def test_ties(correction, stock, limits, amounts):
    assert found("placement", "stock_weights", 1, "g", correction=correction, stock=stock, **limits)[0] == approx(
        amounts
    )


def two_planes(**limits):
    runs = rotor(default_rng(0), 2, 2).runs(numpy.diag([20, 20j]))
    stock = [f"{size} g" for size in (5, 10, 15, 20, 30)]
    return solved("balancing.influence", ["stock_reduction.1"], runs=runs, stock=stock, **limits)


def test_twelve_positions_and_five_sizes_are_searched():
    assert two_planes(position_count=12).answers["stock_reduction.1"].si > 0.9


@pytest.mark.parametrize(
    ("limits", "limit", "way_out"),
    [
        ({"position_count": 12, "max_weights": 3}, layouts.MOST_TOGETHER, "balancing.placement"),
        ({"position_count": 12, "max_weights": 4}, layouts.MOST_IN_A_PLANE, "Lower max_weights"),
        (
            {"position_count": 360, "max_weights": 48, "weights_per_position": 48},
            layouts.MOST_IN_A_PLANE,
            "fewer sizes",
        ),
    ],
)
def test_too_large_a_search_is_refused_before_it_starts(monkeypatch, limits, limit, way_out):
    monkeypatch.delattr(layouts, "_Listing")
    with pytest.raises(Refusal) as caught:
        two_planes(**limits)
    assert caught.value.kind == "invalid"
    assert str(limit) in caught.value.message("en") and way_out in caught.value.message("en")
