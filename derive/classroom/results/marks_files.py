"""Writing what marking leaves in an exam's folder."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path

from derive.classroom.exams.folder import is_untouched_pdf
from derive.classroom.exams.manifest import Manifest
from derive.classroom.marking.answer_table import say
from derive.classroom.marking.grades import Grades
from derive.classroom.results.feedback import FeedbackPages
from derive.classroom.results.gradebooks import GRADEBOOKS, gradebook_name
from derive.classroom.results.marks_tables import marks_rows, slips_rows
from derive.classroom.results.report import REPORT, report_document
from derive.classroom.rosters.roster import file_name
from derive.classroom.setting.printing import PAPER_FORMATS
from derive.classroom.tables.files import csv_bytes, is_untouched_workbook, xlsx_bytes
from derive.text.phrases import Phrase
from derive.writers.attachments import attachments
from derive.writers.drafts import Draft
from derive.writers.save import rendered

TABLE_FILES = ("marks.csv", "marks.xlsx", "slips.csv", "slips.xlsx", *map(gradebook_name, GRADEBOOKS))


def write_grades(
    draft: Draft,
    grades: Grades,
    manifest: Manifest,
    language: str,
    formats: Collection[str],
    progress: Callable[[], object] = lambda: None,
) -> list[Phrase]:
    """Returns warnings. Earlier marks that differ are set aside, with the pages that this marking does not renew."""
    folder, warnings, stale = draft.folder, [], []
    for name, rows in (("marks", marks_rows(grades)), ("slips", slips_rows(grades, language))):
        draft.write(f"{name}.csv", csv_bytes(rows))
        if "xlsx" in formats or (folder / "marks.xlsx").exists():
            draft.write(f"{name}.xlsx", xlsx_bytes(rows, name))
    pages = FeedbackPages(folder, manifest, language)
    for result in grades.results:
        document = None if result.is_absent else pages.document(result)
        for format in PAPER_FORMATS:
            name = f"feedback/{file_name(result.id)}.{format}"
            if document and format in formats:
                data, missing = rendered(document, format, "typst")
                draft.write(name, data)
                for picture, content in attachments(document, format).items():
                    draft.write(f"feedback/{picture}", content)
                warnings += [say("unprintable", id=result.id, characters=missing)] if missing else []
            elif (folder / name).exists():
                stale.append(name)
        progress()
    draft.write(REPORT, rendered(report_document(grades, manifest, language), "pdf", "typst")[0])
    marks = folder / "marks.csv"
    differs = bool(stale) or (marks.is_file() and marks.read_bytes() != draft.read(marks.name))
    if differs:
        draft.set_aside([*TABLE_FILES, REPORT, *stale])
    if moved := draft.publish(is_untouched=lambda name: _is_untouched(folder / name)):
        warnings += [say("set_aside", path=moved.place)] * differs + moved.warnings()
    return warnings


def _is_untouched(path: Path) -> bool:
    return is_untouched_pdf(path) or is_untouched_workbook(path)
