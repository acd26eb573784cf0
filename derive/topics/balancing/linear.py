"""Linear equations A·x + v = 0, solved as by hand: Cramer's rule, after the normal equations if some are to spare."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from derive.formulas.calculator import calculate
from derive.formulas.tree import ZERO, Node, call, node, total
from derive.planner.facts import Formula
from derive.planner.record import AGAIN
from derive.planner.sheet import Binding, Sheet
from derive.quantities.units import Unit
from derive.relations.quantity import SIGNED
from derive.text.phrases import Phrase
from derive.topics.balancing.working import inner, size_of, times, work

if TYPE_CHECKING:
    from derive.topics.balancing.arrays import Phasors

# Beyond this condition number the rounding of any real reading swamps the answer, so the equations count as dependent.
SINGULAR = 1e6
Matrix = Sequence[Sequence[Node]]


def numbers(sheet: Sheet, matrix: Matrix) -> Phasors:
    import numpy

    return numpy.array(
        [[calculate(entry, {n: sheet.value(n) for n in entry.names}) for entry in row] for row in matrix]
    )


def singular_values(array: Phasors) -> tuple[float, float]:
    """The largest and the smallest; the latter is zero if there are fewer rows than columns."""
    import numpy

    values = numpy.linalg.svd(array, compute_uv=False)
    return float(values[0]), float(values[-1]) if len(values) == array.shape[1] else 0.0


def is_singular(sheet: Sheet, matrix: Matrix) -> bool:
    array = numbers(sheet, matrix)
    largest, smallest = singular_values(array / (abs(array).max(axis=0) + 1e-300))
    return smallest * SINGULAR <= largest


@dataclass(frozen=True)
class System:
    """A matrix whose determinant and cofactors are worked out once, however many right-hand sides it is solved for.

    `key` leads the names of those values, and `mark` follows their letters. Past `by_hand` unknowns, the solution is
    stated and checked instead of worked.
    """

    key: str
    matrix: Matrix
    mark: str = ""
    by_hand: int = 3

    def solve(
        self, sheet: Sheet, unknowns: Sequence[str], offsets: Sequence[Node], text: Phrase, tag: str = "", *show: str
    ) -> None:
        """`text` says where the equations come from; `tag` tells this right-hand side's symbols from another's.

        `show` are the laws that give a square system's solution in general.
        """
        if len(self.matrix) > len(unknowns):
            return self._least_squares(sheet, unknowns, offsets, text, tag)
        if len(unknowns) == 1:
            with sheet.step(text):
                work(sheet, unknowns[0], "one_plane", original=offsets[0], influence=self.matrix[0][0])
            return None
        equations = [
            Formula((total(entry * name for entry, name in zip(row, unknowns, strict=True)), -offset))
            for row, offset in zip(self.matrix, offsets, strict=True)
        ]
        needs = [name for row in (*self.matrix, offsets) for entry in row for name in entry.names]
        stated = sheet.note(text, *equations, needs=needs)
        if len(unknowns) > self.by_hand:
            return self._numerically(sheet, unknowns, offsets, stated)
        return self._cramer(sheet, unknowns, offsets, stated, tag, show)

    def _new(self, sheet: Sheet, like: str, index: str, term: Node) -> str:
        """Declare a sum of terms like this one."""
        symbol = sheet.catalogue.quantity(like).symbol + self.mark + (f"_{{{index}}}" if index else "")
        name, form = f"{self.key}.{like}.{index}", "phasor" if _is_phasor(sheet, term) else "number"
        return inner(sheet, name, like, symbol=symbol, unit=_unit(sheet, term), form=form, range=SIGNED)

    def _sum(
        self, sheet: Sheet, like: str, index: str, law: str, because: Sequence[str] = (), **factors: Sequence[Node]
    ) -> Node:
        """The sum of the products of two lists, with the terms that are added written before those taken away."""
        pairs = [pair for pair in zip(*factors.values(), strict=True) if ZERO not in pair]
        pairs.sort(key=lambda pair: (pair[0] * pair[1]).op == "negative")
        if not pairs:
            return ZERO
        name = self._new(sheet, like, index, pairs[0][0] * pairs[0][1])
        if name not in sheet.facts:
            work(sheet, name, law, *because, **dict(zip(factors, zip(*pairs, strict=True), strict=True)))
        return node(name)

    def _cofactor(self, sheet: Sheet, row: int, column: int) -> Node:
        minor = [
            [entry for j, entry in enumerate(entries) if j != column]
            for i, entries in enumerate(self.matrix)
            if i != row
        ]
        sign = (-1) ** (row + column)
        if len(minor) == 1:
            return sign * minor[0][0]
        others = [sign * minor[1][1], -sign * minor[1][0]]
        return self._sum(sheet, "cofactor", f"{row + 1}{column + 1}", "determinant", entry=minor[0], cofactor=others)

    def determinant(self, sheet: Sheet, *show: str) -> tuple[Node, list[list[Node]]]:
        """The determinant, and every cofactor."""
        places = range(len(self.matrix))
        key = "cramer_cofactors" if len(places) > 2 else "cramer_general" if show else "cramer"
        with sheet.step(sheet.say(key), *show):
            cofactors = [[self._cofactor(sheet, row, column) for column in places] for row in places]
            value = self._sum(sheet, "determinant", "", "determinant", entry=self.matrix[0], cofactor=cofactors[0])
        return value, cofactors

    def _cramer(
        self, sheet: Sheet, unknowns: Sequence[str], offsets: Sequence[Node], stated: str, tag: str, show: Sequence[str]
    ) -> None:
        determinant, cofactors = self.determinant(sheet, *show)
        constants = [-offset for offset in offsets]
        with sheet.step(sheet.say("general_numerators" if show else "cramer_numerators")):
            for column, name in enumerate(unknowns):
                own = [row[column] for row in cofactors]
                index = f"{tag}{column + 1}"
                above = self._sum(sheet, "numerator", index, "numerator", [stated], cofactor=own, constant=constants)
                work(sheet, name, "cramer", stated, numerator=above, determinant=determinant)

    def _numerically(self, sheet: Sheet, unknowns: Sequence[str], offsets: Sequence[Node], stated: str) -> None:
        import numpy

        values = numpy.linalg.solve(numbers(sheet, self.matrix), -numbers(sheet, [offsets])[0])
        with sheet.step(sheet.say("by_elimination")):
            for name, value in zip(unknowns, values, strict=True):
                sheet.decide(name, value, None, [stated])
        with sheet.step(sheet.say("elimination_check")):
            for row, offset in zip(self.matrix, offsets, strict=True):
                known = offset.names[0]
                sheet.compute(known, "balanced", original=offset, influence=row, total_correction=unknowns)
                sheet.attach(known + AGAIN, unknowns)

    def _least_squares(
        self, sheet: Sheet, unknowns: Sequence[str], offsets: Sequence[Node], text: Phrase, tag: str
    ) -> None:
        columns = list(zip(*self.matrix, strict=True))
        is_alone = len(columns) == 1
        # Offsets that all carry a minus sign are summed without it.
        sign = -1 if all(offset.op == "negative" for offset in offsets) else 1
        offsets = [sign * offset for offset in offsets]
        is_real = not _is_phasor(sheet, offsets[0])
        key = "normal_sums_one" if is_alone else "normal_sums_real" if is_real else "normal_sums"
        with sheet.step(sheet.say(key, why=text)):
            normal = [[self._product(sheet, columns, j, k) for k in range(len(columns))] for j in range(len(columns))]
            sides = [
                sign
                * self._projection(sheet, "projection", tag.rstrip(",") if is_alone else f"{tag}{j}", column, offsets)
                for j, column in enumerate(columns, 1)
            ]
        square = replace(self, matrix=normal)
        square.solve(sheet, unknowns, sides, sheet.say("normal_equation" if is_alone else "normal_equations"), tag)
        if not self.mark and not tag and 1 < len(columns) <= self.by_hand:
            row: dict[str, Binding] = {"projection": sides[0], "normal_entry": normal[0], "total_correction": unknowns}
            sheet.check_with(sides[0].names[0], "normal_row", **row)

    def _product(self, sheet: Sheet, columns: Sequence[Sequence[Node]], j: int, k: int) -> Node:
        """An entry of the normal matrix. Those below the diagonal mirror those above."""
        if j > k:
            return _conjugate(sheet, self._product(sheet, columns, k, j))
        index = pair_index(j + 1, k + 1, len(columns)) if len(columns) > 1 else ""
        if j < k or (_is_phasor(sheet, columns[j][0]) and sheet.slipped("not_conjugated")):
            return self._projection(sheet, "normal_entry", index, columns[j], columns[k])
        entries = [entry for entry in columns[j] if entry != ZERO]
        name = self._new(sheet, "normal_entry", index, entries[0] * entries[0])
        if name not in sheet.facts:
            sheet.quantities[name] = replace(sheet.quantities[name], form="number")
            work(sheet, name, "sum_of_squares", entry=[size_of(sheet, entry.names[0]) for entry in entries])
        return node(name)

    def _projection(self, sheet: Sheet, like: str, index: str, column: Sequence[Node], other: Sequence[Node]) -> Node:
        mirrored = [_conjugate(sheet, entry) for entry in column]
        return self._sum(sheet, like, index, "projection", entry=mirrored, constant=other)


def pair_index(first: int, second: int, largest: int) -> str:
    return f"{first}{',' * (largest > 9)}{second}"


def _is_phasor(sheet: Sheet, term: Node) -> bool:
    return any(sheet.quantities[name].form == "phasor" for name in term.names)


def _conjugate(sheet: Sheet, entry: Node) -> Node:
    return call("conj", entry) if _is_phasor(sheet, entry) and not sheet.slipped("not_conjugated") else entry


def _unit(sheet: Sheet, term: Node) -> Unit:
    return times(*(sheet.quantities[name].unit for name in term.occurrences))
