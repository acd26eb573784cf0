"""Steps: laws that are worked in a set order under one text, perhaps in a table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import starmap

from derive.errors import invalid
from derive.formulas.tree import Node, substituted
from derive.models.conditions import holds_now
from derive.models.grids import read_grid
from derive.models.keys import Keys, say
from derive.models.placing import read_placing
from derive.models.scope import Rule, Scope
from derive.models.setup import Bindings
from derive.models.texts import TEXT_KEYS, read_sentence
from derive.planner.sheet import Sheet
from derive.relations.law import Law

Lines = list[tuple[Law, Bindings]]
Gather = Callable[[Scope], Lines]


def names_in(lines: Lines) -> list[str]:
    sides = (substituted(side, bindings) for law, bindings in lines for side in (law.left, law.right))
    return list(dict.fromkeys(name for side in sides for name in side.names))


def read_slips(keys: Keys, gather: Gather) -> Callable[[Scope], Callable[[Sheet], Lines]]:
    """The lines as they are worked: a student who makes one of the `slips` puts what its `with` says into them."""
    entries = [read_placing(entry) for entry in keys.entries("slips")]
    for each in entries:
        each.keys.only("slip")
        each.keys.listed("slip", "slips", each.keys.text("slip"))

    def settle(scope: Scope) -> Callable[[Sheet], Lines]:
        lines, possible = gather(scope), (each for each in entries if holds_now(each.when, scope))
        spoilt = {each.keys.text("slip"): gather(scope.putting(each.trees)) for each in possible}
        return lambda sheet: next((own for slip, own in spoilt.items() if sheet.slipped(slip)), lines)

    return settle


def read_step(keys: Keys) -> Rule:
    """Each law that `step` lists gives its left side. They are worked together, once all that they need is known."""
    keys.only("step", "show", "table", "drop_zeros", "slips", *TEXT_KEYS)
    block = keys.holding("laws", keys.table["step"]).block()
    text, drops_zeros = read_sentence(keys), keys.flag("drop_zeros")
    shown = [keys.law("show", name).name for name in keys.texts("show")]
    grid = read_grid(keys.within("table")) if "table" in keys else None

    def gather(scope: Scope) -> Lines:
        lines: Lines = []
        block(replace(scope, lines=lines))
        return lines

    def result(law: Law, bindings: Bindings) -> str:
        if (left := substituted(law.left, bindings)).op != "name":
            raise invalid(say("step_needs_name", name=law.name), "model").at(keys.place)
        return left.name

    as_worked = read_slips(keys, gather)

    def offer(scope: Scope) -> None:
        if not (lines := gather(scope)):
            return
        gives, worked, table = list(starmap(result, lines)), as_worked(scope), grid and grid(scope)
        needs = [*names_in(lines), *map(scope.setup.declare, text.needs(scope, "equality"))]

        def work(sheet: Sheet) -> None:
            with sheet.step(text.in_solution(scope, "equality", sheet), *shown) as step:
                for law, bindings in worked(sheet):
                    sheet.compute(result(law, bindings), law, **(_acting(sheet, bindings) if drops_zeros else bindings))
                step.grid = table(sheet) if table else None

        scope.sheet.procedure(gives, [scope.sheet.same_as(name) for name in needs if name not in gives], work)

    return offer


def _acting(sheet: Sheet, bindings: Bindings) -> Bindings:
    """Without the terms of a sum whose first name is zero, unless they all are."""
    lists = {name: trees for name, trees in bindings.items() if isinstance(trees, tuple)}
    first: tuple[Node, ...] = next(iter(lists.values()), ())
    kept = [place for place, tree in enumerate(first) if tree.op != "name" or sheet.peek(tree.name)]
    return bindings | {name: tuple(trees[place] for place in kept) for name, trees in lists.items() if kept}
