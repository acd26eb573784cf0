"""`derive list`."""

from __future__ import annotations

import json
from pathlib import Path

import click

from derive.cli.options import deliver, language_option, model_typed, say, tell


@click.command("list")
@click.argument("model", required=False)
@language_option
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def command(model: str | None, language: str | None, as_json: bool) -> None:
    """List the models and exercises, or one model's quantities and relations. Topic folders here are listed too."""
    from derive.layout import listing
    from derive.problems.models import notices_of
    from derive.problems.own_topics import own_topics

    language = language or "en"
    if model and as_json:
        click.echo(json.dumps(listing.model_facts(model_typed(model), language)))
    elif model:
        deliver(listing.model_page(model_typed(model), language), None)
    else:
        own, faults = own_topics(Path())
        if as_json:
            click.echo(json.dumps(listing.library_facts(language, own)))
        else:
            deliver(listing.library_page(language, own), None)
        for warning in (*faults, *notices_of(each for topic in own for each in topic.models)):
            tell(say("warning", text=warning))
