"""Hints towards an answer: what it follows from, and the laws on the way. They hold no value and no verdict."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from derive.document.tree import Block, Equation, Paragraph
from derive.planner.facts import Fact, Reason
from derive.planner.order import by_dependency, working_order
from derive.planner.result import Result
from derive.relations.law import Law, Relation
from derive.solution.derivation import SymbolicView, citing
from derive.solution.parts import CalculatedPart
from derive.solution.sameness import original
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, capitalised, source
from derive.text.phrases import Words

say = Words(__file__, "hints.toml")
_MOST_LAWS, _MOST_NAMED = 4, 4

Hint = tuple[Block, ...]


def hints(part: CalculatedPart, language: str, links: Mapping[str, Inlines]) -> dict[str, list[Hint]]:
    """For each answer, from the faintest on. `links` lead to the laws in the theory, by their names.

    The answers are in the order in which a student comes to them: as asked, but each after those that it rests on.
    """
    result, worked = part.result, working_order(part.result)
    needed = [result.ancestors([name]) for name in result.asked]
    order = list(dict.fromkeys(name for ancestors in needed for name in worked if name in ancestors))
    writer = _HintWriter(result, View(result, language), links)
    return {part.answer_name(name): list(writer.towards(name, order[:place])) for place, name in enumerate(order)}


@dataclass(frozen=True)
class _HintWriter:
    result: Result
    view: View
    links: Mapping[str, Inlines]

    def towards(self, name: str, earlier: Sequence[str]) -> Iterator[Hint]:
        """The way to the `earlier` answers is left to their own hints, unless this one was found along it."""
        result = self.result
        if opening := self._opening(result.fact(original(result, name))):
            yield (Paragraph(opening),)
        route, behind = self._nearest_first(name), result.ancestors(earlier)
        uses = self._uses([fact for fact in route if fact.name not in behind]) or dict([*self._uses(route).items()][:1])
        # Of a long route, the laws that govern it are kept, then those of the theory, nearest first.
        kept = sorted(uses, key=lambda use: (not use.law.governing, not use.law.in_theory))[:_MOST_LAWS]
        working = by_dependency(result, [name])
        for use in sorted(kept, key=lambda use: working.index(uses[use])):
            yield self._stated(use, in_full=not result.varies(name))

    def _nearest_first(self, name: str) -> list[Fact]:
        handles: list[Reason] = [name]
        for handle in handles:
            needs = dict.fromkeys(self.result.finding(handle).needs)
            handles += [need for need in needs if self.result.has(need) and need not in handles]
        return [self.result.fact(handle) for handle in handles if isinstance(handle, str)]

    def _uses(self, facts: Sequence[Fact]) -> dict[Relation, Fact]:
        """The first use of each law that has something to say."""
        uses: dict[Law, tuple[Relation, Fact]] = {}
        for fact in (fact for fact in facts if not fact.is_merged):
            for relation in fact.relations:
                law = relation.law
                if not law.trivial and self.view.words(law.title):
                    uses.setdefault(law, (relation, fact))
        return dict(uses.values())

    def _opening(self, fact: Fact) -> Inlines:
        if fact.origin == "looked_up":
            return self.view.words(say("looked_up"))
        inputs = [each for each in self._inputs(fact) if each.is_data or not isinstance(each.value, (bool, str))]
        known = [each for each in inputs if each.is_data or self.view.known_as(each.name) in self.result.asked]
        used, first = self._labels(known), self._labels([each for each in inputs if each not in known])
        if first:
            return self.view.words(say("first_find_and_use" if used else "first_find", first=first, used=used))
        return self.view.words(say("follows_from", used=used)) if used and known == inputs else ()

    def _inputs(self, fact: Fact) -> Iterator[Fact]:
        names = fact.formula.names if fact.formula else fact.inputs
        for name in filter(self.result.has, names):
            each = self.result.fact(original(self.result, name))
            yield from self._inputs(each) if name in fact.members else [each]

    def _labels(self, facts: Sequence[Fact]) -> list[Inlines]:
        """None if they are too many to take in."""
        labels = list(dict.fromkeys(self.view.label(fact.name) for fact in facts))
        return [(Emphasis(label),) for label in labels] if len(labels) <= _MOST_NAMED else []

    def _stated(self, relation: Relation, in_full: bool) -> Hint:
        """In the law's own symbols where it would have those of the working, which the student has not met.

        Towards an answer in letters the equation could be the answer, so it is left to the theory. So is one in
        which two quantities would share a symbol.
        """
        law, view = relation.law, self.view
        if any(map(view.is_inner, relation.names)):
            general = SymbolicView(view.catalogue, view.language, {})
            reason, pieces = general.words(law.reason), general.pieces(law)
            is_clear = len(set(map(general.latex, law.names))) == len(law.names)
        else:
            reason, pieces = view.words(law.reason, relation), view.pieces(relation)
            is_clear = len(set(map(view.latex, relation.names))) == len(relation.names)
        is_stated = in_full and is_clear and not law.differentiation
        title, is_sentence = capitalised(view.words(law.title)), source(reason).endswith(".")
        if is_sentence and source(title).lower() in source(reason).lower():
            text = self._cited(reason, law)
        else:
            text = (*self._cited((Emphasis(title),), law), ". ", *(reason if is_stated or is_sentence else ()))
        return (Paragraph(text), Equation(pieces)) if is_stated else (Paragraph(text),)

    def _cited(self, text: Inlines, law: Law) -> Inlines:
        return citing(text, [self.links[law.name]], self.view.language) if law.name in self.links else text
