"""The shape of the source, as far as `lint-imports` does not hold it."""

import ast
import re
from collections import defaultdict
from pathlib import Path

import grimp

import derive

PACKAGE = Path(derive.__file__).parent


def test_no_two_classes_share_a_name():
    places = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name.lstrip("_")].append(path.relative_to(PACKAGE).as_posix())
    assert places["Refusal"] == ["errors.py"]
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def test_no_package_imports_in_a_circle_with_its_own_modules():
    """The contract on circles compares siblings, and so never sees an `__init__.py`."""
    graph = grimp.build_graph("derive", cache_dir=None)
    packages = [module for module in graph.modules if graph.find_children(module)]
    assert "derive.cli" in packages
    circles = [
        (package, *chain)
        for package in packages
        for imported in graph.find_modules_directly_imported_by(package)
        if (chain := graph.find_shortest_chain(imported, package))
    ]
    assert circles == []


def test_only_the_sheet_and_the_view_reach_the_state_behind_them():
    reaching = {
        path.relative_to(PACKAGE).parent.as_posix()
        for path in PACKAGE.rglob("*.py")
        if re.search(r"\._(state|resume)\b", path.read_text(encoding="utf-8"))
    }
    assert reaching - {"web"} == {"planner", "solution"}
