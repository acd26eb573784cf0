"""`derive serve`."""

from __future__ import annotations

from pathlib import Path

import click

from derive.cli.options import language_option, tell


@click.command("serve")
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="The port. 0 takes any that is free.")
@language_option
def command(folder: Path | None, port: int | None, language: str | None) -> None:
    """Practise, solve your own problems and make and mark exams in a browser.

    With FOLDER, the exercises in it are offered too, and a marking desk for each exam in or below it.
    The pages are served to this computer alone, on 127.0.0.1.
    """
    from derive.web.entries import say
    from derive.web.server import address, listening

    server = listening(port, folder)
    tell(say("serving", address=address(server) + (f"?lang={language}" if language else "")))
    if folder:
        tell(say("serving_desk", address=address(server) + "desk" + (f"?lang={language}" if language else "")))
    server.run()  # until Ctrl+C, which waitress takes as the end
