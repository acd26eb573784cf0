"""Steps in letters: where a line would put in its numbers, it puts in the formulas found before."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from derive.formulas.tree import Node, walk
from derive.planner.facts import Fact, Recheck
from derive.planner.fillers import Ref
from derive.solution.answer import answer_of, say
from derive.solution.formula_answer import printed_form
from derive.solution.steps import StepWriter
from derive.text.inline import Inlines, Math
from derive.text.phrases import Phrase


class LetterStepWriter(StepWriter):
    """What does not depend on the letters is worked in numbers, as ever."""

    def _sides(self, name: str, formulas: Sequence[str] = ()) -> list[str]:
        view = self.view
        form, own = printed_form(view.result, name), view.fact(name).formula
        if own and self._symbols(own) == self._symbols(form):  # It would only be put in another order.
            formulas = [each for each in formulas if each != view.formula(own)]
        last = view.formula(form)
        sides = [side for side in dict.fromkeys((view.latex(name), *formulas)) if side != last]
        return [*sides, rf"\boxed{{{last}}}" if view.known_as(name) in view.asked else last]

    def _symbols(self, tree: Node) -> list[str]:
        return sorted(self.view.formula(part) for part in walk(tree) if not part.args)

    def chain(self, fact: Fact, *formulas: str, terse: bool = False) -> None:
        if not self.view.varies(fact.name):
            return super().chain(fact, *formulas, terse=terse)
        first, *rest = self._sides(fact.name, formulas)
        if rest:
            self.display(first, *("= " + side for side in rest))

    def restate(self, name: str) -> Inlines:
        if not self.view.varies(name) or self.view.fact(name).origin == "list":
            return super().restate(name)
        return (Math(" = ".join(self._sides(name))),)

    def other_roots(self, fact: Fact) -> Phrase:
        return (
            say("other_root_in_letters")
            if self.printed.is_in_letters(self.view.result, fact)
            else super().other_roots(fact)
        )

    def confirmed(self, fact: Recheck) -> Inlines:
        return self.view.equality(fact.name) if self.view.varies(fact.name) else super().confirmed(fact)

    def listed(self, fact: Fact) -> None:
        if not (formula := answer_of(self.view.result, fact.name).formula):
            return super().listed(fact)
        values = formula.latex(self.view.language)
        self.write(fact.text or say("in_order"))
        self.display(
            self.view.latex(fact.name), rf"= \boxed{{{values}}}" if fact.name in self.view.asked else f"= {values}"
        )

    def cell(self, content: Ref, visible: set[Any]) -> Inlines:
        view = self.view
        if not view.varies(content.name):
            return super().cell(content, visible)
        form = view.formula(printed_form(view.result, content.name))
        is_named = content.show == "equality" or view.shown(content.name) == (view.symbol(content.name),)
        return (Math(" = ".join(dict.fromkeys([*[view.latex(content.name)] * is_named, form]))),)
