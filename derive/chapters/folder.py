"""The folder `chapter` of a topic, built in or a teacher's: its text in each language, and `chapter.toml`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from derive.chapters.notation import CourseNotation
from derive.chapters.script import Directive, Passage, Script, read_script, references_in, say
from derive.errors import invalid, suggestion
from derive.files import LARGEST_FILE, check_maths, decoded, names_at, only_keys, read_toml, table_at, texts_at
from derive.models.checking.shapes import at
from derive.models.folders import is_file_name, topic_folder
from derive.models.model import Model
from derive.problems.diagrams import FOLDER, SETTINGS
from derive.problems.own_topics import own_topic
from derive.problems.wording import names_from
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import derivation
from derive.relations.law import Law
from derive.relations.symbols import as_symbol
from derive.resources import TOPICS
from derive.text.phrases import LANGUAGES, Phrase
from derive.topics import topic_models

_KEYS = ("place", "examples", "order", "figures", "tables", "symbols", "gives_definitions")


@dataclass(frozen=True, eq=False)
class ChapterFolder:
    """That of the topic in the folder `topic`, which has these `models`. Its files are read when first wanted."""

    topic: Path
    models: tuple[Model, ...]

    @property
    def path(self) -> Path:
        return self.topic / FOLDER

    @property
    def catalogue(self) -> Catalogue:
        return self.models[0].catalogue

    def catalogue_with(self, section: str, name: str) -> Catalogue | None:
        """Models that extend others have catalogues of their own."""
        return next((each.catalogue for each in self.models if name in each.catalogue.tables[section]), None)

    def catalogue_of(self, section: str, name: str) -> Catalogue:
        """That which has this law or quantity, which is otherwise refused."""
        if catalogue := self.catalogue_with(section, name):
            return catalogue
        hint = suggestion(name, {known: None for each in self.models for known in each.catalogue.tables[section]})
        raise invalid(say("unknown_law" if section == "laws" else "unknown_quantity", name=name[:80], hint=hint))

    def inside(self, path: Path) -> Path:
        if "\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.topic)):
            raise invalid(say("outside")).at(path)
        return path

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        path = self.path / SETTINGS
        table = read_toml(self.inside(path)) if os.path.isfile(path) else {}
        with at(path):
            only_keys(table, _KEYS)
            if type(table.get("place", 0)) not in (int, float):
                raise invalid(say("needs_place")).at("place")
            if not isinstance(table.get("gives_definitions", False), bool):
                raise invalid(say("needs_flag")).at("gives_definitions")
            names_at(table, "order")
            names_at(table, "examples")
            for key in ("figures", "tables"):
                with at(key):
                    for name in table_at(table, key):
                        table_at(table[key], name)
        return table

    @cached_property
    def symbols(self) -> dict[Law, CourseNotation]:
        """What some laws are written with, in place of the catalogue's."""
        rows, found = self.settings.get("symbols", []), dict[Law, CourseNotation]()
        with at(f"{self.path / SETTINGS}: symbols"):
            if not isinstance(rows, list) or not all(isinstance(row, dict) and "laws" in row for row in rows):
                raise invalid(say("needs_symbols"))
            for row in rows:
                own = texts_at({"symbols": {key: row[key] for key in row if key not in ("laws", "names")}}, "symbols")
                notation = CourseNotation(own, names=names_from(row))
                for name in (*own, *notation.names):
                    self.catalogue_of("quantities", name)
                for name, typed in own.items():
                    check_maths(as_symbol(typed), name)
                found |= {self.catalogue_of("laws", name).law(name): notation for name in names_at(row, "laws")}
        return found

    @cached_property
    def figures_left_out(self) -> list[str]:
        """Those that only Python could draw, in a topic that runs none."""
        undrawn = [name for model in self.models for name in model.figures_left_out]
        entries = {} if self.catalogue.is_installed else self.settings.get("figures", {})
        return [
            name
            for name, entry in entries.items()
            if "draw" in entry or ("model" in entry and entry.get("figure") in undrawn)
        ]

    @cached_property
    def scripts(self) -> dict[str, Script]:
        """By language. There may be none, where the folder only orders the topic's exercises."""
        paths = {language: self.path / f"{language}.md" for language in LANGUAGES}
        found = {language: self._script(path) for language, path in paths.items() if os.path.isfile(path)}
        if not found and (strays := sorted(self.path.glob("*.md"))):
            raise invalid(say("misnamed", names=[path.name for path in paths.values()])).at(strays[0])
        return found

    def script(self, language: str) -> Script:
        return self.scripts.get(language) or next(iter(self.scripts.values()))

    @property
    def title(self) -> Phrase | None:
        titles = {language: script.title for language, script in self.scripts.items() if script.title}
        return Phrase(titles) if titles else None

    @property
    def plain_introduction(self) -> dict[str, str]:
        """In each language, if it is all plain Markdown, and so can stand without the theory."""
        found = {}
        for language, script in self.scripts.items():
            match script.sections[0].items:
                case (Passage(text=text, is_heading=False),) if "{{" not in text and "![" not in text:
                    found[language] = text
        return found if len(found) == len(self.scripts) else {}

    def _script(self, path: Path) -> Script:
        try:
            with self.inside(path).open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except OSError:
            raise invalid(say("unreadable")).at(path) from None
        if len(data) > LARGEST_FILE:
            raise invalid(say("too_large", size=LARGEST_FILE // 10**6)).at(path)
        script = read_script(decoded(data), str(path))
        if "{{" in script.title:
            raise invalid(say("plain_title")).at(path)
        self._check_names(script)
        return script

    def _check_names(self, script: Script) -> None:
        laws = {name: None for model in self.models for name in model.catalogue.tables["laws"]}
        numbered: dict[str, None] = {}
        for directive in script.directives:
            with at(directive.place):
                self._check_directive(directive, laws)
                for name in dict.fromkeys((directive.name, *directive.laws)) if directive.kind != "about" else ():
                    if name in numbered:
                        raise invalid(say("set_twice", name=name))
                    numbered[name] = None
        for item in (item for section in script.sections for item in section.texts):
            for name in references_in(item.text):
                if name not in numbered and name not in laws:
                    hint = suggestion(name, numbered | laws)
                    raise invalid(say("unknown_reference", name=name[:80], hint=hint)).at(item.place)

    def _check_directive(self, directive: Directive, laws: Mapping[str, None]) -> None:
        name, keys = directive.name, [model.key for model in self.models]
        for law in directive.laws:
            self.catalogue_of("laws", law)
        if directive.kind == "about" and name not in keys:
            raise invalid(say("unknown_model", name=name[:80], hint=suggestion(name, keys)))
        if directive.kind in ("equation", "figure", "table") and name in laws:
            raise invalid(say("name_of_law", name=name))
        if directive.kind == "derive":
            if not (proof := derivation(self.catalogue_of("laws", name), name)):
                raise invalid(say("no_derivation", name=name))
            style = directive.style
            if (last := max(style.lines | style.display | style.inline, default=0)) > len(proof.lines):
                raise invalid(say("no_such_line", name=name, number=last, count=len(proof.lines)))


@cache
def built_in_chapter(topic: str) -> ChapterFolder:
    return ChapterFolder(TOPICS / topic, topic_models(topic))


def chapter_of(model: Model, beside: Path | None = None, root: Path | None = None) -> ChapterFolder | None:
    """The chapter that tells of the model, if one was written. A teacher's topic is sought `beside` a file."""
    name = model.name.partition(".")[0]
    if model.catalogue.is_installed:
        folder = built_in_chapter(name)
    elif beside and not is_file_name(model.name) and (path := topic_folder(name, beside)):
        folder = ChapterFolder(path, own_topic(path, root).models)
    else:
        return None
    return folder if model in folder.models and folder.scripts else None
