"""Linear equations, real or complex, solved as by hand: Cramer's rule, after the normal equations if some are to spare.

The coefficients are read off the caller's relations. The laws of the method itself are those of `mechanics.linear`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from derive.errors import Refusal, invalid
from derive.formulas.linear import coefficients
from derive.formulas.tree import ONE, ZERO, Node, node, total
from derive.operators.matrices import Entries, Matrix, is_phasor, is_singular, numbers, say
from derive.planner.sheet import Binding, Formula, Reason, Sheet, symbol_of
from derive.relations.law import Relation
from derive.text.phrases import Phrase

Method = Literal["cramer", "elimination"]
_CRAMER = ("cramer", "determinant", "numerator", "sum_of_squares", "projection", "normal_row")
LAWS = {"cramer": _CRAMER, "elimination": ("row_reduced", *_CRAMER)}
SLIPS = ("transposed", "cross_effects_ignored")


@dataclass(frozen=True)
class LinearSystem:
    """Relations that are linear in the `unknowns`, one for each equation.

    The symbols of its matrix take `mark`; `tag` tells its other symbols from those of a system with the same matrix.
    `general` are the laws that give the solution in letters. By `elimination`, three equations are first made two.
    `slips` are those of `SLIPS` that a square system invites. `single` gives the unknown of a lone equation.
    """

    relations: Sequence[Relation]
    unknowns: Sequence[str]
    mark: str = ""
    tag: str = ""
    general: Sequence[str] = ()
    method: Method = "cramer"
    slips: Sequence[str] = ()
    single: Relation | None = None

    def terms(self, sheet: Sheet) -> tuple[Matrix, list[Node]]:
        """A and v of A·x + v = 0."""
        rows = [_row(sheet.as_worked(relation), self.unknowns) for relation in self.relations]
        return Matrix([row[:-1] for row in rows], self.mark), [row[-1] for row in rows]

    def solve(self, sheet: Sheet, text: Phrase, dependent: Refusal) -> None:
        """`text` says where the equations come from. The refusal is raised if they do not fix the unknowns."""
        matrix, offsets = self.terms(sheet)
        for name in (name for offset in offsets for name in offset.names):
            sheet.value(name)
        if is_singular(sheet, matrix.rows):
            raise dependent
        if len(offsets) > len(self.unknowns):
            self._least_squares(sheet, matrix, offsets, text)
        elif len(offsets) == 1:
            with sheet.step(text):
                sheet.solve(self.unknowns[0], self.single or self.relations[0])
        elif self.method == "elimination" and len(offsets) == 3 and numbers(sheet, matrix.rows)[0][0]:
            self._eliminate(sheet, matrix, offsets)
        else:
            self._square(sheet, self._as_slipped(sheet, matrix), offsets, text, self.relations)

    def _as_slipped(self, sheet: Sheet, matrix: Matrix) -> Matrix:
        rows = matrix.rows
        if "transposed" in self.slips and sheet.slipped("transposed"):
            rows = list(zip(*rows, strict=True))
        if "cross_effects_ignored" in self.slips and sheet.slipped("cross_effects_ignored"):
            rows = [[entry if i == j else ZERO for j, entry in enumerate(row)] for i, row in enumerate(rows)]
        return replace(matrix, rows=rows)

    def _square(
        self, sheet: Sheet, matrix: Matrix, offsets: Sequence[Node], text: Phrase, relations: Sequence[Relation]
    ) -> None:
        equations = [
            Formula((total(entry * name for entry, name in zip(row, self.unknowns, strict=True)), -offset))
            for row, offset in zip(matrix.rows, offsets, strict=True)
        ]
        stated = sheet.note(text, *equations, needs=_names([*matrix.rows, offsets]), relations=relations)
        if len(self.unknowns) <= (3 if self.method == "cramer" else 2):
            self._cramer(sheet, matrix, offsets, stated)
        else:
            self._in_numbers(sheet, matrix, offsets, stated)

    def _cramer(self, sheet: Sheet, matrix: Matrix, offsets: Sequence[Node], stated: Reason) -> None:
        determinant, cofactors = matrix.determinant(sheet, *self.general)
        constants = [-offset for offset in offsets]
        with sheet.step(say("general_numerators" if self.general else "cramer_numerators")):
            for column, name in enumerate(self.unknowns):
                own, index = [row[column] for row in cofactors], f"{self.tag}{column + 1}"
                above = matrix.products(
                    sheet, "numerator", index, "numerator", [stated], cofactor=own, constant=constants
                )
                sheet.compute(name, "cramer", [stated], linear_unknown=name, numerator=above, determinant=determinant)

    def _in_numbers(self, sheet: Sheet, matrix: Matrix, offsets: Sequence[Node], stated: Reason) -> None:
        """Too many to work by hand: the solution is stated, and checked."""
        import numpy

        values = numpy.linalg.solve(numbers(sheet, matrix.rows), -numbers(sheet, [offsets])[0])
        with sheet.step(say("by_elimination")):
            for name, value in zip(self.unknowns, values, strict=True):
                sheet.decide(name, value, None, [stated])
        with sheet.step(say("elimination_check")):
            for row, offset in zip(matrix.rows, offsets, strict=True):
                if len(offset.occurrences) == 1:
                    sheet.recheck(offset.names[0], "normal_row", self.unknowns, **self._equation(row, offset))

    def _equation(self, row: Sequence[Node], offset: Node) -> dict[str, Binding]:
        return {"projection": offset, "normal_entry": row, "linear_unknown": self.unknowns}

    def _least_squares(self, sheet: Sheet, matrix: Matrix, offsets: Sequence[Node], text: Phrase) -> None:
        count = len(self.unknowns)
        # Offsets that all carry a minus sign are summed without it.
        sign = -1 if all(offset.op == "negative" for offset in offsets) else 1
        offsets = [sign * offset for offset in offsets]
        is_real = not any(is_phasor(sheet, entry) for row in matrix.rows for entry in row)
        key = "normal_sums" + "_one" * (count == 1) + "_real" * is_real
        with sheet.step(say(key, why=text)):
            stated = sheet.note(None, relations=self.relations)
            normal = matrix.normal(sheet)
            indices = [f"{self.tag}{j + 1}" for j in range(count)] if count > 1 else [self.tag.rstrip(",")]
            sides = [
                sign * matrix.projection(sheet, "projection", index, j, offsets, [stated])
                for j, index in enumerate(indices)
            ]
        first = self._equation(normal.rows[0], sides[0])
        if count == 1:
            with sheet.step(say("normal_equation")):
                sheet.compute(self.unknowns[0], "normal_row", **first)
            return
        replace(self, general=())._square(sheet, normal, sides, say("normal_equations"), ())
        if not self.mark and not self.tag and count <= 3 and self.method == "cramer" and sides[0].names:
            sheet.check_first_with(sides[0].names[0], "normal_row", **first)

    def _eliminate(self, sheet: Sheet, matrix: Matrix, offsets: Sequence[Node]) -> None:
        """Take the first equation from the others, solve those two, and go back to the first."""
        pivots, *others = ([*row, -offset] for row, offset in zip(matrix.rows, offsets, strict=True))
        leading = numbers(sheet, matrix.rows)[:, 0]
        are_equal = [math.isclose(abs(each - leading[0]), 0, abs_tol=1e-9 * abs(leading[0])) for each in leading[1:]]
        unknown, reduced = symbol_of(self.unknowns[0]), []
        with sheet.step(say("subtract_first" if all(are_equal) else "eliminate_first", unknown=unknown)):
            for number, (row, is_equal) in enumerate(zip(others, are_equal, strict=True), 2):
                ratio = ONE if is_equal else row[0] / pivots[0]
                pairs = enumerate(zip(row[1:], pivots[1:], strict=True), 2)
                reduced.append([_reduced(sheet, matrix, f"{number}{j}", *pair, ratio) for j, pair in pairs])
        rest = replace(self, unknowns=self.unknowns[1:])
        smaller = replace(matrix, rows=[row[:2] for row in reduced])
        rest._square(sheet, smaller, [-row[2] for row in reduced], say("two_left"), self.relations)
        with sheet.step(say("back_substitute", unknown=unknown)):
            sheet.solve(self.unknowns[0], self.relations[0])


def _reduced(sheet: Sheet, matrix: Matrix, index: str, entry: Node, pivot: Node, ratio: Node) -> Node:
    """A term less a multiple of the first equation's. One that has a symbol keeps it, with a prime."""
    if entry == pivot == ZERO:
        return ZERO
    name = matrix.new(sheet, "reduced_entry", index, entry if entry != ZERO else ratio * pivot)
    if entry.op == "name":
        sheet.change(name, symbol=sheet.quantities[entry.name].symbol + "'")
    sheet.compute(name, "row_reduced", reduced_entry=name, row_entry=entry, row_ratio=ratio, pivot_entry=pivot)
    return node(name)


def _row(relation: Relation, unknowns: Sequence[str]) -> list[Node]:
    """The coefficients and the constant, with all on the side where the first coefficient has no minus sign."""
    try:
        row = coefficients(relation.sides[0] - relation.sides[1], unknowns)
    except ValueError:
        raise invalid(say("not_linear", law=relation.law.name, names=list(unknowns)), "model") from None
    is_negative = next((entry for entry in row if entry != ZERO), ZERO).op == "negative"
    return [-entry for entry in row] if is_negative else row


def _names(rows: Entries) -> list[str]:
    return [name for row in rows for entry in row for name in entry.names]
