"""Text that a terminal can show: no LaTeX, and no character that its encoding lacks."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from typing import Any, TextIO

from derive.errors import Refusal

# Prices such as "$5 and $10" are no formula, and nor is a path such as `C$/exams/D$`.
_MATHS = re.compile(r"(?<![\w\\/])\$(?![0-9][^$]*\s\$)((?:\\.|[^$\\])+)\$(?![0-9])")
_SCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿⁱ]+|[₀-₉]+")
_SPELT = {
    **dict.fromkeys("−–‑‐─━═┄", "-"),
    **dict.fromkeys("·⋅∙•∗", "*"),
    **dict.fromkeys("“”«»″", '"'),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("│┃║∣", "|"),
    **{"—": "--", "×": "x", "÷": "/", "⁄": "/", "±": "+/-", "∓": "-/+", "≈": "~=", "≤": "<=", "≥": ">=", "≠": "!="},
    **{"→": "->", "⇒": "=>", "←": "<-", "∠": "@", "‖": "||", "∝": "~", "∼": "~", "≡": "==", "⋯": "...", "≪": "<<"},
    **{"≫": ">>", "¿": "", "¡": "", "ß": "ss", "µ": "u", "∂": "d", "½": "(1/2)", "⅓": "(1/3)", "⅔": "(2/3)"},
    **{"¼": "(1/4)", "¾": "(3/4)", "°": "deg", "∞": "infinity", "√": "sqrt", "∛": "cbrt", "∜": "root4"},
    **{"∑": "sum", "∫": "integral", "∮": "integral", "✓": "ok", "λ": "lambda", "Λ": "Lambda"},
}
_ACCENTS = {"\u0307": "_dot", "\u0308": "_ddot", "\u0304": "_bar", "\u0305": "_bar", "\u0302": "_hat", "\u20d7": "_vec"}


def plain(message: str) -> str:
    """With its formulas as a solution prints them in the terminal. One that cannot be parsed is being quoted."""

    def formula(match: re.Match[str]) -> str:
        from derive.writers.plain import plain_maths

        try:
            return plain_maths(match[1])
        except Refusal:
            return match[0]

    return _MATHS.sub(formula, message)


def spelt_out(text: str, encoding: str) -> str:
    """`I = Delta E/(delta omega^2)`, as far as the encoding lacks the signs."""

    def fits(piece: str) -> bool:
        return piece.encode(encoding, "ignore").decode(encoding) == piece

    def script(match: re.Match[str]) -> str:
        sign = "_" if "₀" <= match[0][0] <= "₉" else "^"
        return match[0] if fits(match[0]) else sign + unicodedata.normalize("NFKC", match[0]).replace("−", "-")

    def character(match: re.Match[str]) -> str:
        if fits(match[0]):
            return match[0]
        before, after = text[: match.start()][-1:], text[match.end() : match.end() + 1]
        word, is_name = _spelling(match[0], is_in_word=before.isalpha() or after.isalpha())
        word = word if fits(word) else match[0].encode("ascii", "backslashreplace").decode()
        is_letter_next = after.isalpha() or after.isdecimal()
        # Of two names in a row, the first leaves the space.
        return " " * (is_name and before.isalnum() and fits(before)) + word + " " * (is_name and is_letter_next)

    if fits(text):
        return text
    text = _SCRIPTS.sub(script, text)
    return re.sub(r"[^\x00-\x7f]", character, text)


def _spelling(character: str, is_in_word: bool) -> tuple[str, bool]:
    """And whether it is a name, which must not run into its neighbours."""
    if character in _SPELT:
        return _SPELT[character], len(_SPELT[character]) > 2 and _SPELT[character][0].isalpha()
    if unicodedata.combining(character):
        return _ACCENTS.get(character, ""), False
    if unicodedata.category(character) == "Sm":
        return f"[{unicodedata.name(character).lower()}]", False
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if match := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", unicodedata.name(base, "")):
        return match[2].lower() if match[1] == "SMALL" else match[2].capitalize(), True
    accents = {} if is_in_word else _ACCENTS  # `ẋ` is a rate, but `ü` is a letter of a name.
    return base + "".join(accents.get(mark, "") if unicodedata.combining(mark) else mark for mark in marks), False


class _SpellingStream(io.TextIOBase):
    """It has no `buffer`, to which Click would write UTF-8 in place of ASCII."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self.stream.encoding

    def write(self, text: Any) -> int:
        if not isinstance(text, str):
            raise TypeError("a text stream takes text")
        self.stream.write(spelt_out(text, self.encoding))
        return len(text)

    def flush(self) -> None:
        self.stream.flush()

    def close(self) -> None:
        """The stream is the interpreter's to close."""

    def isatty(self) -> bool:
        return self.stream.isatty()

    def fileno(self) -> int:
        return self.stream.fileno()


def readable(stream: TextIO) -> Any:
    """The stream, or one that spells out what it cannot encode."""
    if not hasattr(stream, "reconfigure"):
        return stream
    stream.reconfigure(errors="replace")
    return stream if codecs.lookup(stream.encoding).name.startswith("utf") else _SpellingStream(stream)
