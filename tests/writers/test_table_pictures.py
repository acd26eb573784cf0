"""Small pictures in a table's cells, in every format."""

import io
import zipfile

import PIL.Image
import pytest
from pypdf import PdfReader

from derive.document.tree import Document, Image, Table
from derive.writers.attachments import attachments
from derive.writers.pdf import to_pdf
from derive.writers.save import render


def document(width=30.0):
    PIL.Image.new("L", (60, 20), 90).save(file := io.BytesIO(), "PNG")
    rows = ((("first " * 12,), ("plain",)), (("second",), ('a "scrawl"',)))
    return Document("T", (Table((("A",), ("B",)), rows, "ll", ((1, 1, Image(file.getvalue(), "png", width, 10)),)),))


@pytest.mark.parametrize("engine", ["typst", "latex"])
@pytest.mark.parametrize("width", [30.0, 120.0])
def test_the_picture_takes_the_place_of_its_cell_and_has_room(engine, width):
    pdf = to_pdf(document(width), engine, strict=True)
    page = PdfReader(io.BytesIO(pdf.data)).pages[0]
    assert len(page.images) == 1 and not pdf.overflows
    assert "plain" in page.extract_text() and "scrawl" not in page.extract_text()


def test_the_cell_is_the_text_alternative():
    html = render(document(), "html").decode()
    assert 'alt="a &quot;scrawl&quot;"' in html and html.index("second") < html.index("<img")
    word = zipfile.ZipFile(io.BytesIO(render(document(), "docx")))
    assert "scrawl" in word.read("word/document.xml").decode()
    assert any(name.endswith(".png") for name in word.namelist())
    assert "scrawl" in render(document(), "md").decode()
    assert len(attachments(document(), "tex")) == 1
