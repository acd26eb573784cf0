"""`derive list`."""

from __future__ import annotations

import json

import click

from derive.cli.options import deliver, language_option, model_typed


@click.command("list")
@click.argument("model", required=False)
@language_option
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def command(model: str | None, language: str | None, as_json: bool) -> None:
    """List the models and exercises, or one model's quantities and relations."""
    from derive.layout import listing

    language = language or "en"
    if as_json:
        facts = listing.model_facts(model_typed(model), language) if model else listing.library_facts(language)
        click.echo(json.dumps(facts))
    else:
        deliver(listing.model_page(model_typed(model), language) if model else listing.library_page(language), None)
