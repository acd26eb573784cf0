"""Marking an exam's folder: all that `derive grade` does."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from derive.classroom.answers.credit import scale_from, two_decimals
from derive.classroom.exams.kept_pictures import kept_pictures
from derive.classroom.exams.manifest import MANIFEST, Manifest
from derive.classroom.marking.adjustments import load_adjustments
from derive.classroom.marking.answer_table import AnswerTable, answer_table_from, say
from derive.classroom.marking.grades import Grades
from derive.classroom.marking.quiz_responses import read_responses, responses_header
from derive.classroom.marking.quiz_responses import say as say_of_responses
from derive.classroom.marking.readings import READINGS, load_readings
from derive.classroom.marking.whole_class import grade
from derive.classroom.results.gradebooks import GRADEBOOKS, gradebook_name
from derive.classroom.results.marks_files import TABLE_FILES, write_grades
from derive.classroom.setting.printing import PAPER_FORMATS
from derive.classroom.tables.files import TableHints, read_table
from derive.errors import Refusal, invalid
from derive.text.phrases import Phrase
from derive.writers.drafts import Draft, drafting


@dataclass(frozen=True)
class GradeOptions:
    """`answers` is a table of them. `scale` may hold an `out_of` and a `pass_mark`, in place of the exam's."""

    answers: Path | None = None
    formats: tuple[str, ...] = ("pdf",)
    language: str = ""
    hints: TableHints = field(default_factory=TableHints)
    scale: Mapping[str, str] = field(default_factory=dict)


def grade_folder(
    folder: Path,
    manifest: Manifest,
    options: GradeOptions | None = None,
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Grades:
    """Marks the class and writes the results. The warnings include those about the files."""
    options = options or GradeOptions()
    language = options.language or manifest.language
    manifest = replace(manifest, scale=scale_from(options.scale, manifest.scale))
    formats = set(options.formats)
    formats |= set() if formats.intersection(PAPER_FORMATS) else {"pdf"}
    formats |= {"xlsx"} if (folder / "key.xlsx").exists() else set()
    answers = None if _is_one_of(options.answers, folder, READINGS) else options.answers
    printed = manifest
    manifest, table = _table(answers, folder, manifest, options.hints) if answers else (manifest, None)
    readings = load_readings(folder, manifest.students) if manifest is printed else {}
    adjustments = load_adjustments(folder, manifest.students)
    if not (table or readings or any(row.points is not None for row in adjustments.values())):
        raise invalid(say("nothing_to_mark")).at(folder)
    done = count(1)

    def step() -> None:
        progress(next(done), 2 * len(manifest.students))

    with drafting(folder, "marks") as draft:
        try:
            grades = grade(manifest, table, readings, adjustments, language, step)
        except Refusal as refusal:
            raise refusal.at(folder / MANIFEST) from None
        if not grades.present:
            raise invalid(say("nothing_to_mark")).at(folder)
        grades = _with_gradebooks(draft, grades, manifest.title, language, formats)
        warnings = write_grades(draft, grades, manifest, language, formats, step)
    return replace(grades, warnings=(*grades.warnings, *warnings))


def _with_gradebooks(draft: Draft, grades: Grades, title: str, language: str, formats: Collection[str]) -> Grades:
    """Adds what there is to say of them. One that an earlier run wrote is renewed, so that it is never out of date."""
    for platform, make in GRADEBOOKS.items():
        if platform in formats or (draft.folder / gradebook_name(platform)).exists():
            book = make(grades, title, language)
            draft.write(gradebook_name(platform), book.data)
            grades = Grades(grades.results, (*grades.warnings, *book.warnings), (*grades.notes, *book.notes))
    return grades


def summary(grades: Grades) -> list[Phrase]:
    """How many papers have a mark, how those marks lie, and how many pass."""
    if not (marks := [result.mark or 0.0 for result in grades.final]):
        return [say("none_final")]
    widest = max(grades.final, key=lambda result: result.top_mark)
    figures = {"mean": sum(marks) / len(marks), "lowest": min(marks), "highest": max(marks)}
    printed = {name: two_decimals(value) for name, value in figures.items()}
    passed = sum(bool(result.has_passed) for result in grades.final)
    return [
        say("marked", count=len(marks), total=len(grades.results), out_of=two_decimals(widest.top_mark), **printed),
        say("passed", count=passed, total=len(marks), pass_mark=two_decimals(widest.pass_mark)),
    ]


def _is_one_of(path: Path | None, folder: Path, *names: str) -> bool:
    return bool(
        path and path.exists() and any((folder / name).exists() and path.samefile(folder / name) for name in names)
    )


def _table(path: Path, folder: Path, manifest: Manifest, hints: TableHints) -> tuple[Manifest, AnswerTable]:
    """With the exam as it was sat, which is another manifest if a quiz drew the variants."""
    rows = read_table(path, hints.encoding)
    try:
        if _is_one_of(path, folder, *TABLE_FILES):
            raise invalid(say("is_output"))
        if header := responses_header(rows):
            manifest, table = read_responses(header, rows, manifest, kept_pictures(folder, manifest), hints)
        else:
            table = answer_table_from(rows, manifest.students, hints)
    except Refusal as refusal:
        raise refusal.at(path) from None
    warnings = [*(say("about", path=path, text=each) for each in rows.warnings), *table.warnings]
    warnings += [say_of_responses("readings_unused")] if header and (folder / READINGS).exists() else []
    return manifest, replace(table, warnings=warnings)
