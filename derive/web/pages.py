"""What the static site and the server share: the templates, the assets, the front page and the theory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from derive.chapters.citing import laws_on_pages
from derive.chapters.contents import ModelTheory
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import Numbered
from derive.document.tree import Block, Contents, Heading
from derive.layout.derivations import theory_blocks
from derive.resources import TEMPLATES
from derive.text.inline import Inlines
from derive.text.phrases import Phrase
from derive.web.entries import say
from derive.writers.html import blocks_html, inlines_html, stylesheet

_FOLDER = TEMPLATES / "web"
ASSETS = tuple(sorted(path.name for path in _FOLDER.iterdir() if path.suffix in (".css", ".js")))


class Links(Protocol):
    """The addresses of other pages, as seen from one page."""

    def home(self) -> str: ...

    def asset(self, name: str) -> str: ...

    def theory(self, model: str) -> str: ...

    def practice(self, exercise: str, number: int = 1) -> str: ...


@dataclass(frozen=True)
class PageFrame:
    """What surrounds a page. Only a served page has `translations`, its own address in the other languages."""

    site: str
    language: str
    links: Links
    translations: Mapping[str, str] | None = None
    in_app: bool = False

    def page(self, template: str, title: str, **values: Any) -> str:
        def words(key: str, **fillers: Any) -> str:
            return say(key, **fillers).text(self.language)

        shared = {"frame": self, "links": self.links, "served": self.translations is not None, "say": words}
        return _environment().get_template(f"{template}.html").render(shared | values, title=title, in_app=self.in_app)

    def laws(self, theories: Sequence[ModelTheory]) -> dict[str, Numbered]:
        """Where each of their laws stands on the pages of theory."""
        return laws_on_pages({self.links.theory(each.model.name): each for each in theories}, self.language)

    def blocks(self, blocks: Sequence[Block], first_heading: int = 2) -> Markup:
        return Markup(blocks_html(blocks, self.language, first_heading=first_heading))


@dataclass(frozen=True)
class ListedExercise:
    """An exercise on the front page. `subject` is its model's title."""

    name: str
    title: str
    subject: str


@dataclass(frozen=True)
class ListedChapter:
    """A chapter on the front page: its exercises, and its models' titles by name."""

    title: str
    exercises: Sequence[ListedExercise]
    models: Mapping[str, str]


def marked_up(content: Inlines) -> Markup:
    return Markup(inlines_html(content))


def sentence(message: Phrase, language: str) -> str:
    """A message with a capital, unless it opens with a name or a unit, whose case matters."""
    text = message.text(language)
    return text if message.template(language).startswith("{{") else text[:1].upper() + text[1:]


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )


def asset(name: str) -> str:
    """One of `ASSETS`. The stylesheet holds the font, which some browsers will not fetch for a page read from disk."""
    text = (_FOLDER / name).read_text(encoding="utf-8")
    return f"{stylesheet()}\n{text}" if name == "site.css" else text


def front_page(
    frame: PageFrame, shelves: Sequence[ListedChapter], downloads: Sequence[str] = (), faults: Sequence[str] = ()
) -> str:
    """`faults` say what is wrong with files that would have been listed."""
    return frame.page("front", frame.site, shelves=shelves, downloads=downloads, faults=faults)


def theory_page(
    frame: PageFrame, theory: ModelTheory, exercises: Sequence[ListedExercise], notation: CourseNotation
) -> str:
    blocks = list(theory_blocks(theory, frame.language, notation))
    sections = [place for place, block in enumerate(blocks) if isinstance(block, Heading) and block.level == 2]
    if len(sections) > 2:
        blocks.insert(sections[0], Contents(say("contents").text(frame.language)))
    title = theory.model.title.text(frame.language)
    return frame.page("theory", title, theory=frame.blocks(blocks), exercises=exercises)
