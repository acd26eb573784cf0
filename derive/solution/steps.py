"""Telling facts as steps: why, the law, the rearranged form, the numbers with their units, the result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from derive.document.tree import Equation, Paragraph
from derive.formulas.tree import ROUNDINGS, Node, calls, node, substituted, walk
from derive.planner.facts import Fact, Finding, Recheck, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref, references
from derive.planner.result import blank
from derive.quantities.measure import Measure
from derive.relations.law import Differentiation, Law, Relation
from derive.solution.answer import list_latex, say
from derive.solution.chains import ChainWriter, WrittenStep
from derive.solution.plain_forms import floored, quadrant
from derive.solution.root_trials import trials_of
from derive.solution.view import View
from derive.text.inline import Inlines, Math, Strong, source
from derive.text.phrases import Phrase

_MOST_SYMBOLS_IN_LINE = 11
# In one step, so many lines of a law show its formula. The rest go straight to their numbers.
_LINES_IN_FULL = 2


@dataclass
class StepWriter(ChainWriter):
    """Writes one part's steps, under one `letter` after another.

    `places` has the letter under which each law was first used, or a text first given. The laws in `announced` have
    opened a section, and await their line; one that is still `in_sight` then goes straight to its numbers.
    """

    places: dict[object, str] = field(default_factory=dict)
    letter: str = ""
    announced: set[Law] = field(default_factory=set)
    stated_first: set[Relation] = field(default_factory=set)
    in_sight: set[Relation] = field(default_factory=set)
    worked: Counter[object] = field(default_factory=Counter)
    used: dict[str, bool] = field(default_factory=dict)
    preamble: int = 0

    def finish(self) -> WrittenStep:
        used, self.used, self.worked = self.used, {}, Counter()
        cited, preamble, self.preamble = tuple(name for name in used if used[name]), self.preamble, 0
        return replace(super().finish(), laws=tuple(used), cited=cited, preamble=preamble)

    def use(self, *laws: Law) -> None:
        for law in laws:
            self.used.setdefault(law.name, law not in self.places)
            self.places.setdefault(law, self.letter)

    def earlier(self, told: object) -> str:
        """The letter under which it was told, unless that is the present one."""
        return where if (where := self.places.get(told, "")) != self.letter else ""

    def as_earlier(self, told: object) -> Phrase | None:
        return say("as_in", where=where) if (where := self.earlier(told)) else None

    def reason(self, relation: Relation) -> Inlines:
        """It is given once."""
        is_new = relation.law not in self.explained
        self.explained.add(relation.law)
        return self.view.words(relation.law.reason, relation) if is_new else ()

    def announce(self, fact: Fact, relation: Relation, is_near: bool, lacking: Sequence[str]) -> None:
        """A law before the values that it is `lacking`; in its own symbols, if it would have those of the working."""
        view, law = self.view, relation.law
        is_general = law.governing and any(map(view.is_inner, relation.names))
        self.use(law)
        self.explained.add(law)
        self.announced.add(law)
        if is_general:
            plain = View(blank(view.catalogue), view.language)
            return self.state(plain.words(law.reason), law, plain)
        self.stated_first.add(relation)
        self.in_sight.update([relation] * is_near)
        with view.working(fact):
            self.state(view.words(law.reason, relation), relation, view)
            if lacking and isinstance(self.blocks[-1], Paragraph):
                self.write(say("first_find", symbols=list(map(view.symbol, lacking))))

    def state(self, reason: Inlines, stated: Law | Relation, view: View) -> None:
        """A law after its reason: at the end of the same sentence, if it is short."""
        law, text = Math(view.in_line(stated)), source(reason)
        if not _fits_a_line((stated.left, stated.right)):
            self.write(reason)
            self.display(*view.pieces(stated))
        elif law.latex.replace(r"\,", "").replace(" ", "") in text.replace(r"\,", "").replace(" ", ""):
            self.write(reason)
        elif text.endswith(".") and ":" not in text.rpartition(". ")[2] and isinstance(end := reason[-1], str):
            self.write((*reason[:-1], end[:-1] + ": ", law, "."))
        else:
            self.write(reason, say("that_is" if reason else "from_law", law=law))

    def tell(self, findings: Sequence[Finding], label: Inlines = ()) -> None:
        """One step of the outline."""
        first = findings[0]
        if first.step and first.step not in self.explained:
            self.explained.add(first.step)
            return self.grouped(findings)
        self.write(label)
        laws = first.laws if isinstance(first, Fact) else []
        for each in findings:
            self.single(each, introduce=each is first or isinstance(each, WorkingNote) or each.laws != laws)

    def single(self, fact: Finding, introduce: bool = True, brief: bool = False) -> None:
        self.use(*(relation.law for relation in fact.relations))
        if isinstance(fact, WorkingNote):
            self.write(fact.text)
            self.laws(fact.relations if fact.gives_laws else ())
            return self.noted(fact.shows)
        if isinstance(fact, Recheck) and isinstance(fact.value, (float, complex)):
            return self.check(fact, introduce, brief)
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
                self.stated(fact)
            elif fact.handle in self.view.asked:
                self.write(say("verdict", value=(Strong(self.view.shown(fact.name)),)))

    def stated(self, fact: Fact) -> None:
        """A value that is read off ends the sentence that leads to it, unless it is an answer."""
        lead = self.blocks[-1] if self.blocks else None
        self.chain(fact)
        if (
            self.view.known_as(fact.name) in self.view.asked
            or not isinstance(lead, Paragraph)
            or source(lead.content).endswith(".")
        ):
            return
        if isinstance(line := self.blocks[-1], Equation):
            self.blocks.pop()
            self.write((Math(" ".join(line.pieces)), "."))

    def check(self, fact: Recheck, introduce: bool, brief: bool) -> None:
        """A second working, after the value that it must give back. Within a step, the step's text says why."""
        if introduce:
            with self.view.working(fact):
                self.write(reason := self.reason(fact.relations[0]) if fact.relations else ())
            self.conversions([name for name in (*fact.inputs, fact.name) if self.view.result.has(name)])
            if not reason and len(self.blocks) == 1 and isinstance(opening := self.blocks[0], Paragraph):
                self.preamble = len(opening.content)
            self.write(say("gives_back", value=self.confirmed(fact)))
        if fact.origin == "formula":
            with self.view.working(fact):
                self.solved(fact, brief)
        else:
            self.write(fact.text)
            self.shows(fact.shows)
            self.chain(fact)
        if not introduce:
            self.write(say("as_required", value=self.confirmed(fact)))

    def confirmed(self, fact: Recheck) -> Inlines:
        wanted = self.printed.confirmed(self.view.result, fact).measure
        is_exact = wanted.rounded == self.printed.number(self.view.result, fact, wanted.unit).measure.rounded
        value = Math(f"{self.view.latex(fact.name, wanted.unit)} = {wanted.latex(self.view.language)}")
        return (value,) if is_exact else self.view.words(say("nearly", value=value))

    def introduce(self, fact: Fact) -> None:
        view, relation = self.view, fact.relations[0]
        unknown, law = view.symbol(fact.name), relation.law
        if len(fact.relations) > 1:
            self.laws(fact.relations)
            others = [name for each in fact.relations for name in each.names if name not in (*fact.needs, fact.name)]
            symbols = [view.symbol(name) for name in dict.fromkeys(others)]
            return self.write(say("eliminating_to" if fact.choice else "eliminating", others=symbols, unknown=unknown))
        is_alone = (relation.left.occurrences + relation.right.occurrences).count(fact.name) == 1
        is_direct = is_alone and node(fact.name) in (relation.left, relation.right)
        if law in self.announced:
            self.announced.remove(law)
            key = "collecting" if fact.choice else "putting_in" if is_direct else "solving_it"
            return None if relation in self.in_sight and not fact.choice else self.write(say(key, unknown=unknown))
        reason = self.reason(relation) or view.words(self.as_earlier(law) or ())
        if law.trivial and is_direct:
            return None
        if law.differentiation:
            self.write(reason)
            self.differentiate(law.differentiation)
            if fact.formula == relation.right:
                return None
            self.display(*view.pieces(Formula((*_as_stated(relation), relation.right))))
            return self.write(say("collecting" if fact.choice else "solving_it", unknown=unknown))
        if is_direct:
            return self.write(reason)
        if source(reason).endswith(","):
            self.write(reason)
            self.display(*view.pieces(relation))
        else:
            self.state(reason, relation, view)
        if fact.choice:
            self.write(say("collecting", unknown=unknown))

    def laws(self, relations: tuple[Relation, ...]) -> None:
        for relation in relations:
            reason, law = self.reason(relation), relation.law
            self.announced.discard(law)
            if relation in self.stated_first:
                continue
            if reason and not law.differentiation:
                self.state(reason, relation, self.view)
                continue
            self.write(reason)
            if law.differentiation:
                self.differentiate(law.differentiation)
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
        shape = relation.law, tuple(part.op for part in walk(fact.formula))
        like = self.worked[shape]
        self.worked[shape] += 1
        is_known = relation in self.in_sight or (like >= _LINES_IN_FULL and len(fact.relations) == 1)
        brief = brief or (is_known and fact.formula == relation.right and not self.view.varies(fact.name))
        self.write(quadrant(self.view, fact))
        if floored(fact.formula) and not fact.value and not self.printed.is_in_letters(self.view.result, fact):
            return self.at_floor(fact)
        self.chain(fact, *([] if brief else map(self.view.formula, (*stated, fact.formula))), terse=like > 0)
        if fact.choice and fact.choice.rejected:
            self.write(self.other_roots(fact))
        self.write(fact.text)

    def at_floor(self, fact: Fact) -> None:
        """What comes out negative is shown as it comes out, and words then make it zero."""
        view, line = self.view, self.printed.entry(self.view.result, fact.handle).first.line
        formula, numbers = floored(fact.formula), line and floored(line.formula)
        assert formula and fact.formula
        if not (line and numbers):
            self.chain(fact, view.formula(fact.formula))
            return self.write(fact.text)
        self.display(
            view.formula(formula), "= " + replace(line, formula=numbers).numbers_latex(view.language), r"\le 0"
        )
        self.write(fact.text or say("not_negative", symbol=view.symbol(fact.name)))
        entry = self.printed.entry(view.result, fact.handle)
        zero = f"{view.latex(fact.name, entry.first.measure.unit)} = {self.result(entry.first)}"
        self.write(say("so", value=Math(zero)))
        self.conversions([fact.name])

    def other_roots(self, fact: Fact) -> Phrase:
        assert fact.choice
        unit = self.view.result.quantities[fact.name].unit
        return say("other_root", values=[Measure(value, unit) for value in fact.choice.rejected])

    def searched(self, fact: Fact) -> None:
        unknown = self.view.symbol(fact.name)
        if fact.relations:
            self.laws(fact.relations)
            if trials := None if fact.text else trials_of(self.view, fact):
                self.write(say("trying", unknown=unknown))
                self.shows([trials])
                self.write(say("narrowing"))
            else:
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
        self.write(fact.text or (say("in_order") if members[1:] else None))
        self.display(
            view.latex(fact.name, unit), rf"= \boxed{{{values}}}" if fact.name in view.result.asked else f"= {values}"
        )

    def shows(self, shows: Any) -> None:
        for shown in shows:
            self.blocks.append(self.view.table(shown) if isinstance(shown, Grid) else Equation(self.view.pieces(shown)))

    def noted(self, shows: Sequence[Formula | Grid]) -> None:
        """One short formula ends the sentence that leads to it."""
        lead = source(last.content) if self.blocks and isinstance(last := self.blocks[-1], Paragraph) else ""
        formula = shows[0] if len(shows) == 1 and isinstance(shows[0], Formula) else None
        latex = " ".join(self.view.pieces(formula)) if formula and _fits_a_line(formula.sides) else ""
        if latex and r"\frac" not in latex and lead.endswith((",", ":")):
            return self.write((Math(latex), "."))
        self.shows(shows)

    def grouped(self, findings: Sequence[Finding]) -> None:
        step = findings[0].step
        assert step
        self.use(*(each for each in step.show if isinstance(each, Law)))
        self.use(*(relation.law for each in findings for relation in each.relations))
        text = self.view.words(step.text)
        is_said = text in self.places and source(text).endswith(".") and any(each.relations for each in findings)
        self.write(self.as_earlier(text) if is_said else text)
        self.places.setdefault(text, self.letter)
        self.shows(step.show)
        cells = [cell for row in step.grid.rows for cell in row] if step.grid else []
        quoted = {cell.name for cell in cells if isinstance(cell, Ref) and cell.show in ("value", "equality")}
        facts = [each for each in findings if isinstance(each, Fact) and each.handle in quoted]
        tabled = {fact.name: fact for fact in facts if (fact.formula and not fact.choice) or fact.origin == "decided"}
        tabled = {name: fact for name, fact in tabled.items() if self.fits_a_cell(name)}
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


def _fits_a_line(sides: Sequence[Node]) -> bool:
    """Whether it is short, and has no fraction but one of numbers or one that is a whole side."""
    parts = [part for side in sides for part in walk(side)]
    fractions = [part for part in parts if part.op == "quotient" and part.names]
    is_flat = all(part in sides and sum(each.op == "quotient" for each in walk(part)) == 1 for part in fractions)
    return is_flat and sum(not part.args for part in parts) <= _MOST_SYMBOLS_IN_LINE
