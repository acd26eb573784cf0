"""Blocks as HTML for a learning platform, which has MathJax, none of our styles, and limits on size."""

from __future__ import annotations

import hashlib
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from html import escape

from derive.document.tree import Block, Figure, Image, Picture, ungrouped
from derive.text.inline import Inlines
from derive.writers.html import blocks_html
from derive.writers.plain import plain_text
from derive.writers.svg_file import pixels, svg_file

# Moodle keeps a copy of a picture in every question that shows it.
LARGEST_PICTURE = 200_000
_WIDEST_PICTURE, _PIXELS_PER_MM = 1600, 96 / 25.4
_TAG = re.compile(r"<[a-z][^>]*>")
_IDLE = re.compile(r' class="[^"]*"|(?<=<td) style="text-align:left"')


@dataclass(frozen=True)
class OnlineHtml:
    """HTML, and the images that it shows, by name."""

    html: str = ""
    images: Mapping[str, bytes] = field(default_factory=dict)


def joined_pages(pages: Iterable[OnlineHtml]) -> OnlineHtml:
    filled = [page for page in pages if page.html]
    images = {name: data for page in filled for name, data in page.images.items()}
    return OnlineHtml("\n".join(page.html for page in filled), images)


def page_of(blocks: Iterable[Block], language: str, folder: str) -> OnlineHtml:
    """Images are sought in `folder`."""
    images: dict[str, bytes] = {}

    def tag(name: str, data: bytes, caption: Inlines, size: tuple[int, int]) -> str:
        images[name] = data
        return (
            f'<img src="{folder}/{name}" alt="{escape(plain_text(caption))}" width="{size[0]}" height="{size[1]}" '
            'style="max-width:100%;height:auto">'
        )

    def drawing(figure: Figure) -> str:
        data = svg_file(figure.scene)
        return tag(f"figure-{hashlib.sha256(data).hexdigest()[:12]}.svg", data, figure.caption, pixels(figure.scene))

    def picture(block: Picture) -> str:
        image = _for_the_screen(block.image)
        size = max(round(image.width * _PIXELS_PER_MM), 1), max(round(image.height * _PIXELS_PER_MM), 1)
        return tag(image.file_name, image.data, block.caption, size)

    html = blocks_html(ungrouped(blocks), language, maths="tex", image=drawing, picture=picture, first_heading=4)
    return OnlineHtml(_TAG.sub(lambda found: _IDLE.sub("", found[0]), html), images)


@lru_cache(maxsize=16)
def _for_the_screen(image: Image) -> Image:
    """A large photograph or scan, with fewer pixels."""
    if image.format == "svg" or len(image.data) <= LARGEST_PICTURE:
        return image
    import PIL.Image

    with PIL.Image.open(io.BytesIO(image.data)) as opened:
        is_deep = opened.mode.startswith("I")
        clear = (opened.point(lambda level: level / 256) if is_deep else opened).convert("RGBA")
    flat = PIL.Image.alpha_composite(PIL.Image.new("RGBA", clear.size, "white"), clear).convert("RGB")
    side, data = min(max(flat.size), _WIDEST_PICTURE), image.data
    while len(data) > LARGEST_PICTURE:
        flat.thumbnail((side, side))
        flat.save(output := io.BytesIO(), "JPEG", quality=80, optimize=True)
        side, data = side * 4 // 5, output.getvalue()
    return replace(image, data=data, format="jpeg")
