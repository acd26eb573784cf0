"""Telling facts as steps: why, the law, the rearranged form, the numbers with their units, the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from derive.document.tree import Equation
from derive.formulas.tree import ROUNDINGS, Node, calls, node, substituted
from derive.planner.facts import Fact, Finding, Recheck, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref, references
from derive.quantities.measure import Measure
from derive.relations.law import Differentiation, Law, Relation
from derive.solution.answer import list_latex, say
from derive.solution.chains import ChainWriter
from derive.text.inline import Emphasis, Inlines, Math, Strong, capitalised, source
from derive.text.phrases import Phrase

_LONGEST_INLINE_LAW = 26


@dataclass
class StepWriter(ChainWriter):
    """Writes one part's steps."""

    last_law: Law | None = None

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
            with self.view.working(fact):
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
        value = Math(f"{self.view.latex(fact.name, wanted.unit)} = {wanted.latex(self.view.language)}")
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
            view.latex(fact.name, unit), rf"= \boxed{{{values}}}" if fact.name in view.result.asked else f"= {values}"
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


def _as_stated(relation: Relation) -> tuple[Node, ...]:
    """What leads up to its right side: the left, with each side that has a derivative first as its law has it."""
    how = relation.law.differentiation
    left, right = how.stated if how else (None, None)
    before, after = ([side] if side and calls(side, "diff") else [] for side in (left, right))
    return *before, relation.left, *after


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
