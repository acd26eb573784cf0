"""`derive new`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from derive.cli.options import language_option, tell
from derive.cli.options import say as common
from derive.errors import invalid
from derive.text.phrases import Words

say = Words(__file__, "authoring.toml")


@click.command("new")
@click.argument("name")
@click.option(
    "--model",
    help="A built-in model, a model file of your own, or an example of one: cantilever, insulated-wall, two-batteries. "
    "By default, flywheel.cycle.",
)
@click.option("--exam", is_flag=True, help="Write an exam file instead.")
@language_option
def command(name: str, model: str | None, exam: bool, language: str | None) -> None:
    """Write NAME.toml, a commented exercise or exam to start from. No file is ever overwritten."""
    from derive.authoring.starter import starter_exam, starter_files
    from derive.writers.drafts import drafting

    path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
    if path.name.lower() == ".toml":
        raise click.UsageError(say("needs_name").text(language or "en"))
    if exam and model:
        raise click.UsageError(say("exam_or_model").text(language or "en"))
    files = (
        starter_exam(path, language or "en")
        if exam
        else starter_files(path, model or "flywheel.cycle", language or "en")
    )
    with drafting(path.parent, "new") as draft:
        for each, text in files.items():
            if os.path.lexists(each):
                raise invalid(say("exists")).at(each)
            draft.write(each.name, text.encode(errors="replace"))
        draft.publish(on_record=False)
    for each in files:
        tell(common("wrote", path=each))
    tell(say("next_for_exam" if exam else "next_steps", path=path))
