"""One quantity as a function of another, by the model's own laws.

A quantity varies if a law has it alone on the left, and on the right the variable or something else that varies. All
others are held constant. Where another kind of law ties one of those to the variable, there is no telling, and the
function is refused.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from derive.errors import Refusal, invalid
from derive.formulas.calculator import calculate
from derive.formulas.derivatives import NoDerivative, derivative
from derive.formulas.tree import Node, calls, node, rebuilt
from derive.models.conditions import truth
from derive.models.scope import Scope
from derive.models.setup import AppliedLaw, Setup
from derive.planner.sheet import Formula
from derive.relations.law import Differentiation, Law, Relation
from derive.text.phrases import Words

say = Words(__file__, "functions.toml")
Holds = Callable[[tuple[Node, ...]], bool]
Sides = tuple[Node, Node]
LONGEST_CHAIN = 40


@lru_cache(maxsize=4096)
def has_derivative(law: Law) -> bool:
    return any(calls(side, "diff") for side in (law.left, law.right))


def outside_derivatives(use: AppliedLaw) -> list[str]:
    relation = use.relation()
    inside = {name for side in relation.sides for part in calls(side, "diff") for name in part.names}
    return [name for name in relation.names if name not in inside]


def _defined(use: AppliedLaw) -> str:
    """The name that it has alone on its left, if any."""
    relation = use.relation()
    is_alone = relation.left.op == "name" and relation.left.name not in relation.right.names
    return relation.left.name if is_alone else ""


@lru_cache(maxsize=1024)
def _formula(use: AppliedLaw, slip: str = "") -> Node:
    """The right side of a definition, in SI."""
    left, right = use.relation(slip).sides
    if use.relation(slip).left != use.relation().left:
        return _formula(use)
    return right * left.args[1] if left.args else right


@lru_cache(maxsize=1024)
def _restated(relation: Relation, versions: tuple[tuple[str, Sides], ...], functions: tuple[Sides, ...]) -> Law:
    """The law over the sheet's own names. Its `versions` go by slip, the true one first."""
    symbols = {name: Formula((tree,)) for name, tree in relation.bindings if isinstance(tree, Node)}
    (_, (left, right)), *slips = versions
    return replace(
        relation.law,
        left=left,
        right=right,
        reason=relation.law.reason(**symbols),
        units={},
        slips=dict(slips),
        floors=relation.floors,
        only=tuple(relation.solvable) if relation.law.only else (),
        differentiation=Differentiation((relation.left, relation.right), functions),
    )


@dataclass
class _Differentiating:
    """One law's derivatives being worked out, under one slip or none. It gathers the `functions` and their `uses`."""

    dependence: Dependence
    holds: Holds
    slip: str = ""
    functions: dict[str, Node] = field(default_factory=dict)
    uses: dict[AppliedLaw, None] = field(default_factory=dict)

    def worked(self, tree: Node, trail: tuple[str, ...] = ()) -> Node:
        if not calls(tree, "diff"):
            return tree
        inner = rebuilt(tree, lambda arg: self.worked(arg, trail))
        if inner.op != "call" or inner.name != "diff":
            return inner
        function, variable = inner.args[0], inner.args[1].name
        if inner.args[1].op != "name":
            raise invalid(say("no_variable"), "model")
        own: dict[str, Node] = {}
        for name in function.names:
            self._gather(name, variable, own, trail, is_needed=function.op == "name" and tree.args[0].op == "name")
        held = {name for each in (function, *own.values()) for name in each.names} - {variable, *own}
        self.dependence.check_held(variable, frozenset(held))
        self.functions |= own if not trail else {}
        try:
            return derivative(function, variable, own)
        except NoDerivative as error:
            raise invalid(say("no_derivative", function=error.args[0], variable=variable), "model") from None

    def _gather(
        self, name: str, variable: str, own: dict[str, Node], trail: tuple[str, ...], is_needed: bool = False
    ) -> None:
        if name != variable and name not in own and (is_needed or name in self.dependence.varying(variable)):
            use = self.dependence.definition(name, variable, self.holds, trail)
            formula = self.worked(_formula(use, self.slip), (*trail, name))
            self.uses[use] = None
            for other in formula.names:
                self._gather(other, variable, own, (*trail, name))
            own[name] = formula


class Dependence:
    """The laws of one setting up, read as functions. Those of `ignoring` only pick one value of the variable."""

    def __init__(self, setup: Setup, ignoring: Collection[str] = ()) -> None:
        self.laws = [use for use in setup.ledger.laws if use.law.name not in ignoring]
        self.setup, self.outcomes = setup, setup.ledger.outcomes
        self.definitions: dict[str, list[AppliedLaw]] = {}
        for use in self.laws:
            self.definitions.setdefault(_defined(use), []).append(use)
        self._varying: dict[str, set[str]] = {}
        self._checked: set[tuple[str, frozenset[str]]] = set()
        self._worked: dict[AppliedLaw, list[tuple[dict[tuple[Node, ...], bool], AppliedLaw]]] = {}

    def inputs(self, name: str) -> list[list[str]]:
        """The names behind each way in which it is defined."""
        ways = [(use.relation().right, *use.guards) for use in self.definitions.get(name, ())]
        if self.setup.ledger.is_survey:
            ways += [(*tests, *[value] * isinstance(value, Node)) for own, tests, value in self.outcomes if own == name]
        return [[each for tree in way for each in tree.names] for way in ways]

    def varying(self, variable: str) -> set[str]:
        if variable not in self._varying:
            names = [*filter(None, self.definitions), *(name for name, _, _ in self.outcomes)]
            inputs = {name: {each for way in self.inputs(name) for each in way} for name in names}
            found = self._varying[variable] = {variable}
            while more := {name for name in inputs if name not in found and not found.isdisjoint(inputs[name])}:
                found |= more
        return self._varying[variable]

    def definition(self, name: str, variable: str, holds: Holds, trail: tuple[str, ...]) -> AppliedLaw:
        """The first that applies and varies, or else the first that applies. `trail` is what waits for it."""
        if name in trail or len(trail) > LONGEST_CHAIN:
            raise invalid(say("circle", names=list(trail), variable=variable), "model")
        varying, uses = self.varying(variable), self.definitions.get(name, [])
        uses = sorted(uses, key=lambda use: varying.isdisjoint(_formula(use).names))
        if use := next((use for use in uses if holds(use.guards)), None):
            return use
        raise Refusal("underdetermined", say("no_formula", name=name, variable=variable), [name, variable])

    def check_held(self, variable: str, held: frozenset[str]) -> None:
        if (variable, held) in self._checked:
            return
        varying = self.varying(variable)
        for use in self.laws:
            relation = use.relation()
            if _defined(use) in varying - {variable} or varying.isdisjoint(relation.names) or has_derivative(use.law):
                continue
            side = relation.right if varying.issuperset(relation.left.names) else relation.left
            if tied := next((name for name in side.names if name in held), None):
                raise invalid(say("tied", law=use.law.name, name=tied, variable=variable), "model")
        for name in sorted(held):
            if not varying.isdisjoint(self.setup.sheet.worked_from(name)):
                raise invalid(say("tied_otherwise", name=name, variable=variable), "model")
        self._checked.add((variable, held))

    def differentiated(self, use: AppliedLaw, holds: Holds = lambda _: True) -> AppliedLaw:
        """The law with its derivatives worked out. It shares the slips and the cases of their functions."""
        for outcomes, worked in self._worked.setdefault(use, []):
            if all(holds(guards) == outcome for guards, outcome in outcomes.items()):
                return worked
        asked: dict[tuple[Node, ...], bool] = {}
        true = _Differentiating(self, lambda guards: asked.setdefault(guards, holds(guards)))

        def sides(work: _Differentiating) -> Sides:
            left, right = use.relation(work.slip).sides
            return work.worked(left), work.worked(right)

        versions = [("", sides(true))]
        for slip in dict.fromkeys(slip for each in (use, *true.uses) for slip in each.law.slips):
            versions.append((slip, sides(_Differentiating(self, true.holds, slip))))
        functions = tuple((node(name), formula) for name, formula in true.functions.items())
        cases = tuple(used for each in (use, *true.uses) for used in each.laws_used)
        worked = AppliedLaw(_restated(use.relation(), tuple(versions), functions), {}, use.guards, cases)
        self._worked[use].append((asked, worked))
        return worked


@dataclass(frozen=True)
class Sweep:
    """The model while one `variable` runs over a range, and so perhaps from one case into another."""

    dependence: Dependence
    variable: str

    @staticmethod
    def of(scope: Scope, variable: str, ignoring: Collection[str] = ()) -> Sweep:
        assert scope.setup.ledger.survey
        survey = scope.setup.ledger.survey(variable)
        if not survey.ledger.is_whole:
            raise invalid(say("renamed_in_case", variable=variable), "model")
        return Sweep(Dependence(survey, ignoring), variable)

    def constants(self, names: Iterable[str], first_way: bool = False) -> list[str]:
        """What is held in any of the cases, or only in the first."""
        seen = dict.fromkeys(names)
        waiting, varying = list(seen), self.dependence.varying(self.variable)
        while waiting:
            name = waiting.pop()
            ways = self.dependence.inputs(name) if name in varying and name != self.variable else []
            fresh = dict.fromkeys(each for way in ways[: 1 if first_way else None] for each in way if each not in seen)
            seen |= fresh
            waiting += fresh
        return [name for name in seen if name not in varying]


class SweptPoint:
    """The model's values at one value of the variable. `held` gives a constant's, and `slip` is being replayed.

    `used` has what gave each varying value so far: a law, or the name that a verdict chose.
    """

    def __init__(self, sweep: Sweep, place: float, held: Callable[[str], Any], slip: str = "") -> None:
        self.sweep, self._held, self._slip = sweep, held, slip
        self.values: dict[str, Any] = {sweep.variable: place}
        self.used: dict[str, AppliedLaw | Node] = {}
        self.constants: dict[str, None] = {}
        self._trail: tuple[str, ...] = ()
        self._truths: dict[Node, bool | None] = {}

    def of(self, tree: Node) -> float:
        """Raises what a calculator would, where the formula has no value."""
        value = float(self._calculated(tree))
        self.sweep.dependence.check_held(self.sweep.variable, frozenset(self.constants))
        return value

    def _calculated(self, tree: Node) -> Any:
        return calculate(tree, {name: self._value(name) for name in tree.names})

    def _holds(self, guards: tuple[Node, ...]) -> bool:
        for test in guards:
            if test not in self._truths:
                self._truths[test] = truth(test, self._value, self.sweep.dependence.setup.sheet.tolerance)
            if not self._truths[test]:
                return False
        return True

    def _value(self, name: str) -> Any:
        if name in self.values:
            return self.values[name]
        if name not in self.sweep.dependence.varying(self.sweep.variable):
            self.constants[name] = None
            return self.values.setdefault(name, self._held(name))
        if name in self._trail:
            raise invalid(say("circle", names=list(self._trail), variable=self.sweep.variable), "model")
        outer, self._trail = self._trail, (*self._trail, name)
        try:
            return self.values.setdefault(name, self._worked(name, outer))
        finally:
            self._trail = outer

    def _worked(self, name: str, trail: tuple[str, ...]) -> Any:
        dependence = self.sweep.dependence
        for own, guards, result in dependence.outcomes:
            if own == name and self._holds(guards):
                if result is None:
                    raise ValueError(name)
                if not isinstance(result, Node):
                    return result
                self.used[name] = result
                return self._calculated(result)
        use = dependence.definition(name, self.sweep.variable, self._holds, trail)
        self.used[name] = use = dependence.differentiated(use, self._holds) if has_derivative(use.law) else use
        return self._calculated(_formula(use, self._slip))
