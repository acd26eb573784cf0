"""An answer sheet with every kind of field."""

from functools import cache

from derive.document.tree import Document, FixedPage
from derive.scanning.fields import SheetField
from derive.scanning.sheet import AnswerSheet, sheet_pages
from derive.text.inline import Math
from derive.writers.pdf import to_pdf

FIELDS = (
    SheetField("1.inertia", ("Moment of inertia of the flywheel, ", Math("I")), ("kg·m²",), problem="1"),
    SheetField("1.diameter", ("Diameter, ", Math("D")), ("m",), problem="1"),
    SheetField("1.irregularity", ("Coefficient of fluctuation, ", Math(r"\delta")), problem="1"),
    SheetField("1.energy", ("Energy at each crossing",), ("J",), "list", 4, problem="1"),
    SheetField("2.correction.A", ("(a) Correction in plane A",), ("g·mm",), "phasor", problem="2"),
    SheetField("2.coefficient", ("(b) Size of the influence coefficient",), ("mm/(s·g)",), problem="2"),
    SheetField(
        "3.stability",
        ("Is the governor stable?",),
        kind="bubbles",
        options=tuple((word, (word,)) for word in ("stable", "unstable", "isochronous")),
        problem="3",
    ),
    SheetField("3.answer", ("Option",), kind="bubbles", options=tuple((x, (x,)) for x in "ABCD"), problem="3"),
    SheetField("4.answer", ("Points (for the marker)",), ("of 4",), "points", problem="4"),
)


def sample_sheet(**changes):
    usual = {"exam": "EXAM22", "questions": "ASKED2", "id": "001", "name": "Ana Peña", "title": "Midterm"}
    return AnswerSheet(**{**usual, "fields": FIELDS, **changes})


@cache
def printed(sheet, engine="typst"):
    """The sheet's pages, and its PDF."""
    pages = sheet_pages(sheet)
    blocks = tuple(FixedPage(page.scene) for page in pages)
    return pages, to_pdf(Document(sheet.title, blocks, sheet.language, paper=sheet.paper), engine).data
