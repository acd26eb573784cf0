"""The colours and dashes of printed figures. The three hues differ in lightness, so they survive a grey printer."""

from __future__ import annotations

from derive.figures.scene import Colour, Dash

COLOURS: dict[Colour, str] = {
    "ink": "111111",
    "muted": "666666",
    "faint": "D0D0D0",
    "paper": "FFFFFF",
    "blue": "17498F",
    "red": "C23B22",
    "green": "2E8B57",
    "blue_tint": "D3E1F4",
    "red_tint": "FAE3DC",
    "green_tint": "DCF0E2",
}

# Millimetres on, then off.
DASHES: dict[Dash, tuple[float, ...]] = {
    "solid": (),
    "dashed": (1.5, 1.0),
    "dotted": (0.3, 0.6),
    "centre": (4.0, 0.8, 0.6, 0.8),
}


def millimetres(length: float) -> str:
    """To a hundredth, with no needless digits."""
    return f"{round(length, 2) + 0.0:g}"
