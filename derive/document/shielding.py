"""What the Markdown parser must not read, taken out of a text and put back afterwards.

That is maths, placeholders, code and pictures, and the signs that an engineer types without meaning Markdown: the stars
of `N*m and kg*m`, the underscores of names, and backslashes.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from derive.text.phrases import MATHS, PLACEHOLDER

# A stand-in is a number between two private characters. The parser takes it for a word.
_OPEN, _CLOSE = "\ue000", "\ue001"
_STAND_IN = re.compile(f"{_OPEN}([0-9]+){_CLOSE}")
# A character that Unicode sets aside for programs. It makes plain text of the character after it.
LITERAL = "\ufdd0"
SPANS = re.compile(
    "|".join(
        (
            f"(?P<literal>{LITERAL}[^$\\s])",
            r"(?P<fence>^ *```[\w+-]* *\n(?P<lines>(?:(?!```).)*?)\n *``` *$)",
            # Quotes in the manner of TeX, ``like these'' and `these', are no code.
            r"(?P<code>(?<![\w`\\])(?P<ticks>``?)(?P<typed>[^`\s](?:(?!\n *\n)[^`])*(?<!\s))(?P=ticks)(?![\w`]))",
            r"(?P<display>(?<!\\)\$\$(?P<latex>\s*(?:\\.|[^$\\\s])(?:\\.|[^$\\])*)\$\$(?![0-9]))",
            f"(?P<template>{MATHS.pattern}|{PLACEHOLDER.pattern})",
            rf"(?P<sign>\\?\$|(?<=\])\(\s*\)|[\0{_OPEN}{_CLOSE}])",
        )
    ),
    re.DOTALL | re.MULTILINE,
)
_PICTURE = re.compile(
    r"!\[(?P<caption>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?P<target>(?:[^()]|\([^()]*\))*)\)"
    r"(?: ?\{(?P<size> *(?:width|height|[a-z]+ *=)[^{}]*)\})?"
)
_TITLED = re.compile(r"""(.*?) ["“'](.*)["”']""")
_ESCAPED_PAIR = re.compile(r"(?<![\w\\])((?:\\[*_`]){1,3})([^\s\\](?:[^\\]*[^\s\\])?)\1(?!\w)")
_RUN = re.compile(r"\*+|_+")
_UNDERSCORED = re.compile(r"(?<!\w)(_{1,3})([^\s_](?:[^_]*[^\s_])?)\1(?!\w)|_+")
_BEFORE_EMPHASIS = "([{\"'“‘«¿¡—–-/|*_"
_AFTER_EMPHASIS = ")]}\"'”’».,;:!?…—–-/|*_\\"
_ONE_LETTER_WORDS = "aAIeEoOuUyY"


@dataclass(frozen=True)
class Shielded:
    """`source` is as typed. `content` is a template, code, LaTeX, or a picture's name."""

    kind: Literal["template", "code", "display", "picture"]
    source: str
    content: str
    caption: str = ""
    size: str = ""


class Shield:
    """Keeps what it takes out of one text."""

    def __init__(self) -> None:
        self.kept: list[Shielded] = []

    def stand_in(self, item: Shielded) -> str:
        self.kept.append(item)
        return f"{_OPEN}{len(self.kept) - 1}{_CLOSE}"

    def literal(self, text: str) -> str:
        return self.stand_in(Shielded("template", text, text))

    def without_spans(self, text: str) -> str:
        return _PICTURE.sub(self._picture, SPANS.sub(self._span, text))

    def without_stray_signs(self, text: str) -> str:
        """Leaves only the stars and underscores that may mark emphasis."""
        text = _ESCAPED_PAIR.sub(self._escaped_pair, text)
        text = _UNDERSCORED.sub(self._underscored, text)
        return _RUN.sub(lambda run: run[0] if _may_mark(run) else self.literal(run[0]), text)

    def restored(self, text: str) -> list[Shielded]:
        pieces = enumerate(_STAND_IN.split(text))
        return [self.kept[int(one)] if index % 2 else Shielded("template", one, one) for index, one in pieces if one]

    def as_typed(self, text: str) -> str:
        return collapsed("".join(item.source for item in self.restored(text)))

    def first(self, text: str) -> str:
        """The start of the text as it was typed."""
        found = _STAND_IN.match(text)
        return self.kept[int(found[1])].source if found else text

    def _span(self, match: re.Match[str]) -> str:
        source = match[0]
        match match.lastgroup:
            case "literal":
                return self.literal(source[1:])
            case "fence":
                return self.stand_in(Shielded("code", source, match["lines"]))
            case "code":
                return self.stand_in(Shielded("code", source, collapsed(match["typed"])))
            case "display":
                return self.stand_in(Shielded("display", source, re.sub(r"\s+", " ", match["latex"])))
        return self.stand_in(Shielded("template", source, r"\$" if source == "$" else source))

    def _picture(self, match: re.Match[str]) -> str:
        name, caption = self.as_typed(match["target"]), collapsed(match["caption"])
        if titled := _TITLED.fullmatch(name):
            name, caption = titled[1], caption or self.literal(titled[2])
        name = name[1:-1] if name[:1] + name[-1:] == "<>" else name
        size = self.as_typed(match["size"] or "")
        return self.stand_in(Shielded("picture", self.as_typed(match[0]), name, caption, size))

    def _escaped_pair(self, match: re.Match[str]) -> str:
        sign = self.literal(match[1].replace("\\", ""))
        return sign + match[2] + sign

    def _underscored(self, match: re.Match[str]) -> str:
        if not match[1]:
            return self.literal(match[0])
        first, *others = match[2].split()
        # In `_x and y_` the underscores belong to two names.
        if others and (_is_name(others[-1]) or (_is_name(first) and first not in _ONE_LETTER_WORDS)):
            return self.literal(match[1]) + match[2] + self.literal(match[1])
        return match[0]


def spaced(text: str, blanks: str = r"\s+") -> str:
    """With a plain space for each of these `blanks`, but for a no-break space that ties a number to its unit."""
    return re.sub(rf"(?!(?<=[0-9])\u00a0\S){blanks}", " ", text)


def collapsed(text: str) -> str:
    return spaced(text).strip()


def _is_name(word: str) -> bool:
    return re.fullmatch(r"[^\W\d][0-9]*", word) is not None


def _may_mark(run: re.Match[str]) -> bool:
    """Emphasis opens at the start of a word and closes at the end of one."""
    before, after = run.string[run.start() - 1 : run.start()] or " ", run.string[run.end() : run.end() + 1] or " "
    if len(run[0]) > 3 or before == "\\":
        return False
    if before.isspace() and after.isspace():
        return True  # It marks nothing, and may be a bullet.
    opens = (before.isspace() or before in _BEFORE_EMPHASIS) and not after.isspace() and after not in ")]}.,;:/"
    closes = (after.isspace() or after in _AFTER_EMPHASIS) and not before.isspace() and before not in "([{/"
    return opens or closes
