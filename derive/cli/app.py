"""`derive app`."""

from __future__ import annotations

from pathlib import Path

import click

from derive.cli.options import language_option, spoken, tell
from derive.cli.options import say as say_of_command


@click.command("app")
@click.argument("file", metavar="[BOOK.toml]", required=False)
@click.option("--out", type=click.Path(path_type=Path), default="generated/app", metavar="DIR", show_default=True)
@click.option("--quick", is_flag=True, help="Leave exercises and theory for the browser to write, once it has loaded.")
@language_option
def command(file: str | None, out: Path, quick: bool, language: str | None) -> None:
    """Write the whole product as static files, to run in a browser with no server.

    With a book file, its own exercises and models are offered beside the library's.
    Building needs Node.js with npm, and pip or uv. Visitors need only a browser.

    \b
    derive app --out public
    derive app course.toml --out public
    """
    from tqdm import tqdm

    from derive.classroom.books.book_file import find_book, say
    from derive.web.browser import building
    from derive.writers.drafts import drafting

    book = find_book(file) if file else None
    warnings = book.warnings() if book else []
    if book:
        spoken.language = language or book.language
        if book.cover.symbols or book.cover.units or book.cover.names:
            warnings.append(building.say("own_notation"))
    with drafting(out, "app") as draft:
        folder = Path(file or "").absolute().parent
        front = building.write_app(
            draft, book, folder, tell, lambda pages: tqdm(pages, disable=None, leave=False), is_quick=quick
        )
        moved = draft.publish()
    for warning in (*warnings, *(moved.warnings() if moved else ())):
        tell(say("warning", text=warning))
    tell(say_of_command("wrote", path=front))
