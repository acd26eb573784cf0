"""What an exam file says of how its papers look: the header, the instructions and the size of type."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from derive.classroom.rosters.identity import loose_id
from derive.document.tree import FONT_POINTS, Block, Image, Masthead, Paragraph
from derive.errors import Refusal, invalid, suggestion
from derive.files import in_each_language, only_keys, table_at
from derive.problems.wording import FixedText, loaded_pictures, markdown_at, pictures_in
from derive.text.phrases import LANGUAGES, Phrase, Words

say = Words(__file__, "paper_settings.toml")
SMALLEST_TYPE, LARGEST_TYPE = 8, 28
LONGEST_LINES = {"title": 200, "subtitle": 400, "institution": 200, "course": 200, "date": 100, "duration": 100}
LONGEST_MARKDOWN = 5000
SETTING_KEYS = (*LONGEST_LINES, "instructions", "header", "logo", "font_size", "students", "answer_sheet")


@dataclass(frozen=True)
class PaperSettings:
    """`lines` are plain text, never read as templates. `own_sizes` has the type size of single students, by ID.

    Instructions whose maths cannot be set are printed as typed; `doubt` then says why.
    """

    lines: Mapping[str, Phrase] = field(default_factory=dict)
    instructions: Phrase | None = None
    header: Phrase | None = None
    logo: str = ""
    font_size: float = FONT_POINTS
    own_sizes: Mapping[str, float] = field(default_factory=dict)
    doubt: Phrase | None = None
    answer_sheet: bool = False

    def line(self, key: str, language: str) -> str:
        return self.lines[key].template(language) if key in self.lines else ""

    def pictures(self, folder: Path | None, kept: Mapping[str, Image]) -> dict[str, Image]:
        names = [*filter(None, [self.logo]), *pictures_in((self.header, None if self.doubt else self.instructions))]
        return loaded_pictures(names, folder, kept, required=True)

    def sizes_for(self, ids: Mapping[str, Sequence[str]]) -> tuple[dict[str, float], list[Phrase]]:
        """The type size of each paper that has its own, given all the `ids` of each; and who was not found."""
        sizes, warnings = {}, []
        for typed, size in self.own_sizes.items():
            alike = [paper for paper, own in ids.items() if loose_id(typed) in map(loose_id, own)]
            if len(found := [typed] if typed in ids else alike) == 1:
                sizes[found[0]] = size
            else:
                warnings.append(say("unknown_student", id=typed, hint=suggestion(typed, alike or ids)))
        return sizes, warnings

    def masthead(self, language: str, pictures: Mapping[str, Image]) -> Masthead | None:
        lines = [self.line(key, language) for key in ("institution", "course", "date", "duration")]
        return Masthead(pictures.get(self.logo), *lines) if self.logo or any(lines) else None

    def blocks(self, text: Phrase | None, language: str, pictures: Mapping[str, Image]) -> tuple[Block, ...]:
        """The header or the instructions."""
        if text and self.doubt and text is self.instructions:
            return (Paragraph((" ".join(text.template(language).split()),)),)
        return FixedText(text, pictures).blocks(language)


def settings_from(table: Mapping[str, Any]) -> PaperSettings:
    lines = {
        key: Phrase({language: " ".join(text.split()) for language, text in texts.items()})
        for key, limit in LONGEST_LINES.items()
        if (texts := _texts(table, key, limit))
    }
    long = {key: _texts(table, key, LONGEST_MARKDOWN) for key in ("instructions", "header")}
    try:
        instructions, doubt = markdown_at(long, "instructions"), None
    except Refusal as refusal:
        instructions, doubt = Phrase(long["instructions"]), say("printed_as_typed", why=refusal.phrase)
    if not isinstance(logo := table.get("logo", ""), str):
        raise invalid(say("needs_logo"), "logo")
    header = markdown_at(long, "header", placeholders=False)
    if not isinstance(has_sheet := table.get("answer_sheet", False), bool):
        raise invalid(say("needs_true_or_false"), "answer_sheet")
    font_size = _font_size(table) or FONT_POINTS
    return PaperSettings(lines, instructions, header, logo, font_size, _own_sizes(table), doubt, has_sheet)


def _texts(table: Mapping[str, Any], key: str, limit: int) -> dict[str, str]:
    """A date or a number that was not put in quotes is a text too."""
    raw = table.get(key, {})
    if type(raw) is date:
        return {language: _in_words(raw, language) for language in LANGUAGES}
    texts = in_each_language({key: raw if isinstance(raw, Mapping) else str(raw)}, key)
    if any(len(text) > limit for text in texts.values()):
        raise invalid(say("text_too_long", key=key, limit=limit), key)
    return {language: text for language, text in texts.items() if text.strip()}


def _in_words(day: date, language: str) -> str:
    month = say("months").text(language).split()[day.month - 1]
    return say("date", day=str(day.day), month=month, year=str(day.year)).text(language)


def _font_size(table: Mapping[str, Any]) -> float | None:
    if "font_size" not in table:
        return None
    typed = re.fullmatch(
        r"\s*([0-9]{1,2}(?:[.,][0-9]+)?)\s*(?:pts?\.?|points?|puntos)?\s*", str(table["font_size"]).lower()
    )
    if not (typed and SMALLEST_TYPE <= (size := float(typed[1].replace(",", "."))) <= LARGEST_TYPE):
        raise invalid(say("bad_font_size", least=SMALLEST_TYPE, most=LARGEST_TYPE), "font_size")
    return FONT_POINTS if size == 11 else size


def _own_sizes(table: Mapping[str, Any]) -> dict[str, float]:
    sizes = {}
    for id, row in table_at(table, "students").items():
        try:
            only_keys(row if isinstance(row, Mapping) else {}, ("font_size",))
            if not (isinstance(row, Mapping) and (size := _font_size(row))):
                raise invalid(say("needs_student"), "students")
        except Refusal as refusal:
            raise refusal.at(f'students."{id}"') from None
        sizes[id.strip()] = size
    return sizes
