"""The cut-outs of a scanned sheet, made small enough to stand in a table."""

from __future__ import annotations

import io
from pathlib import Path

from derive.document.tree import Image

_SCANNED_PER_MM, _PRINTED_PER_MM = 8, 8
_SHRINK = 0.5
_WIDEST_MM, _TALLEST_MM = 44.0, 30.0
_GREYS = 8
# Trimmed from the paper round the boxes: at the left, the top, the right and the bottom.
_TRIM_MM = (2.0, 1.8, 3.5, 1.8)


def handwriting(path: Path) -> Image | None:
    """None, if the answer was not scanned or its picture is damaged: the marks do not rest on it."""
    if not path.is_file():
        return None
    import PIL.Image

    try:
        with PIL.Image.open(path, formats=["PNG"]) as file:
            picture = file.convert("L")
    except (OSError, ValueError, SyntaxError, PIL.Image.DecompressionBombError):
        return None
    left, top, right, bottom = (min(round(trim * _SCANNED_PER_MM), min(picture.size) // 3) for trim in _TRIM_MM)
    picture = picture.crop((left, top, picture.width - right, picture.height - bottom))
    scale = min(_SHRINK / _SCANNED_PER_MM, _WIDEST_MM / picture.width, _TALLEST_MM / picture.height)
    width, height = (max(1, round(side * scale * _PRINTED_PER_MM)) for side in picture.size)
    step = 255 / (_GREYS - 1)
    small = picture.resize((width, height), PIL.Image.Resampling.LANCZOS)
    small.point([round(round(grey / step) * step) for grey in range(256)]).save(data := io.BytesIO(), "PNG")
    return Image(data.getvalue(), "png", width / _PRINTED_PER_MM, height / _PRINTED_PER_MM)
