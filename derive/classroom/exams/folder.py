"""An exam's output folder: what in it belongs to the exam, and what a run does with an earlier one's files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from derive.classroom.exams.key import is_key_of
from derive.classroom.exams.manifest import MANIFEST, Manifest, manifest_bytes
from derive.classroom.rosters.roster import file_name
from derive.classroom.tables.files import is_untouched_workbook
from derive.writers.drafts import Draft, MovedFiles

# Only these, and the files on record, are moved out of a folder that also holds the teacher's own work.
_OUTPUTS = {MANIFEST, "papers", "solutions", "papers.pdf", "key.csv", "key.xlsx", "moodle.xml", "qti.zip"}
_OUTPUTS |= {"feedback", "marks.csv", "marks.xlsx", "slips.csv", "slips.xlsx"}
_OUTPUTS |= {"sheets.json", "readings.csv", "scans", "adjustments.csv", "rubrics.json", "class-list.json"}
_OUTPUTS |= {"key.pdf", "report.pdf", "gradebook-moodle.csv", "gradebook-canvas.csv"}
_TYPESET = re.compile(rb"/Creator ?\(Typst [\d.]+\)\s*/ModDate ?\(D:19700101000000Z\)")


def publish_exam(draft: Draft, before: Manifest | None) -> MovedFiles | None:
    """The manifest goes first, so that no paper is ever in the folder without its record."""
    if not before:
        return draft.publish(first=MANIFEST)
    folder, made = draft.folder, (draft.folder / MANIFEST).stat().st_mtime
    pdfs = {f"{kind}/{file_name(paper.id)}.pdf" for kind in ("papers", "solutions") for paper in before.students}

    def is_untouched(name: str) -> bool:
        """A folder of the first release has no record, but some of its files show by themselves that they are ours."""
        path = folder / name
        if name == MANIFEST:
            return path.read_bytes() == manifest_bytes(before)
        if name == "key.csv":
            return is_key_of(path.read_bytes(), before)
        if name in pdfs:
            return path.stat().st_mtime <= made and is_untouched_pdf(path)
        return is_untouched_workbook(path)

    return draft.publish(first=MANIFEST, is_untouched=is_untouched)


def publish_afresh(draft: Draft, inputs: Iterable[Path]) -> MovedFiles | None:
    """Move an earlier run to the first free `NAME.old-N`. Where the run's `inputs` live there too, they stay."""
    if not (draft.folder / MANIFEST).exists():
        return publish_exam(draft, None)
    folder = draft.folder.resolve()
    is_shared = any(path.resolve().is_relative_to(folder) for path in (Path(), *inputs))
    names = _OUTPUTS.union(draft.recorded("exam", "marks")) if is_shared else draft.entries()
    # The manifest goes last, for the reason that it comes first.
    draft.set_aside(sorted(names, key=lambda name: (name == MANIFEST, name)))
    return draft.publish(first=MANIFEST, aside=None if is_shared else Path(os.path.normpath(draft.folder)))


def is_untouched_pdf(path: Path) -> bool:
    """derive dates its PDFs 1970. A program that saves one again dates it anew, or adds to its end."""
    data = path.read_bytes() if path.suffix == ".pdf" else b""
    return bool(_TYPESET.search(data)) and data.endswith(b"%%EOF") and data.count(b"%%EOF") == 1
