"""From a table's bytes to its text. A class list is too short for a detector alone, so doubt is reported."""

from __future__ import annotations

import codecs
import re
import unicodedata
from contextlib import suppress

from derive.errors import invalid
from derive.text.phrases import Phrase, Words

say = Words(__file__, "tables.toml")
WESTERN = "cp1252"
# Those in which spreadsheets save CSV, the commoner first.
ENCODINGS = (
    *(WESTERN, "mac_roman", "cp1250", "cp1251", "cp1254", "cp1253", "cp850", "cp1257", "cp1255", "cp1256"),
    *("cp874", "cp866", "koi8_r", "gb18030", "cp932", "cp949", "cp950"),
)
_SIGNS = "’´°º²³ª·×±µ¹¼½¾€"
_PUNCTUATION = "“”‘«»¿¡–—…•\xa0"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
# Letters that, read as Windows-1252, are more likely what they seem than another alphabet's.
_USUAL = re.compile(rf"(?:[a-záéíóúüçàâäêëîïôöß{_SIGNS}{_PUNCTUATION}]|ñ(?=[aeiouáéíóú])|[ãõ](?=[oe]))*", re.IGNORECASE)
# The accented letters of a Latin word all come from one of these.
_ALPHABETS = (
    *("áéíóúüñ", "àèéíïòóúüç", "àâçéèêëîïôùûüÿœ", "áàâãçéêíóôõúü", "àèéìòù", "äöüßé", "åäöé", "æøåé", "áðéíóúýþæö"),
    *("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "čćđšž", "áéíóöőúüű", "ăâîşţșț", "çğıöşüâîû", "āčēģīķļņšūž", "ąčęėįšųūž"),
    *("äöõüšž", "éëèïöü"),
)
# A sign inside a word or after a long one; a Mac's accented capital, or UTF-8, read as Windows-1252.
_MISPLACED = re.compile("[°ºª²³¹¼½¾±][a-z]{2}|[A-Za-z]{4}[°ºª²³¹¼½¾±]|^[çîêëï][a-z]|[ÃÂ][\x80-\xbf]")
_WORDS_TRIED = 400


def text_of(data: bytes, encoding: str = "") -> tuple[str, list[Phrase]]:
    """The text, and a warning if the encoding is a guess."""
    if encoding:
        try:
            return data.decode(encoding), []
        except LookupError:
            raise invalid(say("unknown_encoding", name=encoding[:40]), "encoding") from None
        except ValueError:
            raise invalid(say("wrong_encoding", name=encoding), "encoding") from None
    start = data[:400]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace"), []
    if start.count(0) > len(start) // 4:
        order = "be" if start[::2].count(0) > start[1::2].count(0) else "le"
        return data.decode(f"utf-16-{order}", errors="replace"), []
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), []
    western = data.decode(WESTERN, errors="replace")
    if all(_USUAL.fullmatch(word) and not _is_odd(word) for word in _foreign_words(western)):
        return western, []
    return _guessed(data)


def spellings(text: str) -> set[bytes]:
    """Two texts that share a spelling are the same bytes, read in two encodings."""
    found = set()
    for encoding in () if text.isascii() else (*ENCODINGS, "utf-8"):
        with suppress(UnicodeEncodeError):
            found.add(text.encode(encoding))
    return found


def _guessed(data: bytes) -> tuple[str, list[Phrase]]:
    """The reading with the fewest impossible words; among equals, the likeliest language, then the commonest."""
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=list(ENCODINGS), threshold=1.0)
    coherence = {name: match.coherence for match in matches for name in match.could_be_from_charset}
    readings = {name: data.decode(name, errors="replace") for name in (*ENCODINGS, "utf-8")}

    def unlikeliness(name: str) -> tuple[float, float]:
        words = _foreign_words(readings[name])
        return sum(map(_is_odd, words)) / max(len(words), 1), -round(coherence.get(name, 0), 1)

    best = min(readings, key=unlikeliness)
    words = _foreign_words(readings[best])
    examples = [
        say("quoted", text=word[:30]) for word in sorted(words, key=lambda word: bool(_USUAL.fullmatch(word)))[:3]
    ]
    return readings[best], [say("guessed_encoding", name=best, examples=examples)]


def _foreign_words(text: str) -> list[str]:
    return list(dict.fromkeys(word for word in _WORD.findall(text) if not word.isascii()))[:_WORDS_TRIED]


def _is_odd(word: str) -> bool:
    """Whether no language writes this: a symbol among letters, two alphabets, a capital out of place."""
    if _MISPLACED.search(word):
        return True
    for part in re.split(f"[{_SIGNS}\xa0]", word.strip(_PUNCTUATION)):
        if any(unicodedata.category(letter)[0] not in "LM" for letter in part):
            return True
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in part} - {"HIRAGANA", "KATAKANA"}
        accented = {letter for letter in part.lower().replace("\u0307", "") if not letter.isascii()}
        is_latin = any(accented <= set(each) for each in _ALPHABETS) and not re.search("[^A-Za-z]{4}", part)
        if len(scripts) > 1 or (scripts == {"LATIN"} and not is_latin):
            return True
        rest = re.sub("^(Ma?c|D[aeiu]|L[ae])(?=[A-Z])", "", part)[1:]
        if not (part.isascii() or part.isupper()) and rest != rest.lower():
            return True
    return False
