"""`derive exam`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli.options import detail_option, engine_option, formats_option, language_option, spoken, tell
from derive.cli.table_options import table_options
from derive.errors import Refusal
from derive.text.phrases import Words

if TYPE_CHECKING:
    from derive.classroom.rosters.roster import Roster
    from derive.classroom.tables.files import TableHints
    from derive.solution.parts import Detail

say = Words(__file__, "exam.toml")
_FORMATS = ("pdf", "tex", "html", "docx", "xlsx", "moodle", "qti")


@click.command("exam")
@click.argument("source", metavar="EXAM.toml|EXAMPLE")
@click.option("--variants", type=int, metavar="N", help="Make N papers, numbered from 001.")
@click.option("--roster", type=click.Path(path_type=Path), help="Make a paper for each student of a CSV or Excel list.")
@click.option("--seed", metavar="S", help="Decides the draws, in place of the exam's own.")
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="By default, generated/EXAM.")
@language_option
@formats_option(
    _FORMATS, "pdf,tex", f"Of {', '.join(_FORMATS)}. By default, pdf,tex. The key and the manifest are always written."
)
@engine_option
@detail_option
@click.option("--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), help="In place of the exam's own.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to use; by default, up to one a core.")
@click.option(
    "--avoid",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="An earlier exam's folder: nobody gets data that it handed out. May be repeated.",
)
@click.option("--fresh", is_flag=True, help="Move an earlier run aside, and draw everything anew.")
@table_options
def command(
    source: str,
    variants: int | None,
    roster: Path | None,
    seed: str | None,
    out: Path | None,
    language: str | None,
    formats: tuple[str, ...],
    engine: str,
    detail: Detail,
    paper: str | None,
    jobs: int | None,
    avoid: tuple[Path, ...],
    fresh: bool,
    hints: TableHints,
) -> int:
    """Make a different paper, and its worked solution, for each student.

    A second run into the same folder keeps every student's numbers, and adds any newcomers.

    \b
    derive exam midterm --variants 30
    derive exam final.toml --roster class.xlsx --format pdf,moodle
    """
    if variants is not None and roster:
        raise click.UsageError(say("variants_or_roster").text(spoken.language))
    from derive.classroom.exams.exam_file import checked_seed, find_exam
    from derive.classroom.rosters.roster import numbered
    from derive.classroom.setting.run import ExamOptions, run_exam

    exam = find_exam(source)
    exam = replace(
        exam,
        language=language or exam.language,
        seed=exam.seed if seed is None else checked_seed(seed),
        paper=paper or exam.paper,
    )
    spoken.language = exam.language
    students = _read(roster, hints) if roster else None if variants is None else numbered(variants)
    folder = out or Path("generated", exam.name)
    options = ExamOptions(formats, engine, jobs or 0, fresh, (roster,) if roster else (), avoid, detail)
    try:
        with _progress_bar() as progress:
            report = run_exam(exam, students, folder, options, progress)
    except Refusal as refusal:
        raise (refusal.at(roster) if roster and "roster" in refusal.mentions else refusal) from None
    for warning in report.warnings:
        tell(say("warning", message=warning))
    if report.moved_to and fresh:
        tell(say("moved", path=report.moved_to))
    counted = say("one_student") if report.students == 1 else say("students", count=report.students)
    kept = report.students - report.new
    tell(say("wrote_again" if kept else "wrote", students=counted, folder=folder, kept=kept, new=report.new))
    if students is None and report.new:
        tell(say("ask_for_more"))
    return 0


def _read(path: Path, hints: TableHints) -> Roster:
    """Says what was read before the work starts, so that a misread list can be stopped."""
    from derive.classroom.rosters.roster import read_roster

    roster = read_roster(path, hints)
    for note in roster.notes:
        tell(note)
    for warning in roster.warnings:
        tell(say("warning_about", path=path, message=warning))
    return roster


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """On a terminal the bar moves, and is wiped if the run fails. A log gets just the finished bar."""
    from tqdm import tqdm

    bars: list[tqdm] = []

    def advance(done: int, total: int) -> None:
        if not bars:
            label, layout = say("progress").text(spoken.language), "{l_bar}{bar}| {n}/{total} [{elapsed}<{remaining}]"
            delay = 0 if sys.stderr.isatty() else float("inf")
            bars.append(tqdm(total=total, desc=label, bar_format=layout, leave=False, delay=delay, ncols=72))
        bars[0].update(done - bars[0].n)

    try:
        yield advance
        finished = [str(bar) for bar in bars]
    finally:
        for bar in bars:
            bar.close()
    for line in finished:
        tell(line)
