"""`derive serve`."""

from __future__ import annotations

import click

from derive.cli.options import language_option, tell


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="The port. 0 takes any that is free.")
@language_option
def command(port: int | None, language: str | None) -> None:
    """Practise, solve your own problems and make exams in a browser.

    The pages are served to this computer alone, on 127.0.0.1.
    """
    from derive.web.entries import say
    from derive.web.server import address, listening

    server = listening(port)
    tell(say("serving", address=address(server) + (f"?lang={language}" if language else "")))
    server.run()  # until Ctrl+C, which waitress takes as the end
