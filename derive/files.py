"""Reading a TOML file as people save it, and checking the shape of what is in it."""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.latex_maths.parse import parse
from derive.text.phrases import LANGUAGES, PLACEHOLDER, Phrase, Words, formulas_in

say = Words(__file__, "files.toml")
LARGEST_FILE = 1_000_000
DEEPEST_TABLE = 12
# What the line that TOML rejects may show, and so which way out to offer.
_TOML_SLIPS = {
    "curly_quotes": "[“”‘’«»]",
    "backslash_in_quotes": r'"[^"]*\\[A-Za-z]',
    "bare_comma": r"= *-?\d+,\d",
    "bare_text": r"= *(-?[\d.]+ *[^\d\s.,eE#\]}]|(?!true|false)[^\W\d])",
}
# What an author may well write for a key, and no likeness of spelling would find.
_OTHER_WORDS = {
    "statement": "question text prompt problem enunciado pregunta",
    "text": "question statement prompt criterion enunciado pregunta texto",
    "answer": "solution model_answer respuesta solucion",
    "options": "choices answers opciones",
    "right": "correct correcta",
    "why": "feedback explanation reason",
    "rubric": "criteria marking scheme criterios",
    "points": "marks score puntos",
    "space": "room lines espacio",
    "given": "data datos",
    "find": "ask unknowns",
    "sketch": "plot",
}


def decoded(data: bytes) -> str:
    """UTF-8 or UTF-16 by its mark; otherwise UTF-8, or else Windows-1252."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except FileNotFoundError:
        raise invalid(say("no_file")).at(path) from None
    except OSError as error:
        raise invalid(say("unreadable", cause=error.strerror or "")).at(path) from None
    try:
        return toml_from(data)
    except Refusal as refusal:
        raise refusal.at(path) from None


def toml_from(data: bytes) -> dict[str, Any]:
    if len(data) > LARGEST_FILE:
        raise invalid(say("file_too_large", limit=LARGEST_FILE // 1000))
    text = decoded(data).replace("\r\n", "\n").replace("\r", "\n")
    try:
        table = _parsed(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        wrong = text.split("\n")[int(line[1]) - 1] if line else ""
        slips = [key for key, pattern in _TOML_SLIPS.items() if re.search(pattern, wrong[:2000])]
        if line and "\\" in wrong and "\n".join(text.split("\n")[: int(line[1]) - 1]).count('"""') % 2:
            slips = ["backslash_in_long_text"]
        raise invalid(say("not_toml", cause=str(error)[:200], hint=say(slips[0]) if slips else "")) from None
    return table


def _parsed(text: str) -> dict[str, Any]:
    """Text pasted from a word processor has no-break spaces where TOML allows only plain ones."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(re.sub("[\u00a0\u2009\u202f]", " ", text))


def only_keys(table: Mapping[str, Any], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            meant = [each for each, others in _OTHER_WORDS.items() if each in keys and key.lower() in others.split()]
            raise invalid(say("unknown_key", key=key, hint=suggestion(meant[0] if meant else key, keys)), key)


def table_at(table: Mapping[str, Any], key: str, deepest: int = DEEPEST_TABLE) -> Mapping[str, Any]:
    value = table.get(key, {})
    if not isinstance(value, Mapping):
        raise invalid(say("needs_table", key=key), key)
    if _depth(value, deepest) > deepest:
        raise invalid(say("too_deep", key=key, limit=deepest), key)
    return value


def _depth(value: Any, deepest: int) -> int:
    level, depth = [value], 0
    while level and depth <= deepest:
        lists = (
            each.values() if isinstance(each, Mapping) else each for each in level if isinstance(each, (Mapping, list))
        )
        level, depth = [item for each in lists for item in each], depth + 1
    return depth


def names_at(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    """A list of names, or one text with commas between them."""
    value = table.get(key, [])
    names = [name.strip() for name in value.split(",")] if isinstance(value, str) else value
    if not isinstance(names, (list, tuple)) or not all(isinstance(name, str) for name in names):
        raise invalid(say("needs_names", key=key), key)
    return tuple(dict.fromkeys(filter(None, names)))


def texts_at(table: Mapping[str, Any], key: str) -> dict[str, str]:
    """A table of texts, with nested keys joined by dots."""
    result: dict[str, str] = {}
    for name, value in table_at(table, key).items():
        if isinstance(value, Mapping):
            result |= {f"{name}.{inner}": text for inner, text in texts_at({key: value}, key).items()}
        elif isinstance(value, str):
            result[name] = value
        else:
            raise invalid(say("needs_text", key=f"{key}.{name}"), key)
    return result


def in_each_language(table: Mapping[str, Any], key: str) -> dict[str, str]:
    """One text for every language, or a table with one for each."""
    if not (value := table.get(key)):
        return {}
    if not isinstance(value, (str, Mapping)):
        raise invalid(say("needs_text", key=key), key)
    texts = dict.fromkeys(LANGUAGES, value) if isinstance(value, str) else texts_at(table, key)
    only_keys({f"{key}.{language}": None for language in texts}, [f"{key}.{language}" for language in LANGUAGES])
    return texts


def refuse_placeholders(texts: Iterable[str], key: str) -> None:
    if found := next(filter(None, map(PLACEHOLDER.search, texts)), None):
        raise invalid(say("no_placeholders", text=found[0][:40]), key).at(key)


def wording_at(table: Mapping[str, Any], key: str, placeholders: bool = False) -> Phrase | None:
    """A short text, such as a title, in each language: one line of words and maths."""
    texts = in_each_language(table, key)
    if not placeholders:
        refuse_placeholders(texts.values(), key)
    for latex in (latex for text in texts.values() for latex in formulas_in(text)):
        check_maths(latex, key)
    return Phrase({language: " ".join(text.split()) for language, text in texts.items()}) if texts else None


def check_maths(latex: str, key: str) -> None:
    """Refuse LaTeX that could not be printed, while it is still known where it was typed."""
    try:
        parse(latex)
    except Refusal as refusal:
        raise refusal.at(key, key.partition(".")[0]) from None
