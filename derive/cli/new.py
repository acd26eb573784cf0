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
    help="A built-in model, one of your own, or an example of a model file: cantilever, insulated-wall, two-batteries. "
    "By default, flywheel.cycle.",
)
@click.option("--exam", is_flag=True, help="Write an exam file instead.")
@click.option("--topic", is_flag=True, help="Write a folder NAME with a model of your own and an exercise for it.")
@language_option
def command(name: str, model: str | None, exam: bool, topic: bool, language: str | None) -> None:
    """Write NAME.toml, a commented exercise or exam to start from, or a topic's folder. No file is ever overwritten."""
    from derive.authoring.starter import starter_exam, starter_files, starter_topic
    from derive.writers.drafts import drafting

    path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
    if path.name.lower() == ".toml":
        raise click.UsageError(say("needs_name").text(language or "en"))
    if exam and model:
        raise click.UsageError(say("exam_or_model").text(language or "en"))
    if topic and (exam or model):
        raise click.UsageError(say("topic_alone").text(language or "en"))
    if topic:
        files = starter_topic(Path(name), language or "en")
        next_steps = say("next_for_topic", folder=Path(name), path=list(files)[-1])
    else:
        files = (
            starter_exam(path, language or "en")
            if exam
            else starter_files(path, model or "flywheel.cycle", language or "en")
        )
        next_steps = say("next_for_exam" if exam else "next_steps", path=path)
    folder = next(iter(files)).parent
    with drafting(folder, "new") as draft:
        for each, text in files.items():
            if os.path.lexists(each):
                raise invalid(say("exists")).at(each)
            draft.write(each.relative_to(folder).as_posix(), text.encode(errors="replace"))
        draft.publish(on_record=False)
    for each in files:
        tell(common("wrote", path=each))
    tell(next_steps)
