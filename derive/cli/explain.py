"""`derive explain`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli.options import deliver, engine_option, language_option, model_typed, output_option, say, tell

if TYPE_CHECKING:
    from derive.models.model import Model


@click.command("explain")
@click.argument("model", metavar="MODEL|TOPIC")
@click.argument("relation", required=False)
@language_option
@output_option
@engine_option
def command(model: str, relation: str | None, language: str | None, output: Path | None, engine: str) -> None:
    """Show the theory of a topic or a model, with its relations derived from first principles.

    \b
    derive explain flywheel
    derive explain flywheel.energy
    derive explain flywheel.energy energy_band -o band.pdf
    """
    from derive.chapters.folder import chapter_of
    from derive.layout.derivations import derivation_document, topic_document

    language = language or "en"
    if not relation and (models := _topic_typed(model)):
        name = models[0].name.partition(".")[0].replace("_", " ").replace("-", " ").capitalize()
        document = topic_document(name, models, chapter_of(models[0], Path(model, "..")), language)
    else:
        document = derivation_document(model_typed(model), language, relation, Path())
    deliver(document, output, engine)


def _topic_typed(name: str) -> tuple[Model, ...]:
    """The models of a teacher's folder, or else of a built-in topic."""
    from derive.models.folders import is_topic
    from derive.problems.models import notices_of
    from derive.problems.own_topics import own_topic
    from derive.topics import topic_models

    models = own_topic(Path(name)).models if is_topic(Path(name)) else topic_models(name)
    for notice in notices_of(models):
        tell(say("warning", text=notice))
    return models
