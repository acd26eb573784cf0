"""All wording exists in both languages, with the same placeholders, and its maths can be printed."""

import tomllib
from pathlib import Path

import pytest

import derive
from derive.latex_maths.parse import parse
from derive.text.inline import Math
from derive.text.phrases import PLACEHOLDER, Phrase

PACKAGE = Path(derive.__file__).parent


def phrases(table, place=""):
    if isinstance(table, dict) and isinstance(table.get("en", table.get("es")), str):
        yield place, table
    for key, item in table.items() if isinstance(table, dict) else enumerate(table) if isinstance(table, list) else ():
        yield from phrases(item, f"{place}.{key}")


@pytest.mark.parametrize("path", sorted(PACKAGE.rglob("*.toml")), ids=lambda path: str(path.relative_to(PACKAGE)))
def test_catalogue(path):
    for place, entry in phrases(tomllib.loads(path.read_text(encoding="utf-8"))):
        assert "en" in entry and "es" in entry, place
        names = set(PLACEHOLDER.findall(entry["en"]))
        assert names == set(PLACEHOLDER.findall(entry["es"])), place
        for language in ("en", "es"):
            for item in Phrase(entry, dict.fromkeys(names, Math("x"))).inlines(language):
                if isinstance(item, Math):
                    parse(item.latex)
