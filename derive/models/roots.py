"""An entry of `laws` whose equation has several `roots`, each of them an answer: the natural frequencies of a shaft."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial

from derive.errors import Refusal
from derive.formulas.tree import Node, node
from derive.models.dependence import say
from derive.models.extremes import read_number
from derive.models.keys import Keys
from derive.models.laws import bindings_of, read_plain_law
from derive.models.scope import Rule, Scope
from derive.planner.sheet import Formula, Sheet, symbol_of
from derive.relations.law import Law, Relation
from derive.text.phrases import Phrase


def read_roots(keys: Keys) -> Rule:
    """The law `of` is solved `for` one of its quantities. Its possible roots, from the lowest up, are the `roots`."""
    keys.only("roots", "of", "for")
    law = read_plain_law(keys, "of")
    roots = [read_number(keys.holding("roots", name), "roots") for name in keys.texts("roots")]
    if not roots or len(set(roots)) < len(roots):
        raise keys.wrong("roots", say("needs_roots"))
    unknown = keys.holding("for", keys.text("for", roots[0])).word("for", law.names)
    read_number(keys.holding("for", unknown), "for")
    for name in roots:
        keys.same_dimensions("roots", node(unknown), node(name))
        if name != unknown and name in law.names:
            raise keys.wrong("roots", say("root_in_law", name=name, law=law.name))

    def offer(scope: Scope) -> None:
        sheet, names, own = scope.sheet, list(map(scope.own, roots)), scope.own(unknown)
        # The equation is written for none of its roots in particular.
        letter = sheet.fresh(
            unknown.partition(".")[0], f"any {names[0]}", default=None, range=sheet.quantity(own).range
        )
        relation = sheet.relation(law, **bindings_of(law, scope) | {unknown: node(letter)})
        needs = [name for name in (*relation.names, *relation.assumed) if name != letter]
        sheet.procedure(names, needs, partial(_solve, relation, letter, names, needs))

    return offer


@lru_cache(maxsize=256)
def _for_root(law: Law, name: str, formula: Node, rank: int, count: int) -> Law:
    """It is not solved backwards, since that would forget which root this is."""
    return replace(law, left=node(name), right=formula, reason=_ranked(rank, count), slips={}, floors={}, only=(name,))


def _ranked(rank: int, count: int) -> Phrase:
    if count <= 2:
        return say("only_root" if count == 1 else "higher_root" if rank > 1 else "lower_root")
    return say("lowest_root" if rank == 1 else "highest_root" if rank == count else "nth_root", rank=rank)


def _solve(relation: Relation, letter: str, names: list[str], needs: list[str], sheet: Sheet) -> None:
    found, sources = sheet.possible_roots(letter, relation), sheet.sources(needs)
    if any(root.among_many or root.period for root in found):
        raise Refusal("underdetermined", say("endless_roots", law=relation.law.name, name=names[0]), names)
    symbols = {name: Formula((tree,)) for name, tree in relation.bindings if isinstance(tree, Node)}
    stated = sheet.note(
        relation.law.reason(**symbols), Formula((relation.left, relation.right)), needs=needs, relations=[relation]
    )
    for rank, (name, root) in enumerate(zip(names, found, strict=False), 1):
        if root.formula:
            law = _for_root(relation.law, name, root.formula, rank, len(found))
            sheet.compute(name, law, [stated])
        else:
            text = say("root_by_trial", which=_ranked(rank, len(found)), unknown=symbol_of(letter))
            sheet.decide(name, root.value, text, [stated])
    for name in names[len(found) :]:
        phrase = say("too_few_roots", name=name, law=relation.law.name, count=len(found))
        sheet.refuse([name], Refusal("unphysical", phrase, [name, *sources]))
