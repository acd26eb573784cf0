"""The engine as a browser downloads it: Python, and derive with its packages, in packs that load when imported."""

from __future__ import annotations

import gzip
import json
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import derive
from derive.resources import TEMPLATES
from derive.web.browser.runtime import SOURCES, Tell, digest, fetched_runtime, program, run, say

# Progress is shown by the part, and some hosts refuse a large file.
_PART = 2_000_000
_NOT_IN_A_BROWSER = ("__pycache__", "cli", "digits.onnx")


@dataclass(frozen=True)
class PackedEngine:
    """`files` are named by their contents, so a browser keeps across builds those that stay the same.

    `packs` has each pack's files with their sizes.
    """

    files: dict[str, bytes]
    packs: dict[str, list[tuple[str, int]]]

    def add(self, pack: str, data: bytes) -> None:
        self.packs[pack] = []
        for start in range(0, len(data), _PART):
            part = data[start : start + _PART]
            self.files[name := f"{pack}-{digest(part)}.bin"] = part
            self.packs[pack].append((name, len(part)))


def packed_engine(tell: Tell) -> PackedEngine:
    node, runtime = program("node"), fetched_runtime(tell)
    sources = dict(_sources())
    tools = [(SOURCES / name).read_bytes() for name in ("pack.mjs", "pack.py", "packs.py")]
    version = digest(*tools, json.dumps(list(sources)).encode(), *sources.values())
    made = runtime / f"engine-{version}"
    if not made.is_dir():
        tell(say("packing"))
        _pack(node, runtime, sources, made)
    engine = PackedEngine({}, {})
    for path in sorted(made.iterdir()):
        engine.add(path.name, path.read_bytes())
    return engine


def _sources() -> Iterator[tuple[str, bytes]]:
    """By their paths in an installed package."""
    package = Path(derive.__file__).resolve().parent
    for folder, place in ((package, "derive"), (TEMPLATES, "derive/templates")):
        for path in sorted(folder.rglob("*")):
            inner = path.relative_to(folder)
            is_wanted = set(inner.parts).isdisjoint(_NOT_IN_A_BROWSER) and SOURCES not in path.parents
            if is_wanted and inner.parts[0] != "templates" and path.is_file():
                yield f"{place}/{inner.as_posix()}", path.read_bytes()


def _pack(node: str, runtime: Path, sources: dict[str, bytes], made: Path) -> None:
    """Only Pyodide's own Python can compile for it, so `pack.py` does the work there, under Node."""
    with TemporaryDirectory(dir=runtime) as temporary:
        work, pyodide = Path(temporary), runtime / "node_modules" / "pyodide"
        for name, data in sources.items():
            (work / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            (work / "source" / name).write_bytes(data)
        (out := work / "out").mkdir()
        run([node, SOURCES / "pack.mjs", runtime, work], "node")
        # The loader names a place to fetch packages from, which the app never does.
        loader = (pyodide / "pyodide.mjs").read_bytes().partition(b"//# sourceMappingURL")[0]
        before, _, rest = loader.partition(b"`https://")
        (out / "loader").write_bytes(before + b"`./`" + rest.partition(b"`")[2])
        lock = json.loads((pyodide / "pyodide-lock.json").read_bytes())
        (out / "lock").write_text(json.dumps({"info": lock["info"], "packages": {}}), encoding="utf-8")
        shutil.copy(pyodide / "pyodide.asm.mjs", out / "glue")
        shutil.copy(pyodide / "pyodide.asm.wasm", out / "python")
        for name in ("loader", "glue", "python", "stdlib"):
            (out / name).write_bytes(gzip.compress((out / name).read_bytes(), 8, mtime=0))
        for earlier in sorted(runtime.glob("engine-*"), key=lambda path: path.stat().st_mtime)[:-2]:
            shutil.rmtree(earlier, ignore_errors=True)
        if not made.is_dir():
            out.rename(made)


def licences(tell: Tell) -> bytes:
    """The notices of the packages that the app passes on."""
    runtime = fetched_runtime(tell)
    texts = [(SOURCES / "notice.txt").read_bytes()]
    for package in sorted(runtime.glob("*/*.dist-info")):
        for path in sorted(package.rglob("*")):
            if path.is_file() and any(word in path.name.upper() for word in ("LICEN", "COPYING", "NOTICE")):
                texts.append(f"==== {package.stem}: {path.name}\n\n".encode() + path.read_bytes())
    return b"\n\n".join(texts)
