"""A commented exercise for an author to start from: the library's simplest one for the model, or else a made-up one."""

from __future__ import annotations

import json
import math
import os
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from derive.errors import Refusal, invalid, suggestion
from derive.files import read_toml
from derive.planner.model import Model, solve
from derive.problems.draws import hashed
from derive.problems.exercise import exercise_from
from derive.problems.expressions import as_typed
from derive.problems.library import entries
from derive.problems.models import model_named
from derive.problems.variants import draw
from derive.quantities.digits import significant
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.relations.quantity import Quantity
from derive.resources import TEMPLATES
from derive.solution.derivation import SymbolicView
from derive.text.phrases import Words
from derive.topics import all_models, built_in
from derive.writers.plain import plain_text

say = Words(__file__, "starter.toml")
EXAMPLE_MODELS = TEMPLATES / "models"
_GUESSES = 40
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
    elif model_name.endswith(".toml"):
        table = read_toml(Path(model_name))
        model = model_named(model_name, {model_name: table})
        text = _made_up(model, table, Path(os.path.relpath(model_name, path.parent)).as_posix())
        text = text.replace("[given]\n", f"[given]\n# {say('guessed').text(language)}\n", 1)
    elif known := built_in(model_name):
        model, text = known, _simplest(model_name)
    else:
        names = [*(model.name for model in all_models()), *example_models()]
        raise invalid(say("unknown_model", name=model_name[:80], hint=suggestion(model_name, names)), "model")
    return files | {path: "\n".join(_commented(text, model, path, language)) + "\n"}


def starter_exam(path: Path, language: str) -> dict[Path, str]:
    """Its seed is its name, so that two exams made from it draw different numbers."""
    name = re.sub(r'["\\\s]+', "-", "".join(filter(str.isprintable, path.stem)))[:100]
    return {path: _text_of(TEMPLATES / "starters" / f"exam-{language}.toml").replace("NAME", name)}


def _text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _simplest(model: str) -> str:
    texts = [_text_of(entry.path) for entry in entries() if model in entry.models]
    if not texts:
        raise invalid(say("no_example", name=model), "model")
    return min(texts, key=lambda text: (text.count("model = "), "[[parts]]" in text, "[draw]" in text, len(text)))


def _commented(text: str, model: Model, path: Path, language: str) -> Iterator[str]:
    def comment(words: str) -> list[str]:
        lines = (textwrap.wrap(line, _WIDTH, break_on_hyphens=False) for line in words.splitlines())
        return [f"# {line}" for wrapped in lines for line in wrapped]

    letters = SymbolicView(model.catalogue, language, {})
    yield from comment(say("opening", path=path.name).text(language))
    yield ""
    section, explained = "", set()
    for line in re.sub(r"(?m)^covers = \[[^\]]*\]\n", "", text).splitlines():
        key = line.partition(" = ")[0]
        section = line if line.startswith("[") else section
        if key in _EXPLAINED and key not in explained and (key == section or not section):
            explained.add(key)
            yield from comment(say(key.strip("[]")).text(language))
        if section == "[given]" and key in model.quantities:
            label = plain_text(letters.label(key))
            line = f"{line:64}  # {label}" if label != key.replace("_", " ") else line
        yield line
    for key in ("require", "[statement]"):
        if key not in explained:
            yield from ("", *comment(say("without_" + key.strip("[]")).text(language)))
    others = [name for name in (*model.quantities, *model.inputs) if not re.search(rf"\b{name}\b", text)]
    if others:
        yield from ("", *comment(say("others", names=", ".join(others), model=model.name).text(language)))


def _made_up(model: Model, table: Mapping[str, Any], reference: str) -> str:
    """For a teacher's own model: `typical` values, or else guesses, are tried until some work."""
    base = tomllib.loads(_simplest(table["extends"])) if "extends" in table else {}
    kept = {key: base[key] for key in ("draw", "given") if key in base}
    start = draw(exercise_from(base)).table["given"] if base else {}
    failure = None
    for attempt in range(_GUESSES):
        try:
            given, find = _question(model, table.get("quantities", {}), start, attempt)
            lines = [f"model = {_toml(reference)}", f"find = {_toml(find)}"]
            for key in ("draw", "given"):
                values = {**kept.get(key, {}), **(given if key == "given" else {})}
                lines += ["", f"[{key}]", *(f"{_key(n)} = {_toml(raw)}" for n, raw in values.items())] if values else []
            text = "\n".join(lines)
            draw(exercise_from(tomllib.loads(text) | {"models": {reference: table}}))
        except Refusal as refusal:
            failure = failure or refusal
        else:
            return text
    raise invalid(say("no_values", cause=failure and failure.phrase), "model").at(model.name)


def _question(
    model: Model, own: Mapping[str, Any], start: Mapping[str, Any], attempt: int
) -> tuple[dict[str, Any], list[str]]:
    """Draws for quantities until the rest follow. Those that stand alone on the left of an equation are given last."""
    results = {law.left.name for law in model.laws if law.left.op == "name"}
    typed = [name for name in own if "default" not in own[name]]
    typed.sort(key=lambda name: hashed(attempt, name) if attempt % 2 else 0)
    values, draws, find = dict(start), {}, []
    for name in sorted(typed, key=lambda name: ("typical" not in own[name], name in results)):
        try:
            solve(model, values, (name,))
            find.append(name)
        except Refusal as refusal:
            if refusal.kind != "underdetermined":
                raise
            values[name], draws[name] = _guess(model.catalogue.quantity(name), own[name].get("typical"), attempt)
    return {name: draws[name] for name in own if name in draws}, find or list(solve(model, values, ()).asked[-3:])


def _guess(quantity: Quantity, typical: Any, attempt: int) -> tuple[Any, Any]:
    """A value, and a draw that starts from it."""
    unit, limits = quantity.unit, quantity.range
    dice = hashed(quantity.name, attempt)
    number = (2 + dice % 7) * 10.0 ** (dice // 7 % 3 - 1 if attempt > 5 else 0)
    low, high = limits.low / unit.size, limits.high / unit.size
    if typical is not None:
        number = read(typical, unit).number
    elif not low < number < 2 * number < high:
        low = low if math.isfinite(low) else high - 10 * number
        number = float(significant(low + min(high - low, 10 * number) * (2 + dice % 4) / 10, 2))
    if quantity.form == "phasor":
        options = [f"{as_typed(Measure(number * unit.size, unit))} @ {angle} deg" for angle in range(15, 360, 45)]
        return options[0], {"choose": options}
    step = float(significant(min(abs(number) or 1, high - number) / 10 or 1, 1))
    if quantity.form == "integer":
        number, step = math.ceil(number), math.ceil(step)
    first, last, size = (as_typed(Measure(each * unit.size, unit)) for each in (number, number + 5 * step, step))
    return first, {"from": first, "to": last, "step": size}


def _key(name: str) -> str:
    return tomli_w.dumps({name: 0}).rpartition(" = ")[0]


def _toml(raw: Any) -> str:
    """On one line, as a person writes a draw."""
    if isinstance(raw, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in raw.items()) + " }"
    return f"[{', '.join(map(_toml, raw))}]" if isinstance(raw, list) else json.dumps(raw, ensure_ascii=False)
