"""Steps: laws that are worked in a set order under one text, perhaps in a table."""

from __future__ import annotations

from dataclasses import replace

from derive.errors import invalid
from derive.formulas.tree import Node
from derive.models.grids import read_grid
from derive.models.keys import Keys, say
from derive.models.scope import Bindings, Rule, Scope
from derive.models.texts import TEXT_KEYS, read_sentence
from derive.planner.sheet import Sheet
from derive.relations.law import Law


def read_step(keys: Keys) -> Rule:
    """Each law that `step` lists gives its left side. They are worked together, once all that they need is known."""
    keys.only("step", "show", "table", "brief", "drop_zeros", *TEXT_KEYS)
    block = keys.holding("laws", keys.table["step"]).block()
    text, is_brief, drops_zeros = read_sentence(keys), keys.flag("brief"), keys.flag("drop_zeros")
    shown = [keys.law("show", name).name for name in keys.texts("show")]
    grid = read_grid(keys.within("table")) if "table" in keys else None

    def offer(scope: Scope) -> None:
        lines: list[tuple[Law, Bindings]] = []
        block(replace(scope, lines=lines))
        relations = [scope.sheet.relation(law, **bindings) for law, bindings in lines]
        if odd := next((relation for relation in relations if relation.left.op != "name"), None):
            raise invalid(say("step_needs_name", name=odd.law.name), "model").at(keys.place)
        gives = [relation.left.name for relation in relations]
        quoted = [scope.sheet.same_as(scope.setup.declare(name)) for name in text.needs(scope, "equality")]
        needs = [name for name in (*(n for each in relations for n in each.names), *quoted) if name not in gives]
        table = grid(scope) if grid else None

        def work(sheet: Sheet) -> None:
            with sheet.step(text.in_solution(scope, "equality", sheet), *shown, brief=is_brief) as step:
                for name, (law, bindings) in zip(gives, lines, strict=True):
                    sheet.solve(name, sheet.relation(law, **(_acting(sheet, bindings) if drops_zeros else bindings)))
                step.grid = table(sheet) if table else None

        if lines:
            scope.sheet.procedure(gives, dict.fromkeys(needs), work)

    return offer


def _acting(sheet: Sheet, bindings: Bindings) -> Bindings:
    """Without the terms of a sum whose first name is zero, unless they all are."""
    lists = {name: trees for name, trees in bindings.items() if isinstance(trees, tuple)}
    first: tuple[Node, ...] = next(iter(lists.values()), ())
    kept = [place for place, tree in enumerate(first) if tree.op != "name" or sheet.peek(tree.name)]
    return bindings | {name: tuple(trees[place] for place in kept) for name, trees in lists.items() if kept}
