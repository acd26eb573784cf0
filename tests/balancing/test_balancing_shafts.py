"""Masses on a shaft, against forces and moments taken as vectors in space."""

import math
from itertools import combinations

import numpy
import pytest
from numpy.random import default_rng
from pytest import approx

from derive.errors import Refusal
from tests.balancing.rotors import found, masses, polar
from tests.support import solution_faults, solved

SPEED = 50
FIELDS = ("mass", "radius", "angle", "position")


def shaft(chance, count):
    low, high = (2, 50, 0, -300), (20, 250, 360, 900)
    return [list(row) for row in chance.uniform(low, high, (count, 4)).round()]


def inertia_loads(rows):
    """Each centrifugal force, with the point where it acts."""
    for mass, radius, angle, position in rows:
        place = numpy.array([radius * math.cos(math.radians(angle)), radius * math.sin(math.radians(angle)), position])
        spin = numpy.array([0, 0, SPEED])
        yield -mass * numpy.cross(spin, numpy.cross(spin, place / 1000)), place / 1000


def left_over(loads):
    loads = list(loads)
    return numpy.hstack([sum(force for force, _ in loads), sum(numpy.cross(at, force) for force, at in loads)])


def balanced(chance, count):
    """A random shaft with two more masses, which balance it."""
    rows, planes = shaft(chance, count - 2), (-400, 1000)
    given = {"masses": masses(*rows), "planes": [{"position": f"{z} mm"} for z in planes]}
    added = found("masses", "correction", 2, "kg*mm", **given)
    return rows + [[abs(u) / 100, 100, numpy.angle(u, deg=True) % 360, z] for u, z in zip(added, planes, strict=True)]


@pytest.mark.parametrize("count", [3, 4, 7, 40])
def test_two_corrections_cancel_force_and_moment(count):
    assert left_over(inertia_loads(balanced(default_rng(count), count))) == approx(0, abs=1e-7)


@pytest.mark.parametrize("bearings", [(0, 1000), (200, 450), (800, -100)])
def test_the_bearings_hold_the_shaft_before_and_after_one_correction(bearings):
    rows = shaft(default_rng(bearings[0]), 4)
    given = {"masses": masses(*rows), "speed": f"{SPEED} rad/s", "bearing_positions": [f"{z} mm" for z in bearings]}
    given["planes"] = [{"position": "300 mm"}]
    (added,) = found("masses", "correction", 1, "kg*mm", **given)
    corrected = [*rows, (abs(added), 1, numpy.angle(added, deg=True), 300)]
    for stem, carried in (("bearing_force", rows), ("residual_bearing_force", corrected)):
        loads = zip(found("masses", stem, 2, "N", **given), bearings, strict=True)
        reactions = [(-numpy.array([load.real, load.imag, 0]), numpy.array([0, 0, z / 1000])) for load, z in loads]
        assert left_over([*inertia_loads(carried), *reactions]) == approx(0, abs=1e-7)


def omitted(rows, fields):
    return masses(*([None if (k, f) in fields else value for f, value in enumerate(row)] for k, row in enumerate(rows)))


def is_loose(rows, fields):
    """Whether the fields can move together without upsetting the balance."""
    slopes = []
    for place in fields:
        nudge = numpy.zeros_like(rows)
        nudge[place] = 1e-4
        slopes.append(left_over(inertia_loads(rows + nudge)) - left_over(inertia_loads(rows - nudge)))
    return numpy.linalg.cond(slopes) > 1e6


@pytest.mark.parametrize("seed", range(40))
def test_any_four_fields_that_are_found_balance_the_shaft(seed):
    """The fields come from a shaft in balance, so the only fair refusal is that they are not fixed."""
    chance = default_rng(seed)
    rows = balanced(chance, 4 + seed % 2)
    choices = list(combinations([(k, f) for k in range(len(rows)) for f in (0, 2, 3)], 4 - (seed % 5 == 0)))
    fields = choices[chance.integers(len(choices))]
    names = [f"{FIELDS[f]}.{k + 1}" for k, f in fields]
    try:
        solution = solved("balancing.masses", names, masses=omitted(rows, fields), balance="dynamic")
    except Refusal as refusal:
        assert refusal.kind == "underdetermined"
        assert is_loose(rows, fields) or not any(f == 2 for _, f in fields), refusal
        return
    for (k, f), answer in zip(fields, solution.answers.values(), strict=True):
        rows[k][f] = answer.value
    assert left_over(inertia_loads(rows)) == approx(0, abs=1e-3)
    assert min(row[0] for row in rows) > 0
    assert solution_faults(solution, figures=False) == []


def test_of_two_mirror_images_the_smaller_first_angle_is_reported():
    given = {"masses": masses((3, 100, 0), (4, 100), (5, 100)), "balance": "static"}
    answers = solved("balancing.masses", ["angle.2", "angle.3"], **given).answers
    assert answers["angle.2"].value == approx(90)
    assert polar(5, answers["angle.3"].value) == approx(-3 - 4j)
