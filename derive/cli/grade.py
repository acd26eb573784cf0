"""`derive grade`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli import say as say_of_command
from derive.cli.options import formats_option, language_option, spoken, tell
from derive.cli.table_options import table_options
from derive.errors import Refusal, invalid

if TYPE_CHECKING:
    from derive.classroom.grading import Grades
    from derive.classroom.tables import Hints

FORMATS = ("pdf", "tex", "html", "docx", "xlsx")
_SLIPS_SHOWN = 5


@click.command("grade")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("answers", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Also print one line of JSON for each student.")
@formats_option(
    FORMATS,
    "pdf",
    "Of each student's feedback: pdf (the default), tex, html, docx. With xlsx, the marks as a workbook too.",
)
@language_option
@table_options
def command(
    folder: Path, answers: Path, as_json: bool, formats: tuple[str, ...], language: str | None, hints: Hints
) -> int:
    """Mark a class's answers.

    DIR is the folder that `derive exam` wrote. ANSWERS is a CSV or Excel table shaped like its key.csv.

    \b
    derive grade generated/midterm answers.csv
    """
    from tqdm import tqdm

    from derive.classroom.answer_table import say
    from derive.classroom.grading import BadRecord, grade
    from derive.classroom.manifest import MANIFEST, read_manifest
    from derive.classroom.marks_files import TABLE_FILES, write_grades
    from derive.classroom.printing import PAPER_FORMATS
    from derive.classroom.tables import read_table
    from derive.writers.drafts import drafting

    wanted = set(formats)
    wanted |= set() if wanted.intersection(PAPER_FORMATS) else {"pdf"}
    wanted |= {"xlsx"} if (folder / "key.xlsx").exists() else set()

    manifest = read_manifest(folder)
    spoken.language = language = language or manifest.language
    rows = read_table(answers, hints.encoding)
    for warning in rows.warnings:
        tell(say("warning_about", path=answers, text=warning))
    outputs = [folder / name for name in TABLE_FILES]
    if any(path.exists() and path.samefile(answers) for path in outputs):
        raise invalid(say("is_output")).at(answers)
    with (
        drafting(folder, "marks") as draft,
        tqdm(total=2 * len(manifest.students), disable=None, leave=False, delay=1) as bar,
    ):
        try:
            grades = grade(manifest, rows, language, bar.update, hints)
        except Refusal as refusal:
            raise refusal.at(folder / MANIFEST if isinstance(refusal, BadRecord) else answers) from None
        warnings = write_grades(draft, grades, manifest, language, wanted, bar.update)
    if as_json:
        for result in grades.results:
            click.echo(json.dumps(result.json(language)))
    for note in grades.notes:
        tell(note)
    for warning in (*grades.warnings, *warnings):
        tell(say("warning", text=warning))
    _summarise(grades, language)
    tell(say_of_command("wrote", path=[folder / name for name in ("marks.csv", "slips.csv", "feedback")]))
    return 0


def _summarise(grades: Grades, language: str) -> None:
    from derive.classroom.answer_table import say
    from derive.classroom.feedback import points_text

    points = [result.points for result in grades.present]
    figures = {"mean": sum(points) / len(points), "lowest": min(points), "highest": max(points)}
    figures["out_of"] = max(result.out_of for result in grades.results)
    printed = {name: points_text(value, language) for name, value in figures.items()}
    tell(say("marked", count=len(points), total=len(grades.results), **printed))
    if slips := grades.slips()[:_SLIPS_SHOWN]:
        tell(say("commonest"))
        for slip in slips:
            tell(say("slip", count=f"{len(slip.students):5}", number=slip.problem, text=slip.text))
