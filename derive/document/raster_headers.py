"""A PNG or JPEG read from its header alone, where there is no Pillow to convert it: in a browser."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass

_FRAMES = (0xC0, 0xC1, 0xC2)
_START_OF_SCAN = 0xDA


@dataclass(frozen=True)
class RasterHeader:
    """`dpi` is 0 where none is stated. One that `is_plain` can be shown as it is, and says nothing of its origin."""

    width: int
    height: int
    dpi: float
    is_plain: bool


def png_header(data: bytes) -> RasterHeader:
    """Raises `ValueError` or `struct.error` if the file is damaged."""
    chunks = dict(_chunks(data))
    if b"IHDR" not in chunks or b"IEND" not in chunks:
        raise ValueError("cut short")
    width, height = struct.unpack_from(">II", chunks[b"IHDR"])
    across, down, is_metric = struct.unpack(">IIB", chunks.get(b"pHYs", bytes(9)))
    return RasterHeader(width, height, across * 0.0254 * is_metric, across == down and b"eXIf" not in chunks)


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    place = 8
    while place + 8 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, place)
        yield kind, data[place + 8 : place + 8 + size]
        place += size + 12


def jpeg_header(data: bytes) -> RasterHeader:
    """Raises `ValueError` or `struct.error` if the file is damaged."""
    segments = dict(_segments(data))
    frame = next((segments[kind] for kind in _FRAMES if kind in segments), b"")
    height, width, channels = struct.unpack_from(">xHHB", frame)
    jfif = segments.get(0xE0, b"")
    unit, across, down = struct.unpack_from(">BHH", jfif, 7) if jfif.startswith(b"JFIF") else (0, 1, 1)
    is_plain = across == down and channels <= 3 and 0xE1 not in segments
    return RasterHeader(width, height, across * {1: 1.0, 2: 2.54}.get(unit, 0), is_plain)


def _segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    place = 2
    while True:
        mark, kind, size = struct.unpack_from(">BBH", data, place)
        if mark != 0xFF or (kind == _START_OF_SCAN and b"\xff\xd9" not in data[place:]):
            raise ValueError("damaged")
        if kind == _START_OF_SCAN:
            return
        yield kind, data[place + 4 : place + 2 + size]
        place += size + 2
