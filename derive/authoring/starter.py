"""A commented exercise for an author to start from: the library's simplest one for the model, or else a made-up one."""

from __future__ import annotations

import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from derive.authoring.guessing import made_up
from derive.errors import invalid, suggestion
from derive.files import decoded, read_toml
from derive.models.folders import is_file_name, read_models
from derive.models.model import Model
from derive.problems.models import model_named
from derive.problems.own_topics import exercises_for
from derive.resources import TEMPLATES
from derive.solution.derivation import SymbolicView
from derive.text.phrases import Words
from derive.topics import all_models, built_in, topic_models
from derive.writers.plain import plain_text

say = Words(__file__, "starter.toml")
EXAMPLE_MODELS = TEMPLATES / "models"
_WIDTH = 110
_EXPLAINED = ("model", "find", "require", "[draw]", "[given]", "[statement]", "[[parts]]")


def example_models() -> list[str]:
    return sorted(path.name.removesuffix("-exercise.toml") for path in EXAMPLE_MODELS.glob("*-exercise.toml"))


def starter_files(path: Path, model_name: str, language: str) -> dict[Path, str]:
    """The exercise to write at `path`, and before it the model file, if that is one of the shipped examples."""
    files = {}
    if model_name in example_models():
        source = EXAMPLE_MODELS / f"{model_name}.toml"
        copy = f"{model_name}-model.toml" if path.name == source.name else source.name
        files[path.with_name(copy)] = _text_of(source)
        model = model_named(copy, {copy: read_toml(source)})
        text = _text_of(EXAMPLE_MODELS / f"{model_name}-exercise.toml").replace(f'"{source.name}"', f'"{copy}"')
    elif own := read_models([model_name], Path()):
        model = model_named(model_name, own)
        text = _for_own_model(model, own, path, language)
    elif known := built_in(model_name):
        model, text = known, _simplest(known)
    else:
        names = [*(model.name for model in all_models()), *example_models()]
        raise invalid(say("unknown_model", name=model_name[:80], hint=suggestion(model_name, names)), "model")
    return files | {path: "\n".join(_commented(text, model, path, language)) + "\n"}


def starter_exam(path: Path, language: str) -> dict[Path, str]:
    """Its seed is its name, so that two exams made from it draw different numbers."""
    name = re.sub(r'["\\\s]+', "-", "".join(filter(str.isprintable, path.stem)))[:100]
    return {path: _text_of(TEMPLATES / "starters" / f"exam-{language}.toml").replace("NAME", name)}


def starter_topic(folder: Path, language: str) -> dict[Path, str]:
    """A band brake, with a verdict, a slip, a derivation and an exercise."""
    if not re.fullmatch(r"[\w-]+", folder.name) or topic_models(folder.name):
        raise invalid(say("bad_topic_name")).at(folder)

    def comment(mark: re.Match[str]) -> str:
        return "\n".join(_comment(say(mark[1], name=folder.name).text(language)))

    source = TEMPLATES / "starters" / "topic"
    return {
        folder / "topic.toml": re.sub(r"(?m)^# @(\w+)$", comment, _text_of(source / "topic.toml")),
        folder / "exercises/winch.toml": _text_of(source / "exercises/winch.toml").replace("NAME", folder.name),
    }


def _text_of(path: Path) -> str:
    return decoded(path.read_bytes()).replace("\r\n", "\n")


def _for_own_model(model: Model, own: Mapping[str, Any], path: Path, language: str) -> str:
    """A topic's own simplest exercise, if it has one that needs no picture; or else a made-up one."""
    reference = model.name
    if is_file_name(reference):
        reference = Path(os.path.relpath(reference, path.parent)).as_posix()
        own = {reference: own[model.name]}
    elif read_models([reference], path.parent) != own:
        raise invalid(say("not_beside", name=reference, topic=model.catalogue.name), "model").at(path)
    elif exercises_for(model, Path()) and "![" not in (text := _simplest(model)):
        return text
    base: Model | None = model
    while base and not base.catalogue.is_installed:
        base = base.base
    text = made_up(model, own, reference, tomllib.loads(_simplest(base)) if base else {})
    return text.replace("[given]\n", f"[given]\n# {say('guessed').text(language)}\n", 1)


def _simplest(model: Model) -> str:
    texts = [_text_of(entry.path) for entry in exercises_for(model, Path())]
    if not texts:
        raise invalid(say("no_example", name=model.name), "model")
    return min(texts, key=_difficulty)


def _difficulty(text: str) -> tuple[int, ...]:
    """An author starts from drawn numbers, with no letters, open questions or pictures."""
    is_special = bool(re.search(r"\b(in_terms_of|letter|answer|derivation|sketch|options)(\.\w+)? =|!\[", text))
    return is_special, text.count("model = "), "[[parts]]" in text, "[draw]" in text, len(text)


def _comment(words: str) -> list[str]:
    lines = (textwrap.wrap(line, _WIDTH, break_on_hyphens=False) for line in words.splitlines())
    return [f"# {line}" for wrapped in lines for line in wrapped]


def _commented(text: str, model: Model, path: Path, language: str) -> Iterator[str]:
    letters = SymbolicView(model.catalogue, language, {})
    yield from _comment(say("opening", path=path.name).text(language))
    yield ""
    section, explained = "", set()
    for line in re.sub(r"(?m)^covers = \[[^\]]*\]\n", "", text).splitlines():
        key = line.partition(" = ")[0]
        section = line if line.startswith("[") else section
        if key in _EXPLAINED and key not in explained and (key == section or not section):
            explained.add(key)
            yield from _comment(say(key.strip("[]")).text(language))
        if section == "[given]" and key in model.quantities:
            label = plain_text(letters.label(key))
            line = f"{line:64}  # {label}" if label != key.replace("_", " ") else line
        yield line
    for key in ("require", "[statement]"):
        if key not in explained:
            yield from ("", *_comment(say("without_" + key.strip("[]")).text(language)))
    others = [name for name in (*model.quantities, *model.inputs) if not re.search(rf"\b{name}\b", text)]
    if others:
        yield from ("", *_comment(say("others", names=", ".join(others), model=model.name).text(language)))
