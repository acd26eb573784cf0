"""How much is said of each step of a section: which law opens it, and which steps are folded into others."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from derive.formulas.tree import Node
from derive.planner.facts import Fact, Finding, PlannedFigure, Recheck
from derive.planner.result import Result
from derive.relations.law import Law, Relation
from derive.solution.outline import OutlineSection, OutlineStep
from derive.solution.sameness import original

_MOST_REPEATED = 3
# The law of an answer that no model has marked opens its section only if its line is at most so many passages on.
_FURTHEST_UNMARKED = 3


@dataclass
class ToldPassage:
    """What is read as one step. Its `findings` are told in words, unless they only `repeat` laws told before.

    The trivial values that they use are mentioned as `asides`, and those that follow from them run on as a `sequel`.
    """

    findings: list[Finding]
    repeats: bool = False
    asides: list[Fact] = field(default_factory=list)
    sequel: list[Fact] = field(default_factory=list)
    figures: list[PlannedFigure] = field(default_factory=list)


def passages_of(section: OutlineSection, result: Result, told: Collection[object]) -> list[ToldPassage]:
    """`told` has the laws whose reasons have been given."""
    passages: list[ToldPassage] = []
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
            passages.append(ToldPassage(list(step.findings), repeats, folded))
        seen.update(relation.law for each in step.findings if not each.step for relation in each.relations)
        passages[-1].figures += figures
    return passages


@dataclass(frozen=True)
class Governing:
    """A law that is stated before the passage at `start`, and whose `fact` is worked in the one at `place`."""

    fact: Fact
    relation: Relation
    start: int
    place: int


def governing(
    passages: Sequence[ToldPassage], answer: str, result: Result, told: Collection[object]
) -> Governing | None:
    """The first use of the last law that the model marks, or else the answer's own line; None if that comes first.

    What opens the section in words alone, such as an assumption, stays ahead of it. An equation with which the topic
    opens the working takes the place of the answer's law.
    """
    answer = answer and original(result, answer)
    start = next((place for place, each in enumerate(passages) if not all(map(_is_premise, each.findings))), 0)
    uses = [
        Governing(fact, relation, start, place)
        for place, passage in enumerate(passages)
        for fact in _facts(passage.findings)
        for relation in fact.relations
        if not isinstance(fact, Recheck)
    ]
    marked = [use.relation.law for use in uses if use.relation.law.governing]
    own = [use.relation.law for use in uses if _gives(passages[use.place], use.fact, answer)]
    if not (use := next((use for use in uses if use.relation.law in (marked or own)[-1:]), None)):
        return None
    between = [each for passage in passages[start : use.place] for each in passage.findings]
    premises = [each for each in between if _is_premise(each) and each.handle in use.fact.needs]
    if not between or not _can_open(use.relation, told) or any(isinstance(each, Fact) for each in premises):
        return None
    if marked:
        steps = (each.step for passage in passages for each in passage.findings if each.step)
        return None if any(use.relation.law in step.show for step in steps) else use
    is_near = use.place - start <= _FURTHEST_UNMARKED and between[0].chapter not in result.chapters
    is_own = _gives(passages[use.place], use.fact, answer) and len(use.relation.names) > 2
    has_opening = any((each.step and each.step.opening) or (each.shows and not each.needs) for each in between)
    return use if is_near and is_own and not has_opening and not any(map(_is_premise, between)) else None


def _gives(passage: ToldPassage, fact: Fact, answer: str) -> bool:
    return _is_plain(fact) and answer in (fact.name, *(each.name for each in passage.sequel))


def _is_premise(finding: Finding) -> bool:
    if isinstance(finding, Fact):
        return isinstance(finding.value, (bool, str))
    return not (finding.step or finding.shows or finding.gives_laws)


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
    """A law keeps its reason, however simple, if it is physics, or if it copies a value into an answer."""
    if not isinstance(finding, Fact) or finding.step or not isinstance(finding.value, (float, complex)):
        return False
    is_asked = any(original(result, name) == finding.name for name in result.asked)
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
    is_copy = not (law.left.args or law.right.args)
    is_physics = law.basis == "empirical" or (law.basis not in ("definition", "geometry") and len(law.names) > 1)
    return _is_multiple(law) and not is_physics and not (is_copy and is_asked)


def _is_multiple(law: Law) -> bool:
    def is_simple(side: Node) -> bool:
        if side.op == "quotient":
            return is_simple(side.args[0]) and not side.args[1].names
        return all(not arg.args for arg in side.args) and side.op not in ("call", "sum", "power", "negative")

    return all(len(side.occurrences) <= 1 and is_simple(side) for side in (law.left, law.right))


def _first_user(step: OutlineStep, steps: Sequence[OutlineStep], place: int, result: Result) -> int:
    """The later step into which it can be folded, or 0. An answer has a line of its own."""
    names = {fact.name for fact in _facts(step.findings)}
    if any(original(result, name) in names for name in result.asked):
        return 0
    for at, other in enumerate(steps[place + 1 :], place + 1):
        needs = (need for each in other.findings for need in each.needs if isinstance(need, str) and result.has(need))
        if any(original(result, need) in names for need in needs):
            return at
    return 0


def _follows_from(step: OutlineStep, last: ToldPassage) -> bool:
    found = {each.handle for each in (*last.findings, *last.sequel)}
    return any(not found.isdisjoint(each.needs) for each in step.findings)


def _takes_more(last: ToldPassage, step: OutlineStep) -> bool:
    is_open = last.repeats and not (last.sequel or last.figures)
    return is_open and len(last.findings) + len(step.findings) <= _MOST_REPEATED
