"""The files that cover the whole class: the key, the printer's copy, and the question banks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from derive.classroom.folder import Draft
from derive.classroom.key import KeyCells, key_rows
from derive.classroom.manifest import Manifest, Paper
from derive.classroom.roster import file_name
from derive.classroom.tables import csv_bytes, xlsx_bytes
from derive.problems.solving import Solved

if TYPE_CHECKING:
    from derive.classroom.bank import Pool

BANKS = {"moodle": "moodle.xml", "qti": "qti.zip"}
SolvedPapers = Mapping[str, Sequence[Solved]]


def write_class_files(
    manifest: Manifest, cells: Mapping[str, KeyCells], solved: SolvedPapers, formats: Sequence[str], draft: Draft
) -> None:
    """`cells` and `solved` go by ID. A paper that `solved` lacks is solved again when it is needed."""
    key = key_rows(manifest.students, cells)
    draft.write("key.csv", csv_bytes(key))
    if "xlsx" in formats:
        draft.write("key.xlsx", xlsx_bytes(key, manifest.title))
    if "pdf" in formats:
        from derive.writers.merging import merge_for_printing

        papers = (draft.read(f"papers/{file_name(paper.id)}.pdf") for paper in manifest.students)
        draft.write("papers.pdf", merge_for_printing(papers))
    if "moodle" in formats:
        from derive.classroom.moodle import to_moodle

        draft.write(BANKS["moodle"], to_moodle(manifest.title, list(_pools(manifest, solved)), manifest.language))
    if "qti" in formats:
        from derive.classroom.qti import to_qti

        draft.write(BANKS["qti"], to_qti(manifest.title, list(_pools(manifest, solved)), manifest.language))


def _pools(manifest: Manifest, solved: SolvedPapers) -> Iterator[Pool]:
    """One for each exercise of each problem."""
    from derive.classroom.bank import Pool, Variant

    def variants(papers: list[Paper], index: int) -> Iterator[Variant]:
        for paper in papers:
            entry = paper.problems[index]
            yield Variant(paper.id, solved[paper.id][index] if paper.id in solved else entry.solved(), entry.choices)

    for index, slot in enumerate(manifest.slots):
        for exercise in slot.exercises:
            if papers := [paper for paper in manifest.students if paper.problems[index].exercise == exercise]:
                first, name = papers[0].problems[index], exercise.rpartition("/")[2].removesuffix(".toml")
                yield Pool(name, variants(papers, index), first.points, first.tolerance, index + 1)
