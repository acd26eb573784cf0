"""Symbols as teachers type them."""

from __future__ import annotations

import re

_GREEK = re.compile(
    "alpha|beta|[Gg]amma|[Dd]elta|epsilon|zeta|eta|[Tt]heta|kappa|[Ll]ambda|mu|nu|[Xx]i|[Pp]i|rho|[Ss]igma|tau|[Pp]hi"
    "|chi|[Pp]si|[Oo]mega"
)


def as_symbol(typed: str) -> str:
    """LaTeX for a symbol as a teacher types it: `A`, `p1`, `omega_m`, `I_vol`, or LaTeX itself."""
    if match := re.fullmatch(r"([A-Za-z]+)(?:(?:_|(?=\d+$))([A-Za-z0-9]+))?", typed.strip()):
        stem, index = (f"\\{part}" if _GREEK.fullmatch(part) else part for part in match.groups(""))
        index = rf"\mathrm{{{index}}}" if len(index) > 1 and index[0] != "\\" else index
        return f"{stem}_{{{index}}}" if index else stem
    return typed.strip()
