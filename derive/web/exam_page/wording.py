"""The page's words, and the command's messages with the page's controls in place of its flags."""

from __future__ import annotations

import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from derive.classroom.exams.manifest import say as say_of_exam
from derive.classroom.setting.enrolment import say as say_of_enrolment
from derive.classroom.setting.reconciling import say as say_of_setting
from derive.text.phrases import PLACEHOLDER, Phrase, Words

say = Words(__file__)
_FLAG = re.compile("--(id-column|name-column|header-row|encoding)")


def on_the_page(message: Phrase, language: str, folder: Path | None = None) -> str:
    """`folder` is the temporary one, which the teacher knows nothing of."""
    text = _reworded(message).text(language)
    if _opens_with_a_word(message, language):
        text = text[:1].upper() + text[1:]
    for place in (folder.resolve(), folder) if folder else ():
        text = text.replace(f"{place}{os.sep}", "").replace(str(place), place.name)
    return text


def _opens_with_a_word(message: Any, language: str) -> bool:
    """And not with a name, whose case matters."""
    if not isinstance(message, Phrase):
        return False
    opening = PLACEHOLDER.match(message.template(language))
    return not opening or _opens_with_a_word(message.fillers[opening[1]], language)


def _reworded(filler: Any) -> Any:
    if isinstance(filler, list):
        return [_reworded(item) for item in filler]
    if not isinstance(filler, Phrase):
        return filler
    templates = _own_versions().get(filler.template("en"), filler.templates)
    return Phrase(
        {language: _with_fields(template, language) for language, template in templates.items()},
        {key: _reworded(each) for key, each in filler.fillers.items()},
    )


def _with_fields(template: str, language: str) -> str:
    return _FLAG.sub(lambda flag: say("quoted", text=say(flag[1].replace("-", "_"))).text(language), template)


@cache
def _own_versions() -> dict[str, dict[str, str]]:
    """By the English of the command's phrase. Here each has that phrase's key, after `command_`."""
    return {
        templates["en"]: say.entries[f"command_{key}"]
        for words in (say_of_exam, say_of_enrolment, say_of_setting)
        for key, templates in words.entries.items()
        if f"command_{key}" in say.entries
    }
