"""The Python of an installed topic: figures, and algorithms that are no equation. A teacher's files never run any."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import Any

from derive.models.keys import Keys, say
from derive.models.scope import Rule


def read_function(keys: Keys, key: str) -> Callable[[], Callable[..., Any]]:
    """`module.function` of the topic. The module is imported only when the function is wanted."""
    catalogue, path = keys.contents.catalogue, keys.text(key)
    if not catalogue.is_installed:
        raise keys.wrong(key, say("runs_no_code"))
    if not re.fullmatch(r"\w+(\.\w+)+", path):
        raise keys.wrong(key, say("needs_function"))
    function = partial(_imported, f"derive.topics.{catalogue.name}.{path}")
    keys.later(key, function)
    return function


@cache
def _imported(path: str) -> Callable[..., Any]:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def read_code(keys: Keys) -> Rule:
    """The function is handed the sheet, or the scope if it is `scoped`.

    `uses` lists the laws that it evaluates, and `draws` its figures.
    """
    keys.only("code", "scoped", "uses", "draws")
    function = read_function(keys, "code")
    for law in keys.texts("uses"):
        keys.law("uses", law)
    for figure in keys.texts("draws"):
        keys.listed("draws", "words", f"figure_{figure}")
        keys.contents.figures[figure] = keys.contents.catalogue.say(f"figure_{figure}")
    is_scoped = keys.flag("scoped")
    return lambda scope: function()(scope if is_scoped else scope.sheet)
