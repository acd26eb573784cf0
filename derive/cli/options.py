"""Options and output that the commands share."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from derive.cli.terminal import plain
from derive.text.phrases import LANGUAGES, Phrase, Words

if TYPE_CHECKING:
    from derive.document.tree import Document
    from derive.models.model import Model

say = Words(__file__)


@dataclass
class MessageLanguage:
    """The language of this run's messages."""

    language: str = "en"


spoken = MessageLanguage()


def _remember(_context: click.Context, _option: click.Parameter, language: str | None) -> str | None:
    spoken.language = language or "en"
    return language


language_option = click.option(
    "--lang", "language", type=click.Choice(LANGUAGES), callback=_remember, is_eager=True, help="English or Spanish."
)
engine_option = click.option(
    "--engine", type=click.Choice(["typst", "latex"]), default="typst", help="What makes PDFs; latex needs pdflatex."
)
detail_option = click.option(
    "--detail",
    type=click.Choice(["full", "brief"]),
    default="full",
    help="A student's solution, or a marker's: only the lines that carry marks, with their points.",
)
output_option = click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Write a .pdf, .tex, .html, .md or .docx file."
)


def words_in(values: tuple[str, ...]) -> list[str]:
    """Of an option that may be repeated, and whose words are parted by commas or spaces."""
    return [word for value in values for word in value.lower().replace(",", " ").split()]


def formats_option(known: tuple[str, ...], default: str, help: str) -> Callable[[Any], Any]:
    """`--format`, whose names may have their dots."""

    def checked(_context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(name.lstrip(".") for name in words_in(values))
        for name in names or ("",):
            if name not in known:
                raise click.BadParameter(say("bad_format", name=name, known=", ".join(known)).text(spoken.language))
        return names

    return click.option(
        "--format", "formats", multiple=True, default=[default], callback=checked, metavar="A,B", help=help
    )


def tell(message: Phrase | Any) -> None:
    """A message or warning, on standard error."""
    click.echo(plain(message.text(spoken.language) if isinstance(message, Phrase) else str(message)), err=True)


def deliver(document: Document, output: Path | None, engine: str = "typst") -> None:
    """To the file, or else to the terminal."""
    if output is None:
        from derive.writers.terminal import to_terminal

        colour = sys.stdout.isatty() and "NO_COLOR" not in os.environ
        click.echo(to_terminal(document, min(shutil.get_terminal_size((100, 24)).columns, 110), colour))
        return
    from derive.writers.save import save

    if missing := save(document, output, engine, lambda note: tell(say("warning", text=note))):
        tell(say("unprintable", characters=missing))
    tell(say("wrote", path=output))


def model_typed(name: str) -> Model:
    """A model by its name, or a model file by its path, as a problem file in this folder would give it."""
    from derive.problems.models import model_beside, notices_of

    model = model_beside(name, Path())
    for notice in notices_of([model]):
        tell(say("warning", text=notice))
    return model
