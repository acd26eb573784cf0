"""Style sheets and attribute values, with no way left to name another file."""

from __future__ import annotations

import re

from derive.document.svg.vocabulary import FUNCTIONS
from derive.errors import invalid
from derive.text.phrases import Words

_say = Words(__file__)
_COMMENT = re.compile(r"/\*.*?(?:\*/|$)|<!--|-->", re.DOTALL)
_RULE_PARTS = re.compile(r"""@[\w-]*|"[^"\n]*"|'[^'\n]*'|url\([^()]*\)|[{};]|[^@"'{};u]+|.""", re.DOTALL)
_FUNCTION = re.compile(r"""(?<![\w-])([\w-]+)\((?=\s*["']?\s*([^"')]{0,80}))""")
_VALUE = r"((?:[^(),]|\([^()]*\))*)"
# draw.io gives each colour for a light and for a dark screen. Paper is light.
_LIGHT = re.compile(rf"light-dark\({_VALUE},{_VALUE}\)")
_DEFAULT = re.compile(rf"var\(--ge-[\w-]+,{_VALUE}\)")
_FOR_PAPER = re.compile(r"@media\s+(?:only\s+)?(?:all|print|screen)[\s,a-z]*\{")


def safe_value(value: str) -> str:
    """An attribute's value, or a style's declarations."""
    value = _LIGHT.sub(r"\1", _DEFAULT.sub(r"\1", _COMMENT.sub(" ", value)))
    # An escape could spell any function's name.
    if "\\" in value or "/*" in value:
        raise invalid(_say("unknown_style", name="\\" if "\\" in value else "/*"))
    for name, argument in _FUNCTION.findall(value):
        if name.lower() == "url" and not argument.startswith("#"):
            raise invalid(_say("reference", address=argument))
        if name.lower() not in FUNCTIONS:
            raise invalid(_say("unknown_style", name=f"{name[:40]}()"))
    return value


def safe_sheet(sheet: str) -> str:
    """Without its at-rules, which fetch fonts, animate, or suit the drawing to some screen."""
    kept: list[str] = []
    rule: list[str] = []
    depth = 0
    for part in _RULE_PARTS.findall(_COMMENT.sub(" ", sheet)):
        if not rule and part[0] != "@":
            kept.append(part)
            continue
        rule.append(part)
        depth += (part == "{") - (part == "}")
        if depth <= 0 and part in (";", "}"):
            _check_needless("".join(rule))
            kept.append(" ")
            rule, depth = [], 0
    _check_needless("".join(rule))
    result = safe_value("".join(kept))
    if at_rule := re.search(r"@[\w-]*", result):
        raise invalid(_say("unknown_style", name=at_rule[0][:40]))
    return result


def _check_needless(rule: str) -> None:
    """Fonts are the document's own in any case."""
    if rule.lower().startswith("@import") and "//fonts." not in rule:
        raise invalid(_say("reference", address=rule[7:87].strip(" ;")))
    if _FOR_PAPER.match(rule) or rule.startswith("@layer"):
        raise invalid(_say("unknown_style", name=rule.split()[0][:40]))
