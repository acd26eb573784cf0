"""Telling facts as steps: why, the law, the rearranged form, the numbers with their units, the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derive.document.tree import Block, Equation, Paragraph
from derive.formulas.tree import ROUNDINGS, Node, calls, node, substituted
from derive.planner.facts import Fact, Finding, Recheck, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref, references
from derive.quantities.digits import FIGURES
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.relations.law import Differentiation, Law, Relation
from derive.solution.answer import list_latex, say
from derive.solution.lines import PrintedLine, PrintedNumber
from derive.solution.printed_facts import PrintedFacts
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, Strong, capitalised, source
from derive.text.phrases import Phrase

_LONGEST_INLINE_LAW = 26
_MOST_INLINE_CONVERSIONS = 3


@dataclass(frozen=True)
class Keystrokes:
    """A printed line as a calculator takes it. `answer` and `unit` are set on a line that yields an answer."""

    keys: str
    shown: str
    answer: str = ""
    unit: str = ""


@dataclass(frozen=True)
class WrittenStep:
    blocks: tuple[Block, ...]
    calculator: tuple[Keystrokes, ...] = ()


@dataclass
class StepWriter:
    """Writes one part's steps. `answers` maps each printed number that is an answer to its names."""

    view: View
    printed: PrintedFacts
    answers: dict[PrintedNumber, list[str]]
    explained: set[object]
    blocks: list[Block] = field(default_factory=list)
    calculator: list[Keystrokes] = field(default_factory=list)
    last_law: Law | None = None

    def finish(self) -> WrittenStep:
        step = WrittenStep(tuple(self.blocks), tuple(self.calculator))
        self.blocks, self.calculator = [], []
        return step

    def write(self, *parts: Any) -> None:
        """A paragraph, which runs on from the one before if no formula came between."""
        content = []
        if self.blocks and isinstance(last := self.blocks[-1], Paragraph):
            content = list(last.content)
            self.blocks.pop()
        for part in filter(None, parts):
            content += [" "] * bool(content) + list(self.view.words(part))
        if content:
            self.blocks.append(Paragraph(tuple(content)))

    def display(self, *pieces: str) -> None:
        self.blocks.append(Equation(pieces))

    # Numbers

    def result(self, number: PrintedNumber, boxed: bool = True) -> str:
        """The printed number, boxed if it is an answer; its line goes to the calculator."""
        measure, names = number.measure, self.answers.pop(number, [])
        if number.line or names:
            keys = number.line.keys() if number.line else measure.keys
            self.calculator += [Keystrokes(keys, _decimal(measure), name, str(measure.unit)) for name in names]
            self.calculator += [] if names else [Keystrokes(keys, measure.shown)]
        return self.boxed(measure) if names and (boxed or measure.ratio) else measure.latex(self.view.language)

    def boxed(self, measure: Measure) -> str:
        """A fraction is followed by its decimal, which is what the key holds."""
        lead = measure.latex(self.view.language) + (" = " if measure.ratio else r" \approx ")
        return lead * bool(measure.ratio or _is_long(measure)) + _box(measure, self.view.language)

    def results(self, numbers: list[PrintedNumber]) -> list[str]:
        """The end of a chain. An answer that later lines need with more figures is rounded last, in its box."""
        long = [number for number in numbers if number in self.answers and _is_long(number.measure)]
        pieces = ["= " + self.result(number, boxed=number not in long) for number in numbers]
        return pieces + [r"\approx " + _box(number.measure, self.view.language) for number in long]

    def chain(self, fact: Fact, *formulas: str) -> None:
        """`symbol = formula = numbers = result`, and then the result in the other units that are needed."""
        name, language, entry = fact.name, self.view.language, self.printed.entry(self.view.result, fact.handle)
        line = entry.first.line
        sides = [self.view.latex(name), *formulas]
        if line:
            sides += [line.numbers_latex(language), *line.rectangular_latex(language)]
        plain = entry.first.measure.latex(language)
        sides = [side for side in dict.fromkeys(sides) if side and side not in (plain, "0")]
        worked = [conversion for conversion in entry.unshown if not _is_decimal(conversion)]
        results = self.results([entry.first, *(each.result for each in entry.unshown if _is_decimal(each))])
        entry.unshown = []
        first, *rest = [*("= " + side for side in sides), *results]
        self.display(first.removeprefix("= "), *rest)
        for conversion in worked:
            self.convert(name, conversion)

    def convert(self, name: str, conversion: PrintedLine) -> None:
        numbers = conversion.numbers_latex(self.view.language)
        self.display(self.view.latex(name), "= " + numbers, *self.results([conversion.result]))

    def conversions(self, names: Sequence[str]) -> None:
        """The pending conversions of values that are already on the page. Those by powers of ten share a sentence."""
        short: list[str] = []
        worked: list[tuple[str, PrintedLine]] = []
        targets: list[Unit] = []
        pending = [name for name in names if self.printed.entry(self.view.result, name).unshown]
        for name in sorted(pending, key=self.view.latex):
            entry = self.printed.entry(self.view.result, name)
            for conversion in entry.unshown:
                targets.append(conversion.result.measure.unit)
                if _is_decimal(conversion):
                    typed = conversion.numbers_latex(self.view.language)
                    short.append(f"{self.view.latex(name)} = {typed} = {self.result(conversion.result)}")
                else:
                    worked.append((name, conversion))
            entry.unshown = []
        if not targets:
            return
        is_si = all(unit == unit.coherent for unit in targets)
        lead = say("as_fractions" if not any(targets) else "in_si" if is_si else "in_other_units")
        inline = [(Math(each),) for each in short] if len(short) <= _MOST_INLINE_CONVERSIONS else []
        key = "units_both" if inline and worked else "units_short" if inline else "units_worked"
        listed = tuple(item for each in inline for item in (*each, ", "))[:-1] if worked else inline
        self.write(say(key, lead=lead, values=listed))
        for start in range(len(inline), len(short), 2):
            self.display(r",\qquad ".join(short[start : start + 2]))
        for name, conversion in worked:
            self.convert(name, conversion)

    def restate(self, name: str) -> Inlines:
        """An answer that is on the page already."""
        view = self.view
        if not isinstance(view.result.values[name], (float, complex)):
            return (Strong(view.equality(name)),)
        number = self.printed.number(view.result, name, view.unit(name))
        measure = number.measure
        for answer in self.answers.pop(number, []):
            self.calculator.append(Keystrokes(measure.keys, _decimal(measure), answer, str(measure.unit)))
        return (Math(f"{view.latex(name)} = {self.boxed(measure)}"),)

    # Facts

    def tell(self, findings: Sequence[Finding], named: bool, is_settled: bool = False) -> None:
        """One step of the outline. If it `is_settled`, all that it rests on stands under earlier answers."""
        first = findings[0]
        if first.step and first.step not in self.explained:
            self.explained.add(first.step)
            return self.grouped(findings)
        if named and len(findings) == 1 and not isinstance(first, (WorkingNote, Recheck)):
            label = self.view.label(first.name)
            is_new = len(first.relations) == 1 and first.relations[0].law not in self.explained
            reason = first.relations[0].law.reason if is_new else first.text
            if (
                not reason
                or source(label).lower() not in reason.template(self.view.language).lower()[: len(source(label)) + 8]
            ):
                self.write((Emphasis((*capitalised(label), ".")),))
        if is_settled and self._is_bare_verdict(first):
            self.write(say("settled_above"))
        laws = first.laws if isinstance(first, Fact) else []
        for each in findings:
            self.single(each, introduce=each is first or isinstance(each, WorkingNote) or each.laws != laws)

    def _is_bare_verdict(self, finding: Finding) -> bool:
        is_verdict = isinstance(finding, Fact) and isinstance(finding.value, (bool, str))
        return is_verdict and not finding.step and not (finding.text and self.view.words(finding.text))

    def single(self, fact: Finding, introduce: bool = True, brief: bool = False) -> None:
        if isinstance(fact, WorkingNote):
            self.write(fact.text)
            self.laws(fact.relations if fact.gives_laws else ())
            return self.shows(fact.shows)
        if fact.origin == "formula":
            if introduce:
                self.introduce(fact)
            self.solved(fact, brief)
        elif fact.origin == "search":
            self.searched(fact)
        elif fact.origin == "list":
            self.listed(fact)
        else:
            self.write(fact.text)
            self.shows(fact.shows)
            if isinstance(fact.value, (float, complex)):
                self.chain(fact)
            elif fact.handle in self.view.asked:
                self.write(say("verdict", value=(Strong(self.view.shown(fact.name)),)))
        if isinstance(fact, Recheck) and isinstance(fact.value, (float, complex)):
            self.confirm(fact)

    def confirm(self, fact: Recheck) -> None:
        wanted = self.printed.confirmed(self.view.result, fact).measure
        is_exact = wanted.rounded == self.printed.number(self.view.result, fact, wanted.unit).measure.rounded
        value = Math(f"{self.view.latex(fact.name)} = {wanted.latex(self.view.language)}")
        self.write(say("as_required" if is_exact else "nearly", value=value))

    def introduce(self, fact: Fact) -> None:
        view, relation = self.view, fact.relations[0]
        unknown = view.symbol(fact.name)
        if len(fact.relations) > 1:
            self.laws(fact.relations)
            others = [name for each in fact.relations for name in each.names if name not in (*fact.needs, fact.name)]
            symbols = [view.symbol(name) for name in dict.fromkeys(others)]
            return self.write(say("eliminating_to" if fact.choice else "eliminating", others=symbols, unknown=unknown))
        is_new = relation.law not in self.explained
        reason = view.words(relation.law.reason, relation) if is_new else ()
        self.explained.add(relation.law)
        again, self.last_law = self.again(relation), relation.law
        if isinstance(fact, Recheck):
            return self.write(say("check", symbol=unknown), reason)
        if relation.law.differentiation:
            self.write(reason)
            self.differentiate(relation.law.differentiation)
            if fact.formula == relation.right:
                return None
            self.display(*view.pieces(Formula((*_as_stated(relation), relation.right))))
            return self.write(say("collecting" if fact.choice else "solving_it", unknown=unknown))
        if fact.formula in (relation.left, relation.right):
            return self.write(reason or again)
        pieces = view.pieces(relation)
        if _width(relation) <= _LONGEST_INLINE_LAW and not fact.choice:
            return self.write(reason, say("solving", law=Math(" ".join(pieces)), unknown=unknown))
        self.write(reason or again)
        self.display(*pieces)
        self.write(say("collecting" if fact.choice else "solving_it", unknown=unknown))

    def again(self, relation: Relation) -> Phrase:
        return say("as_before" if relation.law is self.last_law else "as_earlier")

    def laws(self, relations: tuple[Relation, ...]) -> None:
        last = None
        for relation in relations:
            if relation.law is not last:
                is_new = relation.law not in self.explained
                self.write(self.view.words(relation.law.reason, relation) if is_new else self.again(relation))
            self.explained.add(last := relation.law)
            self.last_law = last
            if last.differentiation:
                self.differentiate(last.differentiation)
            self.display(*self.view.pieces(Formula((*_as_stated(relation), relation.right))))

    def differentiate(self, how: Differentiation) -> None:
        """Say what is held constant, and show those of the functions that are not on the page yet."""
        derivatives = [part for side in how.stated for part in calls(side, "diff")]
        variables = list(dict.fromkeys(part.args[1].name for part in derivatives))
        folded = {name: tree for name, tree in self.view.result.folded.items() if name not in variables}
        functions = {name.name: substituted(formula, folded) for name, formula in how.functions}
        trees = (*(substituted(part, folded) for part in derivatives), *functions.values())
        held = dict.fromkeys(name for tree in trees for name in tree.names if name not in (*functions, *variables))
        symbols = {"variable": list(map(self.view.symbol, variables)), "held": list(map(self.view.symbol, held))}
        self.write(say("differentiating_with" if held else "differentiating", **symbols))
        for name, formula in reversed(functions.items()):
            if (sides := (node(name), formula)) not in self.explained:
                self.explained.add(sides)
                self.display(*self.view.pieces(Formula(sides)))

    def solved(self, fact: Fact, brief: bool) -> None:
        assert fact.formula
        if fact.choice and fact.choice.form:
            self.display(*self.view.pieces(Formula(fact.choice.form)))
        relation = fact.relations[0]
        stated = [side for side in _as_stated(relation) if calls(side, "diff") and fact.formula == relation.right]
        self.explained.add((node(fact.name), fact.formula))
        for rounding in dict.fromkeys(part.name for part in calls(fact.formula, *ROUNDINGS)):
            self.write(say(f"rounding_{rounding}"))
        self.chain(fact, *([] if brief else map(self.view.formula, (*stated, fact.formula))))
        if fact.choice and fact.choice.rejected:
            self.write(self.other_roots(fact))
        self.write(fact.text)

    def other_roots(self, fact: Fact) -> Phrase:
        assert fact.choice
        unit = self.view.result.quantities[fact.name].unit
        return say("other_root", values=[Measure(value, unit) for value in fact.choice.rejected])

    def searched(self, fact: Fact) -> None:
        unknown = self.view.symbol(fact.name)
        if fact.relations:
            self.laws(fact.relations)
            self.write(fact.text or say("searching", unknown=unknown))
        elif fact.text or not fact.inputs:
            self.write(fact.text or say("searching", unknown=unknown))
        else:
            self.write(say("searching_upstream", unknown=unknown, wanted=self.view.equality(fact.inputs[0])))
        self.chain(fact)

    def listed(self, fact: Fact) -> None:
        view, unit = self.view, self.view.result.quantities[fact.name].unit
        members = fact.members
        values = list_latex([self.printed.number(view.result, name, unit).measure for name in members], view.language)
        self.write(fact.text or say("in_order"))
        self.display(
            view.latex(fact.name), rf"= \boxed{{{values}}}" if fact.name in view.result.asked else f"= {values}"
        )

    def shows(self, shows: Any) -> None:
        for shown in shows:
            self.blocks.append(self.view.table(shown) if isinstance(shown, Grid) else Equation(self.view.pieces(shown)))

    def grouped(self, findings: Sequence[Finding]) -> None:
        step = findings[0].step
        assert step
        self.write(step.text)
        self.shows(step.show)
        cells = [cell for row in step.grid.rows for cell in row] if step.grid else []
        quoted = {cell.name for cell in cells if isinstance(cell, Ref) and cell.show in ("value", "equality")}
        facts = [each for each in findings if isinstance(each, Fact) and each.handle in quoted]
        tabled = {fact.name: fact for fact in facts if (fact.formula and not fact.choice) or fact.origin == "decided"}
        tabled = {
            name: fact for name, fact in tabled.items() if len(self.printed.entry(self.view.result, name).numbers) == 1
        }
        last = max((place for place, each in enumerate(findings) if each.handle in quoted), default=-1)
        said = set(references(step.text)).difference(self.view.result.asked)
        for place, fact in enumerate([None, *findings], -1):
            if isinstance(fact, Fact) and fact.origin == "decided" and not fact.text and fact.handle in said:
                self.conversions([fact.name])
            elif fact and fact.handle not in tabled:
                self.single(fact, introduce=False, brief=step.brief)
            if place == last and step.grid:
                self.work_table(step.grid, quoted, tabled)

    def work_table(self, grid: Grid, quoted: set[str], tabled: dict[str, Fact]) -> None:
        """A cell shows its arithmetic, unless all of its inputs are in the table too."""
        view = self.view
        numeric = [name for name in quoted if isinstance(view.result.values.get(name), (float, complex))]
        visible = {self.printed.number(view.result, name, view.unit(name)) for name in numeric}

        def cell(content: Any) -> Inlines:
            if not isinstance(content, Ref) or content.show not in ("value", "equality") or content.name not in tabled:
                return view.words(content)
            return self.cell(content, visible)

        self.blocks.append(view.table(grid, cell))

    def cell(self, content: Ref, visible: set[PrintedNumber]) -> Inlines:
        view, entry = self.view, self.printed.entry(self.view.result, content.name)
        line = entry.first.line
        sides = [view.latex(content.name)] if content.show == "equality" else []
        if line and line.formula.args and not visible.issuperset(line.inputs.values()):
            sides.append(line.numbers_latex(view.language))
        return (Math(" = ".join(dict.fromkeys([*sides, self.result(entry.first, boxed=False)]))),)


def _as_stated(relation: Relation) -> tuple[Node, ...]:
    """What leads up to its right side: the left, with each side that has a derivative first as its law has it."""
    how = relation.law.differentiation
    left, right = how.stated if how else (None, None)
    before, after = ([side] if side and calls(side, "diff") else [] for side in (left, right))
    return *before, relation.left, *after


def _is_long(measure: Measure) -> bool:
    return not measure.ratio and measure.shown != replace(measure, figures=FIGURES).shown


def _decimal(answer: Measure) -> str:
    """Its digits on the page. Those of a fraction are only in its box."""
    return Measure(answer.value, answer.unit).shown if answer.ratio else answer.shown


def _box(measure: Measure, language: str) -> str:
    return rf"\boxed{{{Measure(measure.value, measure.unit).latex(language)}}}"


def _is_decimal(conversion: PrintedLine) -> bool:
    return conversion.formula.op in ("name", "call")


def _width(relation: Relation) -> int:
    """A rough measure of how crowded the relation would look within a line."""

    def width(tree: Any, depth: int) -> int:
        depth += tree.op == "quotient" and tree.args[0].op != "number"
        return (
            2 + 30 * (depth > 1)
            if not tree.args
            else sum(width(arg, depth) for arg in tree.args) + 4 * (tree.op == "quotient")
        )

    return width(relation.left, 0) + width(relation.right, 0)
