"""Text made ready for a typesetter."""

from __future__ import annotations

import re
import unicodedata

# No stretch of text between two chances to break a line is longer than this.
_LONGEST_WORD = 30
_PIECE = 6
ZERO_WIDTH_SPACE = "\u200b"

_BLANK = re.compile(r"[ \t-\r\x1c-\x1f\x85\u2028\u2029]+")
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\xad\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufffe\uffff]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_LONG_WORD = re.compile(rf"[^ ]{{{_LONGEST_WORD + 1},}}")
_APOSTROPHE = re.compile(r"(?<=\w)'")


def tidy(text: str) -> str:
    """On one line, with composed accents and typeset apostrophes, and without control characters."""
    text = _INVISIBLE.sub("", _BLANK.sub(" ", _SURROGATE.sub("\ufffd", text)))
    return unicodedata.normalize("NFC", _APOSTROPHE.sub("’", text))


def breakable(text: str) -> str:
    """The tidied text, with chances to break inside any word that might not fit on a line, and none before `=`."""
    return _LONG_WORD.sub(_in_pieces, tidy(text)).replace(" = ", "\u00a0= ")


def _in_pieces(word: re.Match[str]) -> str:
    return "".join(
        ZERO_WIDTH_SPACE + character if index and not index % _PIECE and _starts_glyph(character) else character
        for index, character in enumerate(word[0])
    )


def _starts_glyph(character: str) -> bool:
    return unicodedata.category(character)[0] not in "MC"
