"""How much is said of each step of a section: which law opens it, and which steps are folded into others."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from derive.formulas.tree import Node
from derive.planner.facts import Fact, Finding, PlannedFigure, Recheck
from derive.planner.result import Result
from derive.relations.law import Law, Relation
from derive.solution.outline import OutlineSection, OutlineStep

_MOST_REPEATED = 3
# The law of an answer that no model has marked opens its section only if its line is at most so many passages on.
_FURTHEST_UNMARKED = 4


@dataclass
class Passage:
    """What is read as one step. Its `findings` are told in words, unless they only `repeat` laws told before.

    The trivial values that they use are mentioned as `asides`, and those that follow from them run on as a `sequel`.
    """

    findings: list[Finding]
    repeats: bool = False
    asides: list[Fact] = field(default_factory=list)
    sequel: list[Fact] = field(default_factory=list)
    figures: list[PlannedFigure] = field(default_factory=list)


def passages_of(section: OutlineSection, result: Result, told: Collection[object]) -> list[Passage]:
    """`told` has the laws whose reasons have been given."""
    passages: list[Passage] = []
    waiting: dict[int, list[OutlineStep]] = {}
    seen = set(told)
    for place, step in enumerate(section.steps):
        asides, last = waiting.pop(place, []), passages[-1] if passages else None
        is_trivial = all(_is_trivial(each, result) for each in step.findings)
        if is_trivial and (user := _first_user(step, section.steps, place, result)):
            waiting.setdefault(user, []).extend([*asides, step])
            continue
        figures = [figure for each in (*asides, step) for figure in each.figures]
        folded = [fact for each in asides for fact in _facts(each.findings)]
        repeats = all(_is_plain(each) and each.relations[0].law in seen for each in step.findings)
        if is_trivial and last and not last.figures and _follows_from(step, last):
            last.sequel += [*folded, *_facts(step.findings)]
        elif repeats and last and _takes_more(last, step):
            last.findings += step.findings
            last.asides += folded
        else:
            passages.append(Passage(list(step.findings), repeats, folded))
        seen.update(relation.law for each in step.findings if not each.step for relation in each.relations)
        passages[-1].figures += figures
    return passages


def governing(
    passages: Sequence[Passage], answer: str, result: Result, told: Collection[object]
) -> tuple[Fact, Relation] | None:
    """The line whose law is to be stated before all that it needs; None if it comes first as it is.

    It is the first use of the last law that the model marks, or else the answer's own line.
    """
    uses = [
        (place, fact, relation)
        for place, passage in enumerate(passages)
        for fact in _facts(passage.findings)
        for relation in fact.relations
        if not isinstance(fact, Recheck)
    ]
    if marked := [relation.law for *_, relation in uses if relation.law.governing]:
        place, fact, relation = next(use for use in uses if use[2].law is marked[-1])
        is_shown = any(each.step and relation.law in each.step.show for one in passages for each in one.findings)
        return (fact, relation) if place and not is_shown and _can_open(relation, told) else None
    for place, fact, relation in uses:
        if answer in (fact.name, *(each.name for each in passages[place].sequel)) and _is_plain(fact):
            is_first_use = all(other.law is not relation.law for at, _, other in uses if at < place)
            is_near = 0 < place <= _FURTHEST_UNMARKED and passages[0].findings[0].chapter not in result.chapters
            if is_first_use and is_near and len(relation.names) > 2 and _can_open(relation, told):
                return fact, relation
    return None


def _can_open(relation: Relation, told: Collection[object]) -> bool:
    law = relation.law
    return law not in told and not law.differentiation and not law.trivial and bool(law.reason.template("en"))


def _facts(findings: Sequence[Finding]) -> list[Fact]:
    return [each for each in findings if isinstance(each, Fact)]


def _is_plain(finding: Finding) -> bool:
    """Whether it is one law worked for one value, and no more."""
    if not isinstance(finding, Fact) or isinstance(finding, Recheck) or finding.origin != "formula":
        return False
    is_alone = len(finding.relations) == 1 and not finding.laws[0].differentiation
    return is_alone and not (finding.step or finding.choice or finding.text)


def _is_trivial(finding: Finding, result: Result) -> bool:
    """A copy that is an answer keeps its reason, and so does a multiple that is physics and no definition."""
    if not isinstance(finding, Fact) or finding.step or not isinstance(finding.value, (float, complex)):
        return False
    is_asked = finding.name in result.asked
    if finding.origin == "decided" and len(finding.needs) == len(finding.inputs) == 1 and not is_asked:
        source = result.fact(finding.inputs[0])
        return source.is_data and source.value == finding.value and not finding.shows
    if not _is_plain(finding):
        return False
    law = finding.laws[0]
    if law.trivial is not None or law.governing:
        return bool(law.trivial)
    if not finding.formula or len(finding.formula.occurrences) > 1:
        return False
    if law.left.args or law.right.args:
        return law.basis in ("definition", "geometry") and _is_multiple(law)
    return not is_asked and law.basis != "empirical"


def _is_multiple(law: Law) -> bool:
    def is_simple(side: Node) -> bool:
        if side.op == "quotient":
            return is_simple(side.args[0]) and not side.args[1].names
        return all(not arg.args for arg in side.args) and side.op not in ("call", "sum", "power", "negative")

    return all(len(side.occurrences) <= 1 and is_simple(side) for side in (law.left, law.right))


def _first_user(step: OutlineStep, steps: Sequence[OutlineStep], place: int, result: Result) -> int:
    """The later step into which it can be folded, or 0. An answer has a line of its own."""
    names = {fact.name for fact in _facts(step.findings)}
    names |= {
        fact.name for fact in result.facts.values() if fact.formula and fact.is_merged and fact.formula.name in names
    }
    if not names.isdisjoint(result.asked):
        return 0
    later = enumerate(steps[place + 1 :], place + 1)
    return next((at for at, other in later if any(not names.isdisjoint(each.needs) for each in other.findings)), 0)


def _follows_from(step: OutlineStep, last: Passage) -> bool:
    found = {each.handle for each in (*last.findings, *last.sequel)}
    return any(not found.isdisjoint(each.needs) for each in step.findings)


def _takes_more(last: Passage, step: OutlineStep) -> bool:
    is_open = last.repeats and not (last.sequel or last.figures)
    return is_open and len(last.findings) + len(step.findings) <= _MOST_REPEATED
