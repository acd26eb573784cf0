"""The key as a person reads it: a table for each problem, with numbers and words as the exam's language has them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from derive.classroom.choices.options import right_letter
from derive.classroom.exams.manifest import Manifest, Paper, RecordedProblem, say
from derive.document.tree import Block, Document, Heading, Paragraph, Table
from derive.problems.solving import SolvedProblem
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Inlines, Math, Strong, source

# In characters: what a line has room for beside the student, and what the narrowest column takes.
_ROOM, _NARROWEST = 64, 16


@dataclass(frozen=True)
class KeyEntry:
    """One student's answers to one problem. `headings` and `values` go by the answers' names."""

    title: Inlines
    headings: Mapping[str, Inlines]
    values: Mapping[str, Inlines]


def key_entry(entry: RecordedProblem, solved: SolvedProblem, language: str) -> KeyEntry:
    """What the teacher marks by judgement has no value here."""
    headings: dict[str, Inlines] = {}
    values: dict[str, Inlines] = {}
    for name in solved.answer_names:
        mark = (f"({name.partition('.')[0]}) ",) if solved.problem.has_parts else ()
        if part := solved.open_parts.get(name):
            if part.question.right_letter:
                headings[name] = (*mark, say("key_option").text(language))
                values[name] = (part.question.right_letter,)
            continue
        answer = solved.answers[name]
        is_word = isinstance(answer.si, (bool, str))
        symbol = (", ", Math(answer.symbol)) if answer.symbol and not is_word else ()
        headings[name] = (*mark, *answer.label.inlines(language), *symbol)
        value = _value(answer, language)
        values[name] = (Strong((right_letter(entry.choices[name]),)), ": ", *value) if name in entry.choices else value
    return KeyEntry(solved.title.inlines(language), headings, values)


def _value(answer: ComputedAnswer, language: str) -> Inlines:
    """Plain text where that will do, since a class has thousands of values. It breaks only between a list's items."""
    text = answer.text(language)
    if answer.formula or isinstance(answer.si, (bool, str)) or re.search(r"\de[-+]?\d", text):
        return answer.inlines(language)
    return ("; ".join(item.replace(" ", "\u00a0").replace("-", "\u2212") for item in text.split("; ")),)


def key_document(manifest: Manifest, entries: Mapping[str, Sequence[KeyEntry]]) -> Document:
    """`entries` go by ID."""
    language = manifest.language
    blocks: list[Block] = []
    for index, slot in enumerate(manifest.slots):
        for exercise in slot.exercises:
            papers = [paper for paper in manifest.students if paper.problems[index].exercise == exercise]
            if own := [entries[paper.id][index] for paper in papers]:
                heading = say("key_problem", number=index + 1, title=own[0].title).inlines(language)
                tables: list[Block] = list(_tables(papers, own, language))
                blocks += [Heading(2, heading), *(tables or [Paragraph(say("key_open").inlines(language))])]
    title = say("key_title", title=manifest.title).text(language)
    return Document(title, tuple(blocks), language, "", title, "letter" if manifest.paper == "letter" else "a4")


def _tables(papers: Sequence[Paper], entries: Sequence[KeyEntry], language: str) -> Iterator[Table]:
    headings = {name: heading for entry in entries for name, heading in entry.headings.items()}
    for names in _side_by_side(list(headings), entries):
        rows = tuple(
            ((Strong((paper.id,)), f" {paper.name}".rstrip()), *(entry.values.get(name, ()) for name in names))
            for paper, entry in zip(papers, entries, strict=True)
        )
        header = (say("key_student").inlines(language), *(headings[name] for name in names))
        yield Table(header, rows, "l" + "r" * len(names))


def _side_by_side(names: Sequence[str], entries: Sequence[KeyEntry]) -> list[list[str]]:
    """The answers, in as many tables as it takes for each to fit the page."""
    groups: list[list[str]] = []
    room = 0
    for name in names:
        width = max(_NARROWEST, *(len(source(entry.values.get(name, ()))) + 2 for entry in entries))
        if width > room:
            groups.append([])
            room = _ROOM
        groups[-1].append(name)
        room -= width
    return groups
