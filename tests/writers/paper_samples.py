"""A hand-built exam paper with every block that a department's paper may need."""

import math
from io import BytesIO

from PIL import Image, ImageDraw

from derive.document import tree
from derive.figures.axes import Axis
from derive.figures.canvas import Canvas
from derive.figures.plot import Plot
from derive.figures.scene import Label, Path, Scene, Style
from derive.text.inline import Code, LineBreak, Math, Strong
from tests.writers.print_samples import long_sum, step, table

PROSE = {
    "en": "The wheel is slowest at the end of the stroke, and between those two points it gives up the shaded area. ",
    "es": "El volante gira más despacio al final de la carrera y, entre esos dos puntos, cede el área sombreada. ",
}
DRAWING = tree.Image(
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 120 60"><circle cx="30" cy="30" r="25" fill="#cde" '
    b'stroke="#000"/><text x="60" y="33" font-family="Arial" font-size="8">R = 350 mm</text></svg>',
    "svg",
    60,
    30,
)


def photo(format="png", width=40.0, height=40.0):
    """A red disc that touches the edges."""
    image, data = Image.new("RGB", (200, round(200 * height / width)), "white"), BytesIO()
    ImageDraw.Draw(image).ellipse((0, 0, *image.size), "#f00")
    image.save(data, format)
    return tree.Image(data.getvalue(), format, width, height)


def graph(ticks=None):
    plot = Plot(Axis("Crank angle", ticks=ticks, suffix="°"), Axis("Torque (N·m)"), 120)
    plot.curve([(x, 300 + 200 * math.sin(x / 30)) for x in range(361)], Math("T_g"), name="engine")
    plot.guide(y=300, label=Math("T_m"), name="mean torque")
    return plot.scene()


def linkage():
    canvas = Canvas(80, 40)
    canvas.polyline(((0, 0), (1, 1), (3, 0)), Math(r"l = 250\,\mathrm{mm}"))
    canvas.support((0, 0), "O")
    canvas.force((3, 0), "west", Math("F"), pushing=True)
    return canvas.scene()


def sheet(width=210.0, height=297.0):
    """Black squares of 10 mm, 10 mm from two opposite corners."""
    squares = (
        Path(((x, y), (x + 10, y), (x + 10, y + 10), (x, y + 10)), Style(None, "ink"), closed=True)
        for x, y in ((10, height - 20), (width - 20, 10))
    )
    return Scene(width, height, (*squares, Label((width / 2, height / 2), ("Sheet",), size=30)))


def paper(language="en", **options):
    prose, inertia = PROSE[language], (Math(r"\mathrm{kg\cdot m^2}"),)
    said = tree.Paragraph((prose * 2,))
    nested = tree.BlockList((("", (tree.Paragraph(("Inner ", Code("load_torque"), LineBreak(), "second line")),)),))
    law = tree.Equation(("J", "=" + long_sum(4), "= 3"), 1)
    blocks = (
        tree.Blanks((((Strong(("Name",)),), ("ID 007",)),), wide=True),
        tree.Aside((said, tree.Items((("1.", (prose,)), ("2.", ("No telephones.",)))))),
        tree.Heading(2, ("Problem 1. A punching press",), "first", ("10 points",)),
        tree.Beside((said, table(2, 2), said, said), tree.Figure(linkage(), ("The linkage.",))),
        tree.Blanks(((("(a) Inertia, ", Math("I")), inertia), (("(b) Speed",), ("rpm",)), (("(c) ", prose), ("J",)))),
        tree.Blanks(((("(d) ", prose), ("g",)), (("at",), ("degrees",))), paired=True),
        tree.Heading(2, ("Problem 2. Theory",), "second", ("5 points",), whole=True),
        tree.Beside((said,), tree.Picture(DRAWING, ("A drawing.",))),
        tree.BlockList((("(a)", (said, law, nested, table(2, 3))), ("(b)", (tree.Equation(("E = m c^2",), 2), said)))),
        tree.Paragraph(("Explain why.",)),
        tree.WritingSpace(60),
        tree.Heading(2, ("Problem 3. An engine",), "third", ("5 points",), whole=True),
        tree.Beside((said,), tree.Figure(graph(), ("Torque against angle.",))),
        tree.Picture(photo("jpeg", 400, 60), ("A wide photograph.",)),
        step(471.2),
        tree.Blanks(((("Speeds",), ("rpm",)),), wide=True),
        tree.FixedPage(sheet(*((215.9, 279.4) if options.get("paper") == "letter" else ()))),
    )
    head = tree.Masthead(
        photo(), "Escuela Técnica Superior de Ingeniería", "Dinámica de Máquinas", "14 de junio de 2027", "2 horas"
    )
    footer = "Examen final de Dinámica de Máquinas · Ana Pérez · 007"
    return tree.Document(
        "Examen final", blocks, language, "Convocatoria ordinaria", footer, masthead=head, dense=True, **options
    )
