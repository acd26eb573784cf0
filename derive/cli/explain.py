"""`derive explain`."""

from __future__ import annotations

from pathlib import Path

import click

from derive.cli.options import deliver, engine_option, language_option, model_typed, output_option


@click.command("explain")
@click.argument("model")
@click.argument("relation", required=False)
@language_option
@output_option
@engine_option
def command(model: str, relation: str | None, language: str | None, output: Path | None, engine: str) -> None:
    """Derive a model's relations from first principles.

    \b
    derive explain flywheel.energy
    derive explain flywheel.energy energy_band -o band.pdf
    """
    from derive.layout.derivations import derivation_document

    deliver(derivation_document(model_typed(model), language or "en", relation), output, engine)
