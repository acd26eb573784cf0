"""The coefficients of a formula that is linear in some of its names, as they are written."""

from __future__ import annotations

from collections.abc import Sequence

from derive.formulas.tree import ONE, ZERO, Node, product, total


def coefficients(tree: Node, unknowns: Sequence[str]) -> list[Node]:
    """One for each unknown, and then the constant. Raises `ValueError` if the formula is not linear in them."""
    holders = [place for place, arg in enumerate(tree.args) if not set(unknowns).isdisjoint(arg.names)]
    if tree.op == "name" and tree.name in unknowns:
        return [*(ONE if name == tree.name else ZERO for name in unknowns), ZERO]
    if not holders:
        return [*[ZERO] * len(unknowns), tree]
    if tree.op == "sum":
        return [total(terms) for terms in zip(*(coefficients(arg, unknowns) for arg in tree.args), strict=True)]
    if tree.op == "negative":
        return [-term for term in coefficients(tree.args[0], unknowns)]
    if tree.op == "product" and len(holders) == 1:
        before, (holder, *after) = tree.args[: holders[0]], tree.args[holders[0] :]
        return [product([*before, term, *after]) for term in coefficients(holder, unknowns)]
    if tree.op == "quotient" and holders == [0]:
        return [term / tree.args[1] for term in coefficients(tree.args[0], unknowns)]
    raise ValueError(f"not linear in {', '.join(unknowns)}")
