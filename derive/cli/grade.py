"""`derive grade`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli.options import formats_option, language_option, spoken, tell
from derive.cli.options import say as say_of_command
from derive.cli.table_options import table_options

if TYPE_CHECKING:
    from derive.classroom.marking.grades import Grades
    from derive.classroom.tables.files import TableHints

FORMATS = ("pdf", "tex", "html", "docx", "xlsx", "moodle", "canvas")
_SLIPS_SHOWN = 5


@click.command("grade")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("answers", required=False, type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Also print one line of JSON for each student.")
@click.option("--out-of", metavar="N", help="Give marks out of N, such as 10, as well as in points.")
@click.option("--pass-mark", metavar="N", help="The lowest mark that passes; by default, half.")
@formats_option(
    FORMATS,
    "pdf",
    "Of each student's feedback: pdf (the default), tex, html, docx. With xlsx, the marks as a workbook too; "
    "with moodle or canvas, a file for that gradebook.",
)
@language_option
@table_options
def command(
    folder: Path,
    answers: Path | None,
    as_json: bool,
    out_of: str | None,
    pass_mark: str | None,
    formats: tuple[str, ...],
    language: str | None,
    hints: TableHints,
) -> int:
    """Mark a class's answers.

    DIR is the folder that `derive exam` wrote. ANSWERS is a CSV or Excel table shaped like its key.csv, or Moodle's
    export of a quiz's responses. Without it, what was scanned or typed at the desk is marked. Your own points and
    comments go in DIR/adjustments.csv.

    \b
    derive grade generated/midterm answers.csv
    derive grade generated/midterm --out-of 10
    """
    from tqdm import tqdm

    from derive.classroom.exams.manifest import read_manifest
    from derive.classroom.marking.answer_table import say
    from derive.classroom.results.gradebooks import GRADEBOOKS, gradebook_name
    from derive.classroom.results.run import GradeOptions, grade_folder

    manifest = read_manifest(folder)
    spoken.language = language = language or manifest.language
    scale = {key: text for key, text in (("out_of", out_of), ("pass_mark", pass_mark)) if text is not None}
    with tqdm(disable=None, leave=False, delay=1) as bar:

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update()

        grades = grade_folder(folder, manifest, GradeOptions(answers, formats, language, hints, scale), progress)
    if as_json:
        for result in grades.results:
            click.echo(json.dumps(result.json(language)))
    for note in grades.notes:
        tell(note)
    for warning in grades.warnings:
        tell(say("warning", text=warning))
    _summarise(grades)
    names = ("marks.csv", "slips.csv", "feedback", "report.pdf", *map(gradebook_name, GRADEBOOKS))
    tell(say_of_command("wrote", path=[folder / name for name in names if (folder / name).exists()]))
    return 0


def _summarise(grades: Grades) -> None:
    from derive.classroom.marking.answer_table import say
    from derive.classroom.results.run import summary

    for line in summary(grades):
        tell(line)
    if slips := grades.slips()[:_SLIPS_SHOWN]:
        tell(say("commonest"))
        for slip in slips:
            tell(say("slip", count=f"{len(slip.students):5}", number=slip.problem, text=slip.text))
