"""Answers as students write them: right, or wrong in the ways that a reader is likeliest to take for right."""

from __future__ import annotations

import re

import numpy as np

_LOOKS_LIKE = {
    "0": "689",
    "1": "74",
    "2": "73",
    "3": "58",
    "4": "91",
    "5": "63",
    "6": "05",
    "7": "12",
    "8": "30",
    "9": "47",
}


def as_written(value: float, random: np.random.Generator) -> str:
    """To three or four figures, with a decimal point or comma, and an exponent if it is very large or small."""
    figures = int(random.integers(3, 5))
    if value and not 1e-3 <= abs(value) < 1e6:
        text = re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{figures - 1}e}")
    else:
        text = np.format_float_positional(value, figures, fractional=False, trim="-")
    return text.replace(".", str(random.choice([".", ","])))


def value_of(text: str) -> float:
    return float(text.replace(",", "."))


def near_miss(text: str, random: np.random.Generator) -> str:
    """One slip of the pen that changes the value. It may still be within a tolerance."""
    while True:
        digits = [at for at, character in enumerate(text) if character.isdigit()]
        at = int(random.choice(digits))
        before, digit, after = text[:at], text[at], text[at + 1 :]
        bare = re.sub("[.,]", "", text)
        point = int(random.integers(1, len(bare) + 1))
        slips = (
            before + random.choice(list(_LOOKS_LIKE[digit])) + after,
            before + str(random.integers(10)) + after,
            before + after[:1] + digit + after[1:],
            random.choice([before + digit + digit + after, before + after]),
            text[1:] if text.startswith("-") else f"-{text}",
            f"{bare[:point]}{',' if ',' in text else '.'}{bare[point:]}".rstrip(".,"),
        )
        slip = str(slips[random.integers(len(slips))])
        if re.fullmatch(r"-?(0|[1-9]\d*)([.,]\d+)?(e-?\d)?", slip) and value_of(slip) != value_of(text):
            return slip
