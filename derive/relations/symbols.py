"""Symbols as teachers type them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from derive.errors import suggestion
from derive.text.phrases import Phrase, Words, maths_text

say = Words(__file__)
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


def symbol_for(name: str) -> str:
    """`E`, `lambda`, `p1`, `Fx` and `v_max` are symbols already. Any other name is set upright, as a word."""
    symbol = as_symbol(re.sub(r"^([A-Z])([xyz])$", r"\1_\2", name))
    is_symbol = re.fullmatch(r"(\\[A-Za-z]+|[^\W\d_])(_\{.*\})?", symbol)
    return symbol if is_symbol else r"\text{" + name.replace("_", " ") + "}"


def as_seen(symbol: str) -> str:
    """The same for two symbols that a reader would take for one."""
    return re.sub(r"\\mathrm|\\text|[{}\s]", "", symbol)


def with_tilde(symbol: str) -> str:
    """For a symbol of derive's that the user has taken for something else."""
    return re.sub(
        r"\\(?!Delta|mathrm|text)[A-Za-z]+(?![A-Za-z{])|(?<![\\A-Za-z])[A-Za-z]", r"\\tilde{\g<0>}", symbol, count=1
    )


def index_for(keys: str) -> str:
    """The subscript for what follows the first dot of a name."""
    return ",".join(key if len(key) == 1 and key.isalnum() else maths_text(key) for key in keys.split("."))


def name_hint(name: str, declared: Mapping[str, Any]) -> Phrase:
    """For a name that is not among the `declared` quantities. Textbooks write symbols, and e for the exponential."""
    for other, entry in declared.items():
        if isinstance(entry, Mapping) and _bare(str(entry.get("symbol", ""))) == _bare(name):
            return say("is_a_symbol", symbol=name, name=other)
    return say("write_exp") if name == "e" else suggestion(name, declared)


def _bare(symbol: str) -> str:
    return re.sub(r"[\\{}_\s]", "", symbol)
