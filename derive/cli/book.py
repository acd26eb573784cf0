"""`derive book`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from derive.cli.options import detail_option, engine_option, formats_option, language_option, spoken, tell, words_in
from derive.cli.options import say as say_of_command
from derive.errors import invalid

if TYPE_CHECKING:
    from derive.classroom.books.book_file import Book
    from derive.solution.parts import Detail
    from derive.text.phrases import Phrase
    from derive.writers.drafts import Draft

FORMATS = ("pdf", "tex", "html", "docx")
LEFT_OUT = ("solutions", "answers", "theory")
_PLACES_NAMED = 6


@click.command("book")
@click.argument("file", metavar="[BOOK.toml]", required=False)
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="By default generated/NAME.")
@language_option
@formats_option(FORMATS, "pdf,tex", "pdf, tex, html, docx. By default pdf,tex.")
@click.option("--without", multiple=True, metavar="A,B", help="Leave out any of solutions, answers and theory.")
@click.option("--seed", metavar="S", help="Another seed gives other numbers.")
@detail_option
@engine_option
def command(
    file: str | None,
    out: Path | None,
    language: str | None,
    formats: tuple[str, ...],
    without: tuple[str, ...],
    seed: str | None,
    detail: Detail,
    engine: str,
) -> int:
    """Build a book of theory, problems and solutions.

    Without a book file, it holds the whole library. With html, a site for practice is written beside it.

    \b
    derive book --lang es
    derive book course.toml --format pdf,html --out public
    """
    from derive.classroom.books.book_file import find_book, say
    from derive.classroom.exams.exam_file import checked_seed
    from derive.writers.drafts import drafting

    book = replace(find_book(file), without=_left_out(without, formats), detail=detail)
    book = replace(book, language=language or book.language, seed=book.seed if seed is None else checked_seed(seed))
    spoken.language = book.language
    for warning in book.warnings():
        tell(say("warning", text=warning))
    folder = out or Path("generated", book.name)
    with drafting(folder, "book") as draft:
        faults = _print(book, draft, formats, engine) if set(formats) - {"html"} else []
        paths = [folder / f"book.{format}" for format in ("tex", "docx", "pdf") if format in formats]
        if "html" in formats:
            paths.append(_add_site(book, draft, ["book.pdf"] if "pdf" in formats else []))
        moved = draft.publish()
    for warning in moved.warnings() if moved else ():
        tell(say("warning", text=warning))
    for path in paths:
        tell(say_of_command("wrote", path=path))
    for fault in faults:
        tell(f"derive: {invalid(fault).at(folder / 'book.pdf').message(book.language)}")
    return int(bool(faults))


def _left_out(typed: tuple[str, ...], formats: tuple[str, ...]) -> frozenset[str]:
    from derive.classroom.books.book_file import say

    names = frozenset(words_in(typed))
    if unknown := sorted(names.difference(LEFT_OUT)):
        raise click.UsageError(
            say("cannot_leave_out", name=unknown[0], known=", ".join(LEFT_OUT)).text(spoken.language)
        )
    if "answers" in names and "html" in formats:
        raise click.UsageError(say("site_has_answers").text(spoken.language))
    return names


def _print(book: Book, draft: Draft, formats: tuple[str, ...], engine: str) -> list[Phrase]:
    """Returns what is wrong with the PDF, which is written all the same, so that the faults can be seen."""
    from derive.classroom.books.book_file import say
    from derive.writers.attachments import attachments
    from derive.writers.pdf import to_pdf
    from derive.writers.save import render

    document = book.document()
    for format in {"tex", "docx"}.intersection(formats):
        for name, data in {f"book.{format}": render(document, format), **attachments(document, format)}.items():
            draft.write(name, data)
    if "tex" in formats:
        draft.retire("pictures/*")
    if "pdf" not in formats:
        return []
    pdf = to_pdf(document, engine, strict=True)
    draft.write("book.pdf", pdf.data)
    places = "; ".join(pdf.overflows[:_PLACES_NAMED]) + "; …" * (len(pdf.overflows) > _PLACES_NAMED)
    return [
        *([say("missing", characters=" ".join(pdf.missing))] if pdf.missing else []),
        *([say("overflows", places=places)] if places else []),
    ]


def _add_site(book: Book, draft: Draft, downloads: list[str]) -> Path:
    from tqdm import tqdm

    from derive.web.site import SiteChapter, write_site

    language, cover = book.language, book.cover
    chapters = [
        SiteChapter(
            each.title.text(language),
            () if "theory" in book.without else each.models,
            each.exercises,
            tuple(section.drawn(book.seed) for section in each.theory),
        )
        for each in book.chapters
    ]
    with tqdm(total=sum(len(each.exercises) for each in chapters), disable=None, leave=False) as bar:
        return write_site(
            draft,
            cover.title.text(language),
            chapters,
            language,
            seed=book.seed,
            symbols=cover.symbols,
            units=cover.units,
            names=cover.names,
            with_solutions="solutions" not in book.without,
            downloads=downloads,
            progress=bar.update,
        )
