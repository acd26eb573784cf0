"""A matrix of formulas: its sums worked line by line, and how near it is to singular.

The laws and quantities named here are those of `mechanics.linear`, which a topic imports.
"""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from derive.formulas.calculator import calculate
from derive.formulas.tree import ZERO, Node, call, node
from derive.formulas.written_units import written_unit
from derive.planner.sheet import Reason, Sheet
from derive.text.phrases import Words

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

say = Words(__file__, "linear.toml")
# Beyond this condition number the rounding of any real datum swamps the answer, so the equations count as dependent.
_SINGULAR = 1e6
LAWS = ("condition_number", "condition_of_two", "determinant", "sum_of_squares")
Entries = Sequence[Sequence[Node]]


def numbers(sheet: Sheet, rows: Entries) -> NDArray[numpy.complex128]:
    import numpy

    return numpy.array([[calculate(entry, {n: sheet.value(n) for n in entry.names}) for entry in row] for row in rows])


def singular_values(sheet: Sheet, rows: Entries, scaled: bool = False) -> tuple[float, float]:
    """The largest and the smallest; the latter is zero with fewer rows than columns. `scaled` evens the columns out."""
    import numpy

    array = numbers(sheet, rows)
    values = numpy.linalg.svd(array / (abs(array).max(axis=0) + 1e-300) if scaled else array, compute_uv=False)
    return float(values[0]), float(values[-1]) if len(values) == array.shape[1] else 0.0


def is_singular(sheet: Sheet, rows: Entries) -> bool:
    largest, smallest = singular_values(sheet, rows, scaled=True)
    return smallest * _SINGULAR <= largest


def is_phasor(sheet: Sheet, term: Node) -> bool:
    return any(sheet.quantities[name].form == "phasor" for name in term.names)


def pair_index(first: int, second: int, largest: int) -> str:
    return f"{first}{',' * (largest > 9)}{second}"


@dataclass(frozen=True)
class Matrix:
    """Its sums are worked out once, however many systems share it. `mark` follows their letters."""

    rows: Entries
    mark: str = ""

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(repr([list(row) for row in self.rows]).encode()).hexdigest()[:12]

    def new(self, sheet: Sheet, like: str, index: str, term: Node, is_size: bool = False) -> str:
        """Declare a sum of terms like this one."""
        symbol = sheet.catalogue.quantity(like).symbol + self.mark + (f"_{{{index}}}" if index else "")
        form = "phasor" if is_phasor(sheet, term) and not is_size else "number"
        unit = written_unit(term, lambda name: sheet.quantities[name].unit)
        return sheet.fresh(like, f"{self.key} {index}", symbol=symbol, unit=unit, form=form)

    def products(
        self, sheet: Sheet, like: str, index: str, law: str, because: Sequence[Reason] = (), **factors: Sequence[Node]
    ) -> Node:
        """The sum of the products of two lists, with the terms that are added written before those taken away."""
        pairs = [pair for pair in zip(*factors.values(), strict=True) if ZERO not in pair]
        pairs.sort(key=lambda pair: (pair[0] * pair[1]).op == "negative")
        if not pairs:
            return ZERO
        name = self.new(sheet, like, index, pairs[0][0] * pairs[0][1])
        if not sheet.is_known(name):
            bound = dict(zip(factors, zip(*pairs, strict=True), strict=True))
            sheet.compute(name, law, because, **{law: name}, **bound)
        return node(name)

    def squares(self, sheet: Sheet, like: str, index: str, entries: Sequence[Node]) -> Node:
        """The sum of the squares of their sizes."""
        bare = [entry.args[0] if entry.op == "negative" else entry for entry in entries if entry != ZERO]
        sizes = [call("abs", entry) if is_phasor(sheet, entry) else entry for entry in bare]
        name = self.new(sheet, like, index, bare[0] * bare[0], is_size=True)
        if not sheet.is_known(name):
            sheet.compute(name, "sum_of_squares", squares=name, entry=sizes)
        return node(name)

    def _cofactor(self, sheet: Sheet, row: int, column: int) -> Node:
        minor = [
            [entry for j, entry in enumerate(entries) if j != column] for i, entries in enumerate(self.rows) if i != row
        ]
        sign = (-1) ** (row + column)
        if len(minor) == 1:
            return sign * minor[0][0]
        others = [sign * minor[1][1], -sign * minor[1][0]]
        index = f"{row + 1}{column + 1}"
        return self.products(sheet, "cofactor", index, "determinant", entry=minor[0], cofactor=others)

    def determinant(self, sheet: Sheet, *show: str) -> tuple[Node, list[list[Node]]]:
        """Of two or three rows: the determinant, and every cofactor."""
        places = range(len(self.rows))
        with sheet.step(say("cramer_cofactors" if len(places) > 2 else "cramer_general" if show else "cramer"), *show):
            cofactors = [[self._cofactor(sheet, row, column) for column in places] for row in places]
            value = self.products(sheet, "determinant", "", "determinant", entry=self.rows[0], cofactor=cofactors[0])
        return value, cofactors

    def normal(self, sheet: Sheet) -> Matrix:
        """The matrix of the normal equations. The entries below its diagonal mirror those above."""
        columns = list(zip(*self.rows, strict=True))

        def entry(j: int, k: int) -> Node:
            if j > k:
                return _conjugate(sheet, entry(k, j))
            index = pair_index(j + 1, k + 1, len(columns)) if len(columns) > 1 else ""
            if j < k or (is_phasor(sheet, columns[j][0]) and sheet.slipped("not_conjugated")):
                return self.projection(sheet, "normal_entry", index, j, columns[k])
            return self.squares(sheet, "normal_entry", index, columns[j])

        return Matrix([[entry(j, k) for k in range(len(columns))] for j in range(len(columns))], self.mark)

    def projection(
        self, sheet: Sheet, like: str, index: str, column: int, other: Sequence[Node], because: Sequence[Reason] = ()
    ) -> Node:
        mirrored = [_conjugate(sheet, row[column]) for row in self.rows]
        return self.products(sheet, like, index, "projection", because, entry=mirrored, constant=other)


def _conjugate(sheet: Sheet, entry: Node) -> Node:
    return call("conj", entry) if is_phasor(sheet, entry) and not sheet.slipped("not_conjugated") else entry


def condition_number(sheet: Sheet, name: str, matrix: Matrix) -> None:
    """Work out the ratio of the extreme singular values, by a formula for two rows and two columns."""
    largest, smallest = singular_values(sheet, matrix.rows)
    entries = [entry for row in matrix.rows for entry in row]
    if len(matrix.rows) == len(matrix.rows[0]) == 2 and largest > 1.001 * smallest:
        determinant = matrix.determinant(sheet)[0]
        with sheet.step(say("condition_of_two")):
            squares = matrix.squares(sheet, "squares", "", entries)
            sheet.compute(name, "condition_of_two", condition_number=name, squares=squares, determinant=determinant)
        return
    gains = {like: matrix.new(sheet, like, "", entries[0], is_size=True) for like in ("largest_gain", "smallest_gain")}
    with sheet.step(say("condition_of_many")):
        for gain, value in zip(gains.values(), (largest, smallest), strict=True):
            sheet.decide(gain, value, None, [name for entry in entries for name in entry.names])
        sheet.compute(name, "condition_number", condition_number=name, **gains)
