"""Testing an exercise's `require` against one variant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.planner.data import leaves
from derive.planner.result import Result
from derive.problems.draws import ABSENT, DrawnValues, as_value, at_path
from derive.problems.exercise import DrawRequirement, Exercise
from derive.problems.expressions import CONSTANTS, NoValue, holds, say
from derive.problems.solving import SolvedProblem
from derive.quantities.measure import Measure
from derive.solution.texts import in_full


def needs_solving(condition: DrawRequirement, exercise: Exercise, values: DrawnValues) -> bool:
    asked = {name for part in exercise.outline.parts for name in part.find}
    return any(name in asked or _drawn(name, values) is ABSENT for name in condition.tree.names)


def first_unmet(
    conditions: Iterable[DrawRequirement], values: DrawnValues, decimal: str, solved: SolvedProblem | None = None
) -> DrawRequirement | None:
    """A condition on something that has no value in this variant is not met."""

    def lookup(name: str) -> Any:
        is_asked = solved and any(name in part.result.asked for part in solved.parts)
        if not is_asked and (raw := _drawn(name, values)) is not ABSENT:
            return as_value(raw, decimal)
        assert solved, "a condition that needs the solution is tested after solving"
        return _worked_out(name, solved, values.helpers)

    for condition in conditions:
        try:
            if not holds(condition.tree, lookup):
                return condition
        except NoValue:
            return condition
        except Refusal as refusal:
            raise refusal.at(say("in_require", text=condition.text), "require") from None
    return None


def _drawn(name: str, values: DrawnValues) -> Any:
    found = (at_path(table, name) for table in (values.given, values.helpers))
    return next((raw for raw in found if raw is not ABSENT), CONSTANTS.get(name, ABSENT))


def _worked_out(name: str, solved: SolvedProblem, helpers: Mapping[str, Any]) -> Any:
    """An answer, a part's given, or any other quantity that the model can find."""
    label, _, rest = name.partition(".")
    results = [part.result for part in solved.parts if part.label == label and rest]
    if results:
        name = rest
    elif len(asking := [part for part in solved.parts if name in part.result.asked]) > 1:
        raise invalid(say("which_part", name=name, names=[part.answer_name(name) for part in asking]))
    else:
        results = [part.result for part in asking or solved.parts]
    failure = None
    for result in results:
        try:
            if (value := _in_result(name, result)) is not ABSENT:
                return value
        except Refusal as refusal:
            failure = failure or refusal
    if failure:
        raise failure if failure.kind in ("invalid", "underdetermined") else NoValue(failure.kind, failure.phrase)
    known = [*solved.answers, *helpers]
    known += [
        each
        for result in results
        for each in (*leaves(result.data.raw), *result.quantities)
        if each not in result.inner
    ]
    raise invalid(say("unknown_name", name=name, hint=suggestion(name, dict.fromkeys(known))), name)


def _in_result(name: str, result: Result) -> Any:
    name = in_full(name, result)
    if result.lettering and (result.varies(name) or name not in result.values):
        raise invalid(say("on_a_letter", name=name), name)
    if (raw := at_path(result.data.raw, name)) is not ABSENT:
        return as_value(raw, result.data.reader.decimal)
    if name not in result.quantities:
        whole, _, number = name.rpartition(".")
        if not (whole in result.quantities and number.isdecimal()):
            return ABSENT
        items = _in_result(whole, result)
        if (item := at_path(items, number)) is ABSENT and isinstance(items, list):
            raise NoValue("unphysical", say("no_value"))
        return item
    value = result.values.get(name)
    if value is None:
        value = result.carried_on_to(name).value(name)
    unit = result.quantities[name].unit
    if isinstance(value, tuple):
        return [Measure(item, unit) for item in value]
    return value if isinstance(value, (bool, str)) else Measure(value, unit)
