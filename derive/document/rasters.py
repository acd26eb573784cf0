"""A PNG or JPEG, checked to its last pixel, and converted if some writer or reader could not show it as it is."""

from __future__ import annotations

import struct
import warnings
from contextlib import suppress
from importlib.util import find_spec
from io import BytesIO
from typing import TYPE_CHECKING, Literal

from derive.document.raster_headers import jpeg_header, png_header
from derive.document.tree import Image
from derive.errors import Refusal, invalid
from derive.text.phrases import Words

if TYPE_CHECKING:
    from PIL.Image import Image as Pixels

MAX_MEGAPIXELS = 50
# A picture goes into every student's paper, so it keeps no more pixels than a printer can use.
LONGEST_SIDE = {"png": 3600, "jpeg": 2400}
_CREDIBLE_DPI = (70, 4800)
_SCREEN_DPI = 96
_PNG, _JPEG = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"
_PNG_DEPTH = 24
_ARITHMETIC_CODING = (b"\xff\xc9", b"\xff\xca")
_ORIENTATION = 0x0112

_say = Words(__file__)
_Format = Literal["png", "jpeg"]


def is_raster(data: bytes) -> bool:
    return data.startswith((_PNG, _JPEG))


def raster_from(data: bytes) -> Image:
    format: _Format = "png" if data.startswith(_PNG) else "jpeg"
    if not find_spec("PIL"):
        return _as_it_is(data, format)
    from PIL.Image import DecompressionBombError

    try:
        with warnings.catch_warnings(action="ignore"):
            pixels = _opened(data, format)
            if not _is_plain(pixels, data, format):
                data = _converted(pixels, format)
                pixels = _opened(data, format)
    except Refusal:
        raise
    except DecompressionBombError:
        raise invalid(_say("too_many_pixels", limit=MAX_MEGAPIXELS)) from None
    except (OSError, SyntaxError, ValueError, EOFError, IndexError, TypeError, struct.error):
        raise invalid(_say("broken", format=format.upper())) from None
    dpi = round((_dpi(pixels) or (_SCREEN_DPI,))[0], 1)
    return Image(data, format, pixels.width * 25.4 / dpi, pixels.height * 25.4 / dpi)


def _as_it_is(data: bytes, format: _Format) -> Image:
    try:
        header = png_header(data) if format == "png" else jpeg_header(data)
    except (ValueError, struct.error):
        raise invalid(_say("broken", format=format.upper())) from None
    if (
        not header.is_plain
        or not 0 < min(header.width, header.height) <= max(header.width, header.height) <= LONGEST_SIDE[format]
    ):
        raise invalid(_say("cannot_convert", limit=LONGEST_SIDE["png"]))
    dpi = round(header.dpi, 1) if _CREDIBLE_DPI[0] <= header.dpi <= _CREDIBLE_DPI[1] else _SCREEN_DPI
    return Image(data, format, header.width * 25.4 / dpi, header.height * 25.4 / dpi)


def _opened(data: bytes, format: _Format) -> Pixels:
    from PIL.Image import open as open_image

    header = open_image(BytesIO(data), formats=[format.upper()])
    if header.width * header.height > MAX_MEGAPIXELS * 10**6:
        raise invalid(_say("too_many_pixels", limit=MAX_MEGAPIXELS))
    header.verify()
    pixels = open_image(BytesIO(data), formats=[format.upper()])
    pixels.load()
    return pixels


def _dpi(pixels: Pixels) -> tuple[float, float] | None:
    across, down = map(float, pixels.info.get("dpi", (0, 0)))
    return (across, down) if all(_CREDIBLE_DPI[0] <= dpi <= _CREDIBLE_DPI[1] for dpi in (across, down)) else None


def _is_plain(pixels: Pixels, data: bytes, format: _Format) -> bool:
    """EXIF data goes even when it turns nothing, since it may say where a photograph was taken."""
    dpi = _dpi(pixels)
    return (
        pixels.mode in ("1", "L", "P", "RGB", "RGBA")
        and max(pixels.size) <= LONGEST_SIDE[format]
        and not {"exif", "xmp", "icc_profile", "interlace", "transparency", "loop"} & pixels.info.keys()
        and ("dpi" not in pixels.info or (dpi is not None and dpi[0] == dpi[1]))
        and (
            data[_PNG_DEPTH] <= 8
            if format == "png"
            else "jfif" in pixels.info and not any(marker in data for marker in _ARITHMETIC_CODING)
        )
    )


def _converted(pixels: Pixels, format: _Format) -> bytes:
    from PIL.Image import Resampling, Transpose

    dpi = _dpi(pixels)
    across, down = dpi or (_SCREEN_DPI, _SCREEN_DPI)
    width, height = pixels.width, pixels.height * across / down
    scale = min(1.0, LONGEST_SIDE[format] / max(width, height))
    turn = {
        2: Transpose.FLIP_LEFT_RIGHT,
        3: Transpose.ROTATE_180,
        4: Transpose.FLIP_TOP_BOTTOM,
        5: Transpose.TRANSPOSE,
        6: Transpose.ROTATE_270,
        7: Transpose.TRANSVERSE,
        8: Transpose.ROTATE_90,
    }.get(pixels.getexif().get(_ORIENTATION, 1))
    size = (max(1, round(width * scale)), max(1, round(height * scale)))
    result = _in_screen_colours(pixels).resize(size, Resampling.LANCZOS)
    result = result if turn is None else result.transpose(turn)
    result.info = {}
    stated = {"dpi": (across * scale,) * 2} if dpi and across * scale > _CREDIBLE_DPI[0] + 1 else {}
    file = BytesIO()
    result.save(file, format, **stated, **({"quality": 90} if format == "jpeg" else {}))
    return file.getvalue()


def _in_screen_colours(pixels: Pixels) -> Pixels:
    """Grey or sRGB, with eight bits to a channel."""
    from PIL import ImageCms

    profile = pixels.info.get("icc_profile")
    if pixels.mode.startswith("I"):
        pixels = pixels.convert("I").point(lambda value: value * (1 / 257))
        return pixels.convert("L")
    mode = "RGBA" if pixels.has_transparency_data else "L" if pixels.mode in ("1", "L") else "RGB"
    if profile and mode != "L":
        # A profile that cannot be used leaves the colours as they are stored.
        with suppress(ImageCms.PyCMSError, OSError):
            stored = pixels if pixels.mode == "CMYK" else pixels.convert(mode)
            screen = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(stored, BytesIO(profile), screen, outputMode=mode) or stored
    return pixels.convert(mode)
