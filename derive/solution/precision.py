"""How many figures each value of a solution is printed with.

Four; five or six where a later line needs them, and never more. A line that still misses its result gives it with
fewer figures, or else with ≈. One that would miss by more than ≈ allows is printed without its numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from derive.quantities.digits import FIGURES, LONGEST, exact_figures
from derive.quantities.measure import Measure
from derive.solution.lines import PrintedLine, PrintedNumber

# An answer is marked to 1 %, which two figures would not meet.
_SHORTEST, _SHORTEST_ANSWER = 2, 3
# A box has a sixth figure only where ≈ would not hold without it.
_LONGEST_ANSWER = 5

LineTest = Callable[[PrintedLine], bool]


def digits_key(measure: Measure) -> Hashable:
    """The same for all that must have the same digits: a value under any name, sign or prefix."""
    digits = f"{abs(measure.number):.9e}".partition("e")[0]
    is_round = measure.is_phasor and exact_figures(measure.number) <= FIGURES
    return digits, measure.unit.dimension, round(measure.degrees % 180, 7) if is_round else None


@dataclass(eq=False)
class _SameDigits:
    """Numbers that share their figures, and the lines in which they stand."""

    numbers: list[PrintedNumber] = field(default_factory=list)
    lines: list[PrintedLine] = field(default_factory=list)
    figures: int = FIGURES

    def set(self, figures: int) -> None:
        self.figures = figures
        for number in self.numbers:
            if number.measure.figures != figures:
                number.measure = replace(number.measure, figures=figures)


def fit_figures(
    numbers: Iterable[PrintedNumber], lines: Sequence[PrintedLine], answers: Collection[PrintedNumber] = ()
) -> None:
    """Set the figures of the `numbers`, and mark the `lines`, which are in working order, that are not exact."""
    fitter = _FigureFitter(numbers, lines, answers)
    for line in lines:
        fitter.settle(line)
    for line in lines:
        fitter.retry(line)
    fitter.trim()
    for line in lines:
        line.is_approximate = not line.is_kept()
        line.shows_numbers = not line.is_approximate or line.is_close()


class _FigureFitter:
    """`held` has the test that each line so far has passed. A change that would fail any is undone.

    For the line at hand, no number goes past `longest`, and those that are `spent` have been found to go no further.
    """

    def __init__(
        self, numbers: Iterable[PrintedNumber], lines: Sequence[PrintedLine], answers: Collection[PrintedNumber]
    ) -> None:
        groups: dict[Hashable, _SameDigits] = {}
        self.same = {number: groups.setdefault(digits_key(number.measure), _SameDigits()) for number in numbers}
        for number, same in self.same.items():
            same.numbers.append(number)
        for line in lines:
            for same in dict.fromkeys(self.same[number] for number in line.numbers):
                same.lines.append(line)
        for same in groups.values():
            same.set(max(number.measure.figures for number in same.numbers))
        self.least = {same: same.figures for same in groups.values()}
        self.answers = {self.same[number] for number in answers}
        self.held: dict[PrintedLine, LineTest] = {}
        self.changes: list[tuple[_SameDigits, int]] = []
        self.longest, self.spent = LONGEST, set[_SameDigits]()

    def settle(self, line: PrintedLine) -> None:
        """A small difference loses a figure sooner than call for sixth figures, unless it is an answer."""
        is_answer = self.same[line.result] in self.answers
        for longest in (LONGEST - 1, LONGEST):
            self._allow(longest)
            if self._mended(line, PrintedLine.is_kept) or (
                not is_answer and line.is_small_difference() and self._shortened(line, FIGURES - 1)
            ):
                self.held[line] = PrintedLine.is_kept
                return
        shorter = range(FIGURES - 1, (_SHORTEST_ANSWER if is_answer else _SHORTEST) - 1, -1)
        if self._mended(line, PrintedLine.is_close):
            self.held[line] = PrintedLine.is_close
        elif any(self._shortened(line, figures) for figures in shorter):
            self.held[line] = PrintedLine.is_kept
        elif self._forced(line):
            self.held[line] = PrintedLine.is_close

    def retry(self, line: PrintedLine) -> None:
        """What later lines have changed may let it do without its ≈."""
        self._allow(LONGEST)
        if self.held.get(line) is PrintedLine.is_close and self._mended(line, PrintedLine.is_kept):
            self.held[line] = PrintedLine.is_kept

    def _allow(self, longest: int) -> None:
        self.longest, self.spent = longest, set()

    def trim(self) -> None:
        """Take back each figure that no line turned out to need."""
        changed = True
        while changed:
            changed = False
            for same, least in reversed(self.least.items()):
                before = same.figures
                for figures in range(least, before):
                    same.set(figures)
                    if all(self.held[line](line) for line in same.lines if line in self.held):
                        changed = True
                        break
                else:
                    same.set(before)

    def _change(self, same: _SameDigits, figures: int) -> None:
        self.changes.append((same, same.figures))
        same.set(figures)

    def _undo(self, count: int) -> None:
        while len(self.changes) > count:
            same, figures = self.changes.pop()
            same.set(figures)

    def _mended(self, line: PrintedLine, holds: LineTest) -> bool:
        start = len(self.changes)
        while not holds(line):
            if not any(self._lengthened(self.same[number]) for number in line.rounded_inputs()):
                self._undo(start)
                return False
        return True

    def _lengthened(self, same: _SameDigits) -> bool:
        """One more figure, if the line that gives it can supply that."""
        longest = min(self.longest, _LONGEST_ANSWER) if same in self.answers else self.longest
        if same.figures >= longest or same in self.spent:
            return False
        start = len(self.changes)
        self._change(same, same.figures + 1)
        if all(self._mended(line, self.held[line]) for line in same.lines if line in self.held):
            return True
        self._undo(start)
        self.spent.add(same)
        return False

    def _shortened(self, line: PrintedLine, figures: int) -> bool:
        """Fewer figures in the result, if that spoils no line that goes on from it."""
        same = self.same[line.result]
        if same.figures != FIGURES or not line.result.exact or not all(number.line for number in same.numbers):
            return False
        start, spent = len(self.changes), self.spent
        self.spent = spent | {same}
        self._change(same, figures)
        if all(self._mended(each, self.held.get(each, PrintedLine.is_kept)) for each in same.lines):
            return True
        self._undo(start)
        self.spent = spent
        return False

    def _forced(self, line: PrintedLine) -> bool:
        """Bring it close by further figures that their own lines cannot supply, at the price of a ≈ in those."""
        start, held = len(self.changes), dict(self.held)
        while not line.is_close():
            if not any(self._force(self.same[number]) for number in line.rounded_inputs()):
                self._undo(start)
                self.held = held
                return False
        return True

    def _force(self, same: _SameDigits) -> bool:
        if same.figures >= LONGEST:
            return False
        start = len(self.changes)
        self._change(same, same.figures + 1)
        self._allow(LONGEST)
        for line in same.lines:
            if line in self.held and not self._mended(line, self.held[line]):
                if not line.is_close():
                    self._undo(start)
                    return False
                self.held[line] = PrintedLine.is_close
        return True
