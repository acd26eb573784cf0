"""A scene for Typst. Its lines go in as one SVG, which Typst reads seven times faster than its own curves."""

from __future__ import annotations

from functools import lru_cache
from itertools import groupby

from derive.document.tree import Image
from derive.figures.scene import LABEL_POINTS, Circle, Label, Path, Scene, Style
from derive.writers.palette import COLOURS, DASHES
from derive.writers.palette import millimetres as mm
from derive.writers.typst_text import markup


def drawing(scene: Scene) -> str:
    """An expression: the lines, with the labels over them. It needs the definitions in the layout `maths.typ`."""
    box = f"{mm(scene.width)} {mm(scene.height)}"
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {box}'>{svg_lines(scene)}</svg>"
    size = f"width:{mm(scene.width)}mm,height:{mm(scene.height)}mm"
    return f'block({size},{{place(image(bytes("{svg}"),format:"svg",{size}))\n{labels(scene)}}})'


def picture(image: Image, zoom: float = 1.0) -> str:
    """An expression: an author's image, whose file the compiler must be given."""
    return (
        f'image("{image.file_name}",width:{mm(image.width * zoom)}mm,height:{mm(image.height * zoom)}mm,fit:"contain")'
    )


def svg_lines(scene: Scene) -> str:
    """The paths and circles as one SVG group, in millimetres from the top left."""
    drawn = (shape for shape in scene.shapes if not isinstance(shape, Label))
    shapes = "".join(_elements(style, list(run)) for style, run in groupby(drawn, lambda shape: shape.style))
    return f"<g transform='matrix(1 0 0 -1 0 {mm(scene.height)})' fill='none' stroke-linejoin='round'>{shapes}</g>"


def _elements(style: Style, shapes: list[Path | Circle]) -> str:
    """Lines of one style share an element. Filled shapes cannot, since a later one must hide an earlier."""
    paint, lines, elements = _paint(style), [], []
    for shape in shapes:
        if isinstance(shape, Circle):
            x, y = shape.centre
            elements.append(f"<circle cx='{mm(x)}' cy='{mm(y)}' r='{mm(shape.radius)}'{paint}/>")
        elif len(shape.points) > 1:
            outline = "M" + " ".join([f"{x:.2f} {y:.2f}" for x, y in shape.points]) + "Z" * shape.closed
            if style.fill:
                elements.append(f"<path d='{outline}'{paint}/>")
            else:
                lines.append(outline)
    return "".join(elements) + (f"<path d='{''.join(lines)}'{paint}/>" if lines else "")


@lru_cache(maxsize=256)
def _paint(style: Style) -> str:
    paint = f" fill='#{COLOURS[style.fill]}'" if style.fill else ""
    if style.stroke:
        paint += f" stroke='#{COLOURS[style.stroke]}' stroke-width='{mm(style.width)}'"
        if dashes := DASHES[style.dash]:
            paint += f" stroke-dasharray='{' '.join(map(mm, dashes))}'"
    return paint


def labels(scene: Scene) -> str:
    """Code that places the labels in a block of the scene's size."""
    placed = "\n".join(_label(shape, scene) for shape in scene.shapes if isinstance(shape, Label))
    return f"set text(size:{LABEL_POINTS}pt)\nset par(leading:0pt,justify:false)\n{placed}"


def _label(label: Label, scene: Scene) -> str:
    anchor, (x, y) = label.anchor, label.at
    side, across = ("left", 0.0) if "west" in anchor else ("right", 1.0) if "east" in anchor else ("center", 0.5)
    edge, up = ("bottom", 0.0) if "south" in anchor else ("top", 1.0) if "north" in anchor else ("horizon", 0.5)
    content = f"[{markup(label.content)}]"
    if label.colour != "ink":
        content = f'text(fill:rgb("{COLOURS[label.colour]}"),{content})'
    if label.size != LABEL_POINTS:
        content = f"text(size:{label.size:.2f}pt,{content})"
    return f"place({side}+{edge},dx:{mm(x - across * scene.width)}mm,dy:{mm(up * scene.height - y)}mm,{content})"
