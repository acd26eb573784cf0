"""The files that cover the whole class: the key, the printer's copy, and the question banks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from derive.classroom.exams.key import KeyCells, key_rows
from derive.classroom.exams.manifest import Manifest, Paper
from derive.classroom.exams.printed_key import KeyEntry, key_document
from derive.classroom.rosters.roster import file_name
from derive.classroom.tables.files import csv_bytes, xlsx_bytes
from derive.problems.solving import SolvedProblem
from derive.text.phrases import Phrase
from derive.writers.drafts import Draft
from derive.writers.save import render

if TYPE_CHECKING:
    from derive.classroom.quizzes.bank import VariantPool

BANKS = {"moodle": "moodle.xml", "qti": "qti.zip"}
CANVAS_PAPERS = "qti-papers.zip"
SolvedPapers = Mapping[str, Sequence[SolvedProblem]]


def write_class_files(
    manifest: Manifest, cells: Mapping[str, KeyCells], solved: SolvedPapers, formats: Sequence[str], draft: Draft
) -> list[Phrase]:
    """Returns warnings. `cells` and `solved` go by ID; a paper that `solved` lacks is solved again when needed."""
    key = key_rows(manifest.students, cells)
    draft.write("key.csv", csv_bytes(key))
    if "xlsx" in formats:
        draft.write("key.xlsx", xlsx_bytes(key, manifest.title))
    if "pdf" in formats:
        from derive.writers.merging import merge_for_printing

        papers = (draft.read(f"papers/{file_name(paper.id)}.pdf") for paper in manifest.students)
        draft.write("papers.pdf", merge_for_printing(papers))
    if "qti" in formats:
        from derive.classroom.quizzes.canvas import to_canvas

        students = {paper.id: paper.name for paper in manifest.students}
        packages = to_canvas(manifest.title, _pools(manifest, solved), manifest.language, students)
        draft.write(BANKS["qti"], packages.pooled)
        draft.write(CANVAS_PAPERS, packages.papers)
    return _write_moodle(manifest, solved, draft) if "moodle" in formats else []


def write_printed_key(manifest: Manifest, entries: Mapping[str, Sequence[KeyEntry]], engine: str, draft: Draft) -> None:
    draft.write("key.pdf", render(key_document(manifest, entries), "pdf", engine))


def _write_moodle(manifest: Manifest, solved: SolvedPapers, draft: Draft) -> list[Phrase]:
    from derive.classroom.quizzes.bank import say
    from derive.classroom.quizzes.moodle import LARGEST_FILE, to_moodle

    files = to_moodle(manifest.title, _pools(manifest, solved), manifest.language)
    digits = len(str(len(files)))
    names = [f"moodle-{number:0{digits}}.xml" for number in range(1, len(files) + 1)]
    written = dict(zip(names if len(files) > 1 else [BANKS["moodle"]], files, strict=True))
    draft.retire(BANKS["moodle"], "moodle-*.xml")
    for name, data in written.items():
        draft.write(name, data)
    warnings = [say("split", count=len(files), first=names[0], last=names[-1])] if len(files) > 1 else []
    large = [name for name, data in written.items() if len(data) > LARGEST_FILE]
    return warnings + ([say("too_large", name=large[0])] if large else [])


def _pools(manifest: Manifest, solved: SolvedPapers) -> Iterator[VariantPool]:
    """One for each exercise of each problem."""
    from derive.classroom.quizzes.bank import BankVariant, VariantPool

    def variants(papers: list[Paper], index: int) -> Iterator[BankVariant]:
        for paper in papers:
            entry = paper.problems[index]
            yield BankVariant(
                paper.id, solved[paper.id][index] if paper.id in solved else entry.solved(), entry.choices
            )

    for index, slot in enumerate(manifest.slots):
        for exercise in slot.exercises:
            if papers := [paper for paper in manifest.students if paper.problems[index].exercise == exercise]:
                first, name = papers[0].problems[index], exercise.rpartition("/")[2].removesuffix(".toml")
                yield VariantPool(name, variants(papers, index), first.points, first.tolerance, index + 1)
