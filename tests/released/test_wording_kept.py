"""Exercise and book files of the release print their authors' words as they did. `wording.json` is what it printed."""

import json
from pathlib import Path

import pytest

from derive.classroom.books.book_file import find_book
from derive.document.tree import Paragraph
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.text.inline import Math, source

HERE = Path(__file__).parent
PRINTED = json.loads((HERE / "wording.json").read_text(encoding="utf-8"))


def plain_paragraphs(blocks):
    """Those with no emphasis, code or line break in them."""
    paragraphs = (block.content for block in blocks if isinstance(block, Paragraph))
    return [source(content) for content in paragraphs if all(isinstance(item, (str, Math)) for item in content)]


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("name", sorted(PRINTED.keys() - {"book.toml"}))
def test_an_exercise(name, language):
    posed = draw(load_exercise(HERE / name), 5, "001").solved.posed(language)
    blocks = (*posed.statement, *(block for part in posed.parts for block in part.text))
    assert plain_paragraphs(blocks) == PRINTED[name][language]
    assert len(blocks) == len(PRINTED[name][language])


def test_a_book():
    paragraphs = plain_paragraphs(find_book(HERE / "book.toml").document().blocks)
    assert [text for text in PRINTED["book.toml"]["en"] if text not in paragraphs] == []
