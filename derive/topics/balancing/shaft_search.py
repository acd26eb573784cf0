"""Balancing a shaft numerically, from many starts at once, where its unknowns cannot be taken two at a time.

It also tells why a shaft has no answer: its unknowns are not fixed by balance, or no possible values give balance.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from derive.errors import Refusal
from derive.planner.sheet import Sheet
from derive.topics.balancing.shaft import Shaft

if TYPE_CHECKING:
    from derive.topics.balancing.arrays import Reals

# `size`, `angle` or `position`, and the number of the mass.
Unknown = tuple[str, int]
_KEYS = ("size", "angle", "position")
_STARTS, _STEPS = 200, 60
_EXACT, _SAME = 1e-10, 1e-4
# A double root is found only to the square root of the precision, so a size below this is one that vanishes.
_LEAST_SIZE = 1e-5


def imbalance(sheet: Sheet, shaft: Shaft, is_dynamic: bool) -> float:
    """The resultant force or couple, as a share of the sum of its terms' sizes."""
    forces = [cmath.rect(sheet.values[f"size.{k}"], sheet.values[f"angle.{k}"]) for k in shaft.numbers]
    sums = [forces]
    if is_dynamic:
        places = [sheet.values[name] for name in shaft.names("position")]
        sums.append([force * (place - sum(places) / len(places)) for force, place in zip(forces, places, strict=True)])
    return max(abs(sum(terms)) / (sum(map(abs, terms)) or 1) for terms in sums)


def closest(best: float) -> float:
    """The imbalance up to which a solution is as good as the best. Spare equations let rough ones through too."""
    return max(3 * best, _EXACT)


def solutions(sheet: Sheet, shaft: Shaft, unknowns: Sequence[Unknown], is_dynamic: bool) -> list[tuple[float, ...]]:
    """Every set of values that balances the shaft, or else the refusal that says why there is none."""
    import numpy

    if not unknowns:
        raise Refusal("inconsistent", sheet.say("not_in_balance"), ["masses", "balance"])
    known = numpy.array([[sheet.values.get(name, math.nan) for name in shaft.names(key)] for key in _KEYS])
    offsets, scales = _scales(known)
    rows, columns = [_KEYS.index(key) for key, _ in unknowns], [number - 1 for _, number in unknowns]
    states = numpy.repeat(numpy.nan_to_num((known - offsets[:, None]) / scales[:, None])[None], _STARTS, axis=0)
    low, high = numpy.array([(0.05, 3), (0, math.tau), (-3, 3)])[rows].T
    states[:, rows, columns] = numpy.random.default_rng(0).uniform(low, high, (_STARTS, len(rows)))
    for step in range(_STEPS):
        errors, slopes = _equations(states, rows, columns, is_dynamic)
        across = slopes.transpose(0, 2, 1)
        normal = across @ slopes
        damping = (0.5**step + 1e-13 * abs(normal).max(axis=(1, 2)))[:, None, None] * numpy.eye(len(rows))
        moves = numpy.linalg.solve(normal + damping, across @ errors[:, :, None])[:, :, 0]
        reach = numpy.where(numpy.array(rows) == 1, 1.0, 1.0 + abs(states[:, rows, columns]))
        states[:, rows, columns] -= moves / numpy.maximum(1, abs(moves / reach).max(axis=1))[:, None]
    errors, slopes = _equations(states, rows, columns, is_dynamic)
    misses = numpy.linalg.norm(errors, axis=1) / (abs(states[:, 0]).sum(axis=1) + 1e-300)
    has_spares = len(unknowns) < errors.shape[1]
    closes = misses <= (sheet.tolerance if has_spares else _EXACT)
    fits = closes & (states[:, 0].min(axis=1) > _LEAST_SIZE) & (abs(states).max(axis=(1, 2)) < 1e5)
    if not fits.any():
        is_unphysical = closes.any() or not has_spares
        phrase = sheet.say("no_such_shaft" if is_unphysical else "cannot_close", names=_fields(shaft, unknowns))
        raise Refusal("unphysical" if is_unphysical else "inconsistent", phrase, ["masses", "balance"])
    fits &= misses <= closest(float(misses[fits].min()))
    gains = numpy.linalg.svd(slopes[fits], compute_uv=False)
    found: list[Reals] = []
    for values in states[fits][:, rows, columns][numpy.argsort(misses[fits])]:
        values = numpy.where(numpy.array(rows) == 1, (values + 1e-9) % math.tau - 1e-9, values)
        if all(abs(values - other).max() > _SAME for other in found):
            found.append(values)
    if len(found) > 1 and (gains[:, -1] <= 1e-7 * gains[:, 0]).any():
        raise not_fixed(sheet, shaft, unknowns)
    found = [values * scales[rows] + offsets[rows] for values in found]
    return [tuple(map(float, numpy.where(abs(values) < 2e-9 * scales[rows], 0, values))) for values in found]


def not_fixed(sheet: Sheet, shaft: Shaft, unknowns: Sequence[Unknown]) -> Refusal:
    names = _fields(shaft, unknowns)
    return Refusal("underdetermined", sheet.say("several_shafts", names=names), ["masses", *names])


def _fields(shaft: Shaft, unknowns: Sequence[Unknown]) -> list[str]:
    """The unknowns as the user knows them."""
    return [f"{key}.{k}" for key, k in shaft.missing if key != "position" or (key, k) in unknowns]


def _scales(known: Reals) -> tuple[Reals, Reals]:
    """Sizes, angles and positions are searched as numbers near 1."""
    import numpy

    sizes, _, places = ([float(value) for value in row if not math.isnan(value)] or [0.0] for row in known)
    return numpy.array([0, 0, (max(places) + min(places)) / 2]), numpy.array(
        [max(sizes) or 1, 1, max(places) - min(places) or 1]
    )


def _equations(states: Reals, rows: Sequence[int], columns: Sequence[int], is_dynamic: bool) -> tuple[Reals, Reals]:
    """For each start, the parts of the resultants, and their slopes with respect to the unknowns."""
    import numpy

    sizes, turns, places = states[:, 0], numpy.exp(1j * states[:, 1]), states[:, 2]
    forces = sizes * turns
    sums = [forces.sum(axis=1), (forces * places).sum(axis=1)]
    by_key = ([turns, 1j * forces, 0 * forces], [turns * places, 1j * forces * places, forces])
    count = 2 if is_dynamic else 1
    errors = numpy.stack(sums[:count], axis=1)
    slopes = numpy.stack([numpy.stack(each, axis=1)[:, rows, columns] for each in by_key[:count]], axis=1)
    return numpy.hstack([errors.real, errors.imag]), numpy.hstack([slopes.real, slopes.imag])
