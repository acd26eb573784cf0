"""All that a unit's text can mean, the likeliest first. Which of them is meant is settled in `units.py`."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from pathlib import Path

from derive.errors import Refusal, invalid, suggestion
from derive.quantities.numerals import tidied
from derive.quantities.table import ALIASES, UNITS, Powers
from derive.text.phrases import Phrase, Words, verbatim

say = Words(__file__)
LONGEST_UNIT = 60
_MOST_SENSES = 64
_MOST_JOINED = 3
# How far-fetched a reading is: a name of the table, another name, symbols run together, or a change of letter case.
_OWN, _OTHER, _JOINED, _RECASED = 0, 1, 2, 8
Sense = tuple[int, Powers]

_LETTER = r"[^\W\d]"
# A digit is a power or the 1 of `1/min`. Any other belongs to a second number, as in `0.02 (2%)` and `2%-3%`.
_TOKEN = re.compile(
    r" ?(?:(?P<sign>[*/(]|1(?= ?[/*])|(?<![^(])1(?=\)?$))"
    rf"""|(?P<name>g_0|{_LETTER}+|[)°'"]|%(?!%))(?: ?\^ ?\((-?\d)\)| ?\^ ?(-?\d)|(?<![%°'"])(-\d|[2-9]))?)"""
)
_INITIALS = "rpm rps upm vpm cpm cps hp bhp ihp cv ps kw psi mph kph kmph fps ips cc"
_DOTTED = "|".join(r"\. ?".join(word) for word in _INITIALS.split()) + "|r p m"
_TIME = r"(?:s|se[cgk]\w*|min\w*|h|hrs?|hours?|horas?|stunde|day|día)\b"
_REWRITES = [
    (r"\bg0\b", "g_0"),
    (r"^([mc])\.m\.$", r"\1m"),
    (r"^(?:k |[kK]\. ?)([NJ])\b", r"k\1"),
    (r"(?<=[ms]) ([23])$", r"^\1"),  # As a power comes out of a PDF.
    (r"(?i)\bper ?cent\b|\bpor ciento\b", "%"),
    (r"°\s?C\b|(?i:\b(?:degrees?|deg|grados?|grad) (?:c|celsius|centigrade|cent[ií]grados?)\b)", "degC"),
    (r"(?i)\bhorse[- ]power\b", "hp"),
    (r"(?i)\bcaballos? de vapor\b", "CV"),
    (r"(?i)\bmetric tons?\b", "t"),
    (r"(?i)\b(long|short)[- ]ton(?:s|(f))?\b", r"\1_ton\2"),
    (r"(?i)\b(?:kgs?|kilo(?:gram\w*|s)?)[-. _]*(?:force|fuerza|f|wt|weight)\b", "kgf"),
    (r"(?i)\b(?:lbs?|pounds?|libras?)[-. _]*(?:force|fuerza|f|wt|weight)\b", "lbf"),
    (rf"(?i)\b(?:sq|square)\b\.? ?({_LETTER}+)", r"\1^2"),
    (rf"(?i)\b(?:cu|cubic)\b\.? ?({_LETTER}+)", r"\1^3"),
    (r"(?i)\.? (?:squared|sq|(?:al )?cuadrad[oa]s?)\b", "^2"),
    (r"(?i)\.? (?:cubed|al cubo|c[uú]bic[oa]s?)\b", "^3"),
    (rf"(?i) ?\b(?:per|pro|je|(?:por|an?|al|cada|each|every)(?= {_TIME})) ", "/"),
    (r"(?i)\b(?:[ru]|tr)\.? ?/ ?min\b|\br/m\b|(?-i:\bv/min\b)", "rpm"),
    (r"\b([Kk]gm2)(?=\^|-\d)", r"(\1)"),
    (r"\b(?:U|tr) ?/|^u ?/(?= ?s)", "rev/"),
    (r"(?i)\b(?:(?-i:c)|cycles?|ciclos?) ?/ ?(?:s|se[cg]\w*)\b", "Hz"),
    (rf"(?<={_LETTER})\.(?=[-\s/*^·)\d])", ""),
    (rf"[·⋅∙•×]| [xX] |(?<=[\w)°]) ?[-.] ?(?={_LETTER}|[°%])", "*"),
]


@dataclass(frozen=True)
class _UnitNames:
    """`senses` has every known word, and `by_case` the words that differ only in letter case."""

    senses: dict[str, list[tuple[int, str]]]
    by_case: dict[str, list[str]]
    counted: frozenset[str]
    joined: tuple[str, ...]
    prefixes: dict[str, str]


@cache
def _names() -> _UnitNames:
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    senses = {word: [(_OWN, ALIASES.get(word, word))] for word in (*UNITS, *ALIASES)}
    for name, words in table["names"].items():
        for word in words.split():
            senses.setdefault(word, []).append((_OTHER, name))
    by_case: dict[str, list[str]] = {}
    for word in senses:
        by_case.setdefault(word.lower(), []).append(word)
    return _UnitNames(
        senses, by_case, frozenset(table["counted"].split()), tuple(table["joined"].split()), table["prefixes"]
    )


def known_words() -> list[str]:
    return list(_names().senses)


@lru_cache(maxsize=1024)
def meanings(text: str) -> tuple[tuple[Powers, ...], ...]:
    """Groups of senses that are as likely as one another, the likeliest group first."""
    if len(text) > LONGEST_UNIT:
        raise invalid(say("bad_unit", unit=text[:LONGEST_UNIT] + "…"))
    groups: dict[int, dict[Powers, None]] = {}
    for spelling in _spellings(text):
        tokens = _tokens(spelling, text)
        senses = _product(tokens, text, is_first=True)
        if tokens:
            raise invalid(say("bad_unit", unit=text))
        is_case_lost = senses[0][0] >= _RECASED  # Then the S of `RAD/S` is no siemens, nor the H of `KM/H` a henry.
        for cost, powers in senses:
            capitals = sum(name in ("S", "H", "T") for name, _ in powers) if is_case_lost else 0
            groups.setdefault(cost + 2 * _RECASED * capitals, {})[powers] = None
    return tuple(tuple(groups[cost]) for cost in sorted(groups))


def _spellings(text: str) -> list[str]:
    """The text in signs alone. Spanish `por` both multiplies and divides, and `r/s` is short for two things."""
    plain = tidied(text).replace("μ", "u").replace("Ω", "ohm").replace("[", "(").replace("]", ")")
    plain = re.sub(rf"(?i)\b(?:{_DOTTED})\b\.?", lambda match: re.sub(r"[.\s]", "", match[0]), plain)
    for pattern, replacement in _REWRITES:
        plain = re.sub(pattern, replacement, plain)
    plain = plain.rstrip(". ")
    for pattern, options in ((r"(?i) por ", "/*"), (r"\br(?=/s)", ("rad", "rev"))):
        if re.search(pattern, plain):
            return [re.sub(pattern, option, plain) for option in options]
    return [plain]


def _tokens(plain: str, text: str) -> list[tuple[str, int]]:
    """Each word or sign with its power, the last first."""
    tokens, at = [], 0
    while at < len(plain):
        match = _TOKEN.match(plain, at)
        if not match:
            raise invalid(say("bad_unit", unit=text))
        tokens.append((match["sign"] or match["name"], int(match[3] or match[4] or match[5] or 1)))
        at = match.end()
    return tokens[::-1]


def _raised(powers: Powers, exponent: int) -> Powers:
    return tuple((name, power * exponent) for name, power in powers)


def _product(tokens: list[tuple[str, int]], text: str, is_first: bool) -> list[Sense]:
    """Read up to a closing bracket. All that follows a slash divides, as people mean by `J/kg·K`."""
    result: list[Sense] = [(_OWN, ())]
    sign, dangling = 1, False
    while tokens and tokens[-1][0] != ")":
        token, power = tokens.pop()
        if token in "*/":
            if dangling:
                raise invalid(say("bad_unit", unit=text))
            sign, dangling = -1 if token == "/" else sign, True
            continue
        if token == "(":
            inner = _product(tokens, text, is_first)
            if not tokens:
                raise invalid(say("bad_unit", unit=text))
            power = tokens.pop()[1]
            senses = [(cost, _raised(powers, power)) for cost, powers in inner]
        elif token == "1" or (token.lower() in _names().counted and tokens and tokens[-1][0] == "/"):
            senses = [(_OWN, ())]
        elif not (senses := list(_word(token, power, is_first))):
            raise _unknown(token)
        pairs = product(result, senses)
        result = sorted((a + b, one + _raised(other, sign)) for (a, one), (b, other) in pairs)[:_MOST_SENSES]
        dangling = is_first = False
    if dangling:
        raise invalid(say("bad_unit", unit=text))
    return result


def _word(word: str, power: int, is_first: bool) -> Iterator[Sense]:
    """The power belongs to the last symbol, as in `kgm^2` and `Nm^-1`; but `µm gmm^-1` is per gram-millimetre."""
    own = _names().senses.get(word, [])
    for cost, name in (*own, *_prefixed(word), *_recased(word)):
        powers = _powers_of(name)
        if power > 1 and word.lower() in ("gm", "kgs", "lbs"):
            cost += _RECASED  # Nobody squares a mass: `gm2` is g·m².
        if len(powers) > 1 and power != 1:
            is_whole = power < 0 and not is_first
            yield cost + (not is_whole), _raised(powers, power)
            yield cost + is_whole, (*powers[:-1], *_raised(powers[-1:], power))
        else:
            yield cost, _raised(powers, power)
    # `mg` is never m·g, though `ms^-1` may be m/s; and a time comes last, so `1st` and `4th` hold no unit.
    if (not own or power != 1) and word[0] not in "sh" and word != "th":
        for symbols in _split(word, _MOST_JOINED):
            names = [_names().senses[symbol][0][1] for symbol in symbols]
            if len({UNITS[name][1] for name in names}) == len(names) > 1:  # `mmm` is a slip of the finger.
                cost = _JOINED + len(names) + _RECASED * ("".join(symbols) != word)
                yield cost, (*((name, 1) for name in names[:-1]), (names[-1], power))


def _powers_of(name: str) -> Powers:
    """Of a name as the tables write it: `kg`, `kg*m^2`, `1/min`."""
    factors = re.findall(r"([*/]?)([^*/^]+)(?:\^(\d))?", name)
    return tuple((each, int(power or 1) * (-1 if sign == "/" else 1)) for sign, each, power in factors if each != "1")


def _prefixed(word: str) -> Iterator[tuple[int, str]]:
    """`kilonewtons`, `milímetros`."""
    plain, names = word.lower().replace("í", "i").replace("ó", "o"), _names()
    for spelt, prefix in names.prefixes.items():
        if plain.startswith(spelt) and len(rest := plain.removeprefix(spelt)) > 2:
            stems = (name for _, name in names.senses.get(rest, ()))
            yield from ((_OTHER, prefix + name) for name in stems if prefix + name.partition("*")[0] in UNITS)


def _recased(word: str) -> Iterator[tuple[int, str]]:
    """Never so as to change a prefix: `MPA` is MPa, but `mpa` and `MG` keep both senses, and `Mm` has none."""
    names = _names()
    others = [other for other in _in_any_case(word) if other != word]
    if word[0] in "mM" and any(each in UNITS for each in _in_any_case(word[1:])):
        same = [other for other in others if other[0] == word[0]]
        is_in_doubt = bool(same) and (word.islower() or word == "MG")
        others = others if is_in_doubt or word == "MM" else same
    elif (word in UNITS and len(word) > 1) or word in ALIASES:
        others = []
    yield from ((_RECASED + cost, name) for other in others for cost, name in names.senses[other])


def _in_any_case(word: str) -> list[str]:
    """But for nano and pico, which nobody means by `NM` or `PH`."""
    alike = _names().by_case.get(word.lower(), ())
    return [each for each in alike if not (each[0] in "np" and each in UNITS and each[1:] in UNITS)]


def _split(word: str, most: int) -> Iterator[tuple[str, ...]]:
    if not word:
        yield ()
    for symbol in _names().joined if word and most else ():
        start = word[: len(symbol)]
        keeps_case = symbol in ("mN", "MN") or (most == _MOST_JOINED and word[0] == "M")
        if start == symbol or (start.lower() == symbol.lower() and not keeps_case):
            yield from ((symbol, *rest) for rest in _split(word[len(symbol) :], most - 1))


def _unknown(word: str) -> Refusal:
    return invalid(say("unknown_unit", unit=word, hint=_hint(word)))


def _hint(word: str) -> Phrase:
    """Only for a misspelt word. The nearest to a symbol is most often the same symbol under another prefix."""
    known = _names().senses
    if len(word) < 4 or word[1:] in known:
        return verbatim("")
    alike = [each for each in known if each[0] == word[0] and len(each) > 3 and abs(len(each) - len(word)) < 3]
    nearest = suggestion(word, alike)
    return nearest if "name" in nearest.fillers else verbatim("")
