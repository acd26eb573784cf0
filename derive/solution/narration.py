"""A section as it is told: its governing law, then its passages, each with no more words than it needs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from derive.document.tree import Equation, Paragraph
from derive.planner.facts import Fact, Finding, Recheck, WorkingNote
from derive.solution.answer import say
from derive.solution.chains import WrittenStep
from derive.solution.labels import without_repeats
from derive.solution.outline import OutlineSection
from derive.solution.pacing import ToldPassage, governing, passages_of
from derive.solution.sameness import original
from derive.solution.steps import StepWriter
from derive.solution.texts import followed_by
from derive.text.inline import Emphasis, Inlines, Math, capitalised, source

_MOST_NAMED = 3
_STEM = 5
# A law that was stated so few passages back is not written out again.
_IN_SIGHT = 2


@dataclass(frozen=True)
class Narrator:
    """The heading already names the values in `headed`. `is_drawn` tells by a figure's name whether to draw it."""

    writer: StepWriter
    headed: Sequence[str]
    is_drawn: Callable[[str], bool]

    def steps(self, section: OutlineSection, is_first: bool = True) -> list[WrittenStep]:
        """A step of words alone runs on from the words before it, or into those after it if it gives no answer.

        One with no words runs on from the line before it.
        """
        steps: list[WrittenStep] = []
        leads_on = False
        for step, may_lead in self._told(section, is_first):
            if steps and step.blocks and _runs_on(steps[-1], step, leads_on):
                step = _joined(steps.pop(), step)
            steps.append(step)
            leads_on = may_lead and _is_words(step)
        return steps

    def _told(self, section: OutlineSection, is_first: bool) -> Iterator[tuple[WrittenStep, bool]]:
        writer, view = self.writer, self.writer.view
        passages = passages_of(section, view.result, writer.explained)
        law = governing(passages, section.answers[0] if section.answers else "", view.result, writer.explained)
        for place, passage in enumerate(passages):
            if law and place == law.start:
                is_near = law.place - place <= _IN_SIGHT and not passages[law.place - 1].figures
                writer.announce(law.fact, law.relation, is_near, self._lacking(law.fact, passages[place : law.place]))
                yield writer.finish(), False
            if len(passages) == 1 and not is_first and self._is_bare_verdict(passage.findings[0]):
                writer.write(say("settled_above"))
            self._tell(passage)
            yield writer.finish(), not any(map(self._is_answer, passage.findings))

    def _lacking(self, fact: Fact, between: Sequence[ToldPassage]) -> list[str]:
        """Its inputs that these passages find, in the order in which they do."""
        found = [each.handle for passage in between for each in (*passage.findings, *passage.sequel)]
        sources = {
            name: original(self.writer.view.result, name) for name in (fact.formula.names if fact.formula else ())
        }
        return [name for handle in found for name in sources if sources[name] == handle]

    def _is_answer(self, finding: Finding) -> bool:
        view = self.writer.view
        return isinstance(finding, Fact) and view.known_as(finding.name) in view.asked

    def _is_bare_verdict(self, finding: Finding) -> bool:
        is_verdict = isinstance(finding, Fact) and isinstance(finding.value, (bool, str))
        return is_verdict and not finding.step and not (finding.text and self.writer.view.words(finding.text))

    def _tell(self, passage: ToldPassage) -> None:
        writer, findings = self.writer, passage.findings
        asides = [self._aside(fact) for fact in passage.asides]
        if passage.repeats:
            self._repeat([each for each in findings if isinstance(each, Fact)])
        else:
            writer.tell(findings, self._label(findings))
        self._mention(list(filter(None, asides)))
        for fact in passage.sequel:
            writer.explained.update(fact.laws)
            writer.single(fact, introduce=False)
        figures = writer.view.figures(picture for picture in passage.figures if self.is_drawn(picture.name))
        drawn = [figure for figure in figures if figure not in writer.explained]
        writer.explained.update(drawn)
        writer.blocks += drawn

    def _repeat(self, facts: Sequence[Fact]) -> None:
        """Lines whose laws have been explained: what they give, and under which letter that was."""
        writer, view = self.writer, self.writer.view
        labels = [view.label(fact.name) for fact in facts if facts[1:] or view.known_as(fact.name) not in self.headed]
        places = {writer.earlier(fact.laws[0]) for fact in facts}
        where = places.pop() if len(places) == 1 else ""
        if 0 < len(labels) <= _MOST_NAMED:
            labels = without_repeats(labels, view.language)
            writer.write(capitalised(view.words(say("these_as_in" if where else "these", names=labels, where=where))))
        elif where:
            writer.write(say("as_in", where=where))
        for fact in facts:
            writer.single(fact, introduce=False)

    def _label(self, findings: Sequence[Finding]) -> Inlines:
        """What a lone value is called, unless the heading or its own sentence says so."""
        view, first = self.writer.view, findings[0]
        if len(findings) > 1 or isinstance(first, (WorkingNote, Recheck)) or view.known_as(first.name) in self.headed:
            return ()
        if any(law in self.writer.announced for law in first.laws):
            return ()
        label = view.label(first.name)
        relation = first.relations[0] if len(first.relations) == 1 else None
        is_new = relation and relation.law not in self.writer.explained
        reason = view.words(relation.law.reason, relation) if relation and is_new else view.words(first.text or ())
        stems = [word[:_STEM] for word in re.findall(r"\w{4,}", source(label).lower())]
        if view.symbol(first.name) in reason or 2 * sum(stem in source(reason).lower() for stem in stems) > len(stems):
            return ()
        return (Emphasis((*capitalised(label), ".")),)

    def _aside(self, fact: Fact) -> Inlines:
        """Its line, to stand within a sentence."""
        writer = self.writer
        before, writer.blocks = writer.blocks, []
        writer.single(replace(fact, text=None), introduce=False)
        lines, writer.blocks = writer.blocks, before
        sides = " ".join(piece for line in lines if isinstance(line, Equation) for piece in line.pieces)
        return writer.view.words(say("named", value=Math(sides), name=writer.view.label(fact.name))) if sides else ()

    def _mention(self, asides: list[Inlines]) -> None:
        """In the step's opening words: after them if they end a sentence or a clause, and else before."""
        if not asides:
            return
        blocks, words = self.writer.blocks, self.writer.view.words
        here = words(say("here", values=asides))
        if not blocks or not isinstance(first := blocks[0], Paragraph):
            blocks.insert(0, Paragraph(words(say("with", values=asides))))
        elif source(first.content).endswith("."):
            blocks[0] = Paragraph((*first.content, " ", *here))
        elif source(first.content).endswith(","):
            blocks[0] = Paragraph((*first.content, " ", *words(say("and_with", values=asides))))
        else:
            blocks[0] = Paragraph((*here, " ", *first.content))
            self.writer.preamble = len(here)


def _is_words(step: WrittenStep) -> bool:
    return all(isinstance(block, Paragraph) for block in step.blocks)


def _runs_on(last: WrittenStep, step: WrittenStep, leads_on: bool) -> bool:
    end, start = last.blocks[-1] if last.blocks else None, step.blocks[0]
    if not isinstance(start, Paragraph):
        return isinstance(end, Equation) and isinstance(start, Equation)
    return isinstance(end, Paragraph) and (_is_words(step) or (leads_on and not isinstance(start.content[0], Emphasis)))


def _joined(first: WrittenStep, second: WrittenStep) -> WrittenStep:
    words = first.blocks[0] if len(first.blocks) == 1 and not first.laws else None
    return WrittenStep(
        followed_by(first.blocks, second.blocks),
        first.calculator + second.calculator,
        tuple(dict.fromkeys(first.laws + second.laws)),
        first.cited + second.cited,
        len(words.content) + 1 + second.preamble if isinstance(words, Paragraph) else first.preamble,
    )
