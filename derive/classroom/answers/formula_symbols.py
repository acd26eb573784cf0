"""The symbols of a paper as people type them, and which of them a run of characters stands for."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from derive.errors import invalid
from derive.quantities.numerals import tidied
from derive.text.inline import Math
from derive.text.phrases import Words
from derive.writers.plain import plain_text

say = Words(__file__, "formulas.toml")

FUNCTIONS = {
    **{name: name for name in ("sqrt", "exp", "ln", "abs", "conj", "arg", "re", "im", "min", "max", "ceil", "floor")},
    **{name: name for name in ("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "polar", "frac")},
    **{"sen": "sin", "tg": "tan", "senh": "sinh", "raiz": "sqrt", "raíz": "sqrt", "cbrt": "cbrt"},
    **{"arcsin": "asin", "arcsen": "asin", "arccos": "acos", "arctan": "atan", "arctg": "atan"},
}
# These are not looked for in a longer run, where `re` is more likely r times e.
_ONLY_ALONE = ("re", "im", "tg", "min", "max", "arg", "abs")
_LOOKALIKES = {"ω": "w", "Ω": "W", "Δ": "d"}


# What a piece is, "name", "function" or "pi", and which.
Piece = tuple[str, str]
Spellings = Mapping[str, set[Piece]]


def flattened(text: str) -> str:
    """With one character for each sign, and no brackets round a subscript."""
    text = tidied(re.sub("(?<![₀-₉_])(?=[₀-₉])", "_", text)).replace('"', "''").replace("∆", "Δ")
    return re.sub(r"_ ?[({]([\w, ]*)[)}]", lambda match: "_" + re.sub("[, ]", "", match[1]), text)


def typed_form(symbol: str) -> str:
    """A symbol's LaTeX as one word: `ω_m`, `ΔE`, `m_1'`."""
    text = unicodedata.normalize("NFD", flattened(plain_text((Math(symbol),))))
    text = "".join(each for each in text if each.isalnum() or each in "_'")
    stem, _, index = text.replace("'", "").partition("_")
    return stem + ("_" + index.replace("_", "") if index else "") + "'" * text.count("'")


def _named(character: str) -> str:
    """`rho` for ρ and `Omega` for Ω. Any other character is itself."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not match:
        return character
    name = match[2].lower().replace("lamda", "lambda")
    return name if match[1] == "SMALL" else name.capitalize()


def _ways(form: str, is_loose: bool = False) -> Iterator[str]:
    """A form that `is_loose` has `w` for ω."""
    stem, _, index = form.rstrip("'").partition("_")
    primes = "'" * form.count("'")
    stems = {stem, "".join(map(_named, stem))}
    stems |= {"".join(_LOOKALIKES.get(each, each) for each in stem)} if is_loose else set()
    indices = {joint + each for joint in ("_", "") for each in (index, "".join(map(_named, index)))} if index else {""}
    for first, second in product(stems, indices):
        yield from (first + second + primes, first + primes + second)


@dataclass(frozen=True)
class PaperSymbols:
    """The LaTeX of the `letters`, and of the `data` that are given as numbers, by their names.

    The `others` are symbols of the problem that a formula may not use, and that no letter may be taken for.
    """

    letters: Mapping[str, str]
    data: Mapping[str, str] = field(default_factory=dict)
    others: tuple[str, ...] = ()

    def latex(self, name: str) -> str:
        return self.letters.get(name) or self.data[name]

    def spelt(self, name: str) -> str:
        """A letter's symbol as it can be typed, or else its name."""
        form = typed_form(self.letters[name])
        return form if self._tiers[0].get(form) == {("name", name)} and form[0].isalpha() else name

    def has(self, word: str) -> bool:
        return word in self._tiers[1]

    def pieces(self, word: str) -> tuple[Piece, ...]:
        """`mgr` is m, g and r. The letters are tried first, then the data, and last the looser spellings."""
        for spellings in self._tiers:
            # A Greek letter's name or a long name is one symbol, whatever else its characters could spell.
            is_one = word in spellings and (len(word) > 2 or word in ("pi", "mu", "nu", "xi"))
            found = {(piece,) for piece in spellings[word]} if is_one else _splits(word, spellings)
            if not found and word.lower() in FUNCTIONS:
                return (("function", FUNCTIONS[word.lower()]),)
            if len(found) > 1:
                first, second = (Math(r"\,".join(map(self._shown, each))) for each in sorted(found)[:2])
                raise invalid(say("two_meanings", word=word, first=first, second=second))
            if found:
                return found.pop()
        raise invalid(say("unknown_symbol", word=word[:40], letters=[*map(Math, self.letters.values())]))

    def _shown(self, piece: Piece) -> str:
        kind, name = piece
        return self.latex(name) if kind == "name" else r"\pi" if kind == "pi" else rf"\mathrm{{{name}}}"

    @cached_property
    def _tiers(self) -> tuple[Spellings, ...]:
        forms = {name: typed_form(symbol) for name, symbol in {**self.data, **self.letters}.items()}
        common = {word: {("function", name)} for word, name in FUNCTIONS.items() if word not in _ONLY_ALONE}
        common |= {word: {("pi", "")} for word in ("pi", "Pi", "PI", "π")}
        exact = common | _spellings((way, name) for name in self.letters for way in _ways(forms[name]))
        # A letter's own name is its, even where it is also how another's symbol could be typed.
        exact |= {name: {("name", name)} for name in self.letters if len(name) > 2 or name not in exact}
        with_data = _spellings((way, name) for name in self.data for way in (*_ways(forms[name]), name)) | exact
        taken = {way for symbol in self.others for way in _ways(typed_form(symbol), True)}
        loose = [(way, name) for name, form in forms.items() for way in _ways(form, True)]
        # The subscript may be left off where no other symbol has that stem.
        stems = {name: form.partition("_")[0] for name, form in forms.items() if "'" not in form}
        bare = [(way, name) for name, stem in stems.items() for way in _ways(stem, True) if way not in taken]
        return exact, with_data, _spellings(bare) | _spellings(loose) | with_data


def _spellings(pairs: Iterable[tuple[str, str]]) -> dict[str, set[Piece]]:
    found = defaultdict(set)
    for spelling, name in pairs:
        if spelling:
            found[spelling].add(("name", name))
    return dict(found)


def _splits(word: str, spellings: Spellings) -> set[tuple[Piece, ...]]:
    """Two ways, at most, to part the word into spellings. Digits are never a factor, since `r2` may be r²."""
    ways: dict[int, set[tuple[Piece, ...]]] = {len(word): {()}}
    for start in reversed(range(len(word))):
        found = {
            (piece, *rest)
            for end, rests in ways.items()
            for piece in spellings.get(word[start:end], ())
            for rest in rests
        }
        if found:
            ways[start] = set(sorted(found)[:2])
    return ways.get(0, set())
