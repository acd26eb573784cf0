"""The number at the start of a quantity: `0,02`, `1,50,000`, `4.7×10³`, `1 1/2`, `pi/2`, `40'9`."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass

_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
# What Unicode's own folding would leave, or spoil.
_SIGNS = {"-": "−–—‑‐‒﹣", "°": "º˚", "'": "’‘´`′", '"': "″“”", "/": "⁄∕÷", "*": "∗", "×": "✕⨯"}
_PLAIN = str.maketrans({sign: plain for plain, signs in _SIGNS.items() for sign in signs})

_DECIMALS = r"(?:[0-9]{3}(?: [0-9]{3})*(?: [0-9]{1,3})(?![0-9/^.,])|[0-9]+)"
_DIGITS = (
    rf"(?:[0-9]{{1,3}}(?: [0-9]{{3}})+(?![0-9/])(?:[.,']{_DECIMALS})?"
    rf"|[0-9]+(?:(?:[.,'][0-9]+)*?[.,']{_DECIMALS}(?![.,']?[0-9])|\.?)|[.,]{_DECIMALS})"
)
_POWER = r"[-+]? ?[0-9]{1,3}"
_TEN = rf"10 ?\^ ?(?:{_POWER}|\( ?{_POWER} ?\))"
_NUMERAL = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<whole>[0-9]+)[ -](?=[0-9]+/[0-9]))?"
    rf"(?:(?P<alone>{_TEN})|(?P<digits>{_DIGITS})(?: ?[eE] ?(?P<e>{_POWER})|(?: ?[xX×*·⋅∙•] ?| )(?P<ten>{_TEN}))?)?"
    rf"(?P<pi> ?[*·]? ?(?:pi\b|π))?(?:(?: ?/ ?|(?<=^1) (?:in|en) (?=[0-9.,]+$))(?P<below>{_DIGITS}))? ?(?P<rest>.*)"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,'][0-9]{3}")


@dataclass(frozen=True)
class Numeral:
    """`rest` is the text that follows. A lone `mark` before three digits is read as a decimal one, and `grouped` is
    then the value if it parts thousands. `digits` are those that hold the mark."""

    value: float
    rest: str
    ratio: tuple[int, int] | None = None
    mark: str = ""
    grouped: float = 0.0
    digits: str = ""
    has_pi: bool = False


def tidied(text: str) -> str:
    """With one sign for each meaning, ASCII digits, powers after `^`, single spaces, and nothing invisible."""
    if not text.isascii():
        text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda match: "^" + match[0].translate(_LOWERED), text).replace("^^", "^")
        text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text)
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN)).translate(_PLAIN)
        text = "".join(str(unicodedata.decimal(each, each)) for each in text if unicodedata.category(each) != "Cf")
    text = re.sub(r"\^\{([^{}]*)\}", r"^(\1)", text.replace("**", "^").replace("''", '"'))
    return " ".join(text.split())


def numeral(text: str) -> Numeral | None:
    """None if the tidied text does not start with one number."""
    text = re.sub(r"(?<=\d)( ?[xX×*·⋅∙•] ?10)(?=-\d)", r"\1^", text)  # As a negative power comes out of a PDF.
    match = _NUMERAL.fullmatch(re.sub(r"(?<=\d)\.$", "", re.sub(r"^([-+]?0)·", r"\1.", text)))
    if not match or not (match["digits"] or match["alone"] or match["pi"]):
        return None
    if re.match(r"[.,^]|[0-9](?!/)", match["rest"]):
        return None
    above, below = (_readings(match[part] or "1") for part in ("digits", "below"))
    above = above[:1] if match["e"] else above  # A calculator parts no thousands.
    if not above or not below or not float(below[0]):
        return None
    power = match["e"] or (match["ten"] or match["alone"] or "^0").partition("^")[2]
    power = re.sub("[() ]", "", power)
    tops = [float(f"{each}e{power}") * (math.pi if match["pi"] else 1) for each in above]
    bottom = float(below[0])
    if match["whole"]:
        if not (bottom.is_integer() and 0 < tops[0] < bottom):
            return None
        tops = [float(match["whole"]) * bottom + tops[0]]
    tops = [-top if match["sign"] == "-" else top for top in tops]
    is_fraction = match["below"] and tops[0].is_integer() and bottom.is_integer() and max(abs(tops[0]), bottom) < 1e6
    ratio = (int(tops[0]), int(bottom)) if is_fraction and not match["whole"] else None
    digits = match["digits"] if len(above) > 1 else match["below"] if len(below) > 1 else ""
    grouped = tops[-1] / float(below[-1])
    return Numeral(tops[0] / bottom, match["rest"], ratio, digits[-4:-3], grouped, digits, bool(match["pi"]))


def _readings(digits: str) -> list[str]:
    """The digits with a decimal point and nothing else: in two ways for `1,500`, and in none for `1,2,3`."""
    is_spaced, digits = " " in digits, digits.replace(" ", "")
    marks = re.findall("[.,']", digits)
    if len(marks) > 1:
        group = re.escape(marks[0])
        thousands = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
        if not re.fullmatch(rf"(?:{thousands})(?:(?!{group})[.,'][0-9]+)?", digits):
            return []
        return [re.sub("[,']", ".", digits.replace(marks[0], ""))]
    plain = re.sub("[,']", ".", digits)
    return [plain, plain.replace(".", "")] if _THOUSANDS.fullmatch(digits) and not is_spaced else [plain]
