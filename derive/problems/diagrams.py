"""The diagrams that a built-in topic's chapter draws with code, and the laws to which they belong."""

from __future__ import annotations

import re
from functools import cache
from importlib import import_module

from derive.errors import invalid
from derive.files import names_at, read_toml, table_at
from derive.problems.wording import say
from derive.relations.catalogue import Catalogue
from derive.resources import TOPICS
from derive.solution.parts import Diagram

FOLDER, SETTINGS = "chapter", "chapter.toml"


def diagram_at(catalogue: Catalogue, path: str) -> Diagram:
    """`path` is `module.function`, within the topic."""
    assert catalogue.is_installed, "a teacher's topic runs no code"
    module, _, function = f"derive.topics.{catalogue.name}.{path}".rpartition(".")
    if not re.fullmatch(r"\w+(\.\w+)+", path) or not hasattr(import_module(module), function):
        raise invalid(say("no_function", name=path))
    return getattr(import_module(module), function)


def diagram_of(catalogue: Catalogue, law: str) -> Diagram | None:
    path = _paths_by_law(catalogue.name).get(law) if catalogue.is_installed else None
    return diagram_at(catalogue, path) if path else None


@cache
def _paths_by_law(topic: str) -> dict[str, str]:
    file = TOPICS / topic / FOLDER / SETTINGS
    entries = table_at(read_toml(file), "figures").values() if file.is_file() else ()
    return {law: entry["draw"] for entry in entries if "draw" in entry for law in names_at(entry, "laws")}
