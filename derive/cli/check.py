"""`derive check`."""

from __future__ import annotations

import shutil
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from derive.cli.options import language_option, tell
from derive.cli.terminal import plain
from derive.errors import Refusal
from derive.text.phrases import Phrase, Words

if TYPE_CHECKING:
    from derive.authoring.trial import TrialReport
    from derive.solution.answer import ComputedAnswer

say = Words(__file__, "authoring.toml")
MOST_VARIANTS = 10_000
_FOR_A_FILE, _FOR_THE_LIBRARY = 200, 30


@click.command("check")
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option(
    "--variants",
    type=click.IntRange(1, MOST_VARIANTS),
    metavar="N",
    help=f"How many to try, and to insist on. By default {_FOR_A_FILE} are tried and 30 must exist.",
)
@language_option
def command(files: tuple[str, ...], variants: int | None, language: str | None) -> int:
    """Try many variants of exercises, and say whether they are fit to set.

    A FILE may also be a model, a topic's folder with its chapter and exercises, or the name of an exercise in the
    library. With none, the library is checked.
    """
    from derive.authoring.soundness import (
        check_installed,
        check_installed_chapters,
        models_at,
        remarks_on,
        remarks_on_chapter,
        with_exercises,
    )
    from derive.authoring.trial import SMALL_CLASS, try_out
    from derive.problems.exercise import load_exercise
    from derive.problems.library import library_paths

    language = language or "en"
    references = {file: file for file in with_exercises(files)}
    if not files:
        check_installed()
        for remark in check_installed_chapters():
            tell(remark)
        references = {name: str(path) for name, path in library_paths().items()}
    unfit = 0
    for name, reference in references.items():
        try:
            if models := models_at(reference):
                _report_models(name, remarks_on(models) + remarks_on_chapter(reference), language)
                continue
            exercise = load_exercise(reference)
            remarks = remarks_on(list(exercise.models.values()), is_whole=False)
        except Refusal as refusal:
            tell(f"derive: {refusal.message(language)}")
            unfit += 1
            continue
        tried = variants or (_FOR_A_FILE if files else _FOR_THE_LIBRARY)
        trial = try_out(exercise, tried, variants or SMALL_CLASS, language)
        click.echo(say("unfit" if trial.faults else "fit", name=name).text(language))
        for line in _report(trial, exercise.has_draws, language):
            _echo_indented(line)
        for warning in (*exercise.warnings(language, needs_statement=False), *remarks):
            tell(warning)
        for fault in trial.faults:
            tell(f"derive: {name}: {fault.text(language)}")
        unfit += bool(trial.faults)
    if len(references) > 1:
        click.echo(say("summary", count=len(references), unfit=unfit).text(language))
    return int(unfit > 0)


def _report_models(name: str, remarks: list[Phrase], language: str) -> None:
    click.echo(say("doubtful_model" if remarks else "sound_model", name=name).text(language))
    for remark in remarks:
        _echo_indented(remark.text(language))


def _echo_indented(line: str) -> None:
    width = min(shutil.get_terminal_size((120, 24)).columns, 120)
    click.echo(textwrap.fill(plain(line), width, initial_indent="  ", subsequent_indent="      "))


def _report(trial: TrialReport, has_draws: bool, language: str) -> Iterator[str]:
    from derive.quantities.digits import significant, text_number
    from derive.text.phrases import verbatim
    from derive.writers.plain import plain_text

    if not trial.answers:
        return
    count = str(trial.distinct) if trial.distinct < 10**7 else text_number(significant(trial.distinct, 2), language)
    key = "no_draws" if not has_draws else "exactly" if trial.is_exact else "about"
    if trial.names:
        yield say(key, count=count, tried=len(trial.answers)).text(language)
    width = max(map(len, trial.names), default=0)
    for name in trial.names:
        yield f"  {name:{width}}  {_spread(trial.of(name), language)}"
    for rejection, share in trial.rejections[:3]:
        yield say("rejected", share=max(round(100 * share), 1), cause=rejection.phrase).text(language)
    for warning, times in trial.warnings:
        text = verbatim(plain_text(warning))
        yield say("warned", count=times, tried=len(trial.answers), text=text).text(language)
    for note in trial.notes:
        yield note.text(language)


def _spread(answers: list[ComputedAnswer], language: str) -> str:
    """From the least to the greatest, or how often each verdict comes. Of formulas, the first."""
    from derive.quantities.measure import Measure
    from derive.writers.plain import plain_text

    if formula := next((answer for answer in answers if answer.formula), None):
        return plain_text(formula.inlines(language))
    if isinstance(answers[0].si, (bool, str)):
        counts = Counter(str(answer.si).lower() for answer in answers)
        return ", ".join(f"{word} ({times})" for word, times in counts.most_common())
    values = [item for each in answers for item in (each.si if isinstance(each.si, tuple) else [each.si])]
    sizes = [abs(value) if isinstance(value, complex) else float(value) for value in values]
    ends = (min(sizes), max(sizes)) if sizes else ()
    return " … ".join(dict.fromkeys(Measure(end, answers[0].unit).text(language) for end in ends))
