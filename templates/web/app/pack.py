"""Runs in Pyodide at build time. It tries the pages, sees which modules they import, and packs each with its like.

A module that was imported is packed compiled, and any other as source. A pack is a marshalled table of files.
"""

import hashlib
import importlib.machinery
import importlib.util
import marshal
import sys
import types
import uuid
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from compression import zstd

RUNTIME, OUT, SOURCE = Path("/runtime"), Path("/work/out"), Path("/work/source")
STDLIB = next(Path("/lib").glob("python3*.zip"))
UNUSED = {"tests", "benchmarks", "bin", "share", "__pycache__", "f2py", "include", "_pyinstaller", "_examples"}
NO_CODE = {".pyi", ".h", ".c", ".pxd", ".a", ".typed", ".pyd", ".lock"}
SELDOM = tuple(
    f"derive.{name}." for name in ("authoring", "classroom", "scanning", "writers", "layout", "web", "problems.letters")
)
CODECS = {f"encodings.{name}" for name in ("ascii", "cp437", "idna", "latin_1", "utf_8_sig")}
OWN_PACKS = {"mpmath": "sympy", "sympy": "sympy"}


def try_pages() -> None:
    from derive.web import library
    from derive.web.browser.bridge import AppBridge

    bridge = AppBridge("/", "")
    first = {entry.topic: entry for entry in reversed(library.catalogue().values())}.values()
    addresses = ["", "solve", "exam", *(f"solve?exercise={entry.name}" for entry in first)]
    addresses += [page for entry in list(first)[:1] for page in (f"practice/{entry.name}", f"theory/{entry.model}")]
    for address in addresses:
        head, _ = bridge.answer({"address": address})
        if head["status"] >= 400:
            raise RuntimeError(f"/{address} answers {head['status']} under Pyodide")
        if place := dict(head["headers"]).get("Location"):
            addresses.append(place)


def files() -> Iterator[tuple[str, bytes, bool]]:
    """Each with its path from site-packages, and whether it is of the standard library."""
    with zipfile.ZipFile(STDLIB) as archive:
        yield from ((name, archive.read(name), True) for name in archive.namelist() if not name.endswith("/"))
    for root in (SOURCE, RUNTIME / "packages", RUNTIME / "compiled"):
        for folder, folders, names in root.walk():
            is_ours = root == SOURCE
            folders[:] = sorted(each for each in folders if is_ours or not (each in UNUSED or each.endswith("-info")))
            for path in (folder / name for name in sorted(names)):
                is_native = path.suffix == ".so" and root.name != "compiled"
                if is_ours or not (path.suffix in NO_CODE or is_native):
                    yield str(path.relative_to(root)), path.read_bytes(), False


def cached(key: bytes, make: Callable[[], bytes]) -> bytes:
    path = RUNTIME / "made" / hashlib.sha1(key).hexdigest()
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        (new := path.with_name(uuid.uuid4().hex)).write_bytes(make())
        new.replace(path)
    return path.read_bytes()


def compiled(name: str, source: bytes) -> bytes:
    header = importlib.util.MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)  # never checked against a source
    return cached(f"{name}:".encode() + source, lambda: header + marshal.dumps(compile(source, name, "exec", 0, True)))


def code_of(loader: importlib.machinery.SourceFileLoader, source: bytes, path: str, *_: object) -> types.CodeType:
    """Stands in for the importer's compiler, so that nothing is compiled twice."""
    return marshal.loads(compiled(path.split("/", 3)[3], source)[16:])


def module_of(name: str) -> str:
    return name.partition(".")[0].removesuffix("/__init__").replace("/", ".")


def main() -> None:
    sys.path += [str(SOURCE), str(RUNTIME / "packages"), str(RUNTIME / "compiled")]
    importlib.machinery.SourceFileLoader.source_to_code = code_of
    try_pages()
    usual = set(sys.modules)
    for name in ("numpy", "openpyxl", "pypdf", "pylatex", "derive.classroom.setting.run"):
        importlib.import_module(name)
    later = set(sys.modules)

    packs: dict[str, dict[str, bytes]] = defaultdict(dict)
    for name, data, is_standard in files():
        module, package = module_of(name), name.partition("/")[0]
        is_code = name.endswith(".py")
        if package == "derive":
            pack = "derive-more" if is_code and module not in usual and module.startswith(SELDOM) else "derive"
        elif is_standard:
            pack = "stdlib" if module in usual or module in CODECS else "stdlib-more"
        elif package in ("numpy", "typst"):
            pack = package
        elif module in usual or (package in usual and not is_code):
            pack = OWN_PACKS.get(package, "derive")
        else:
            pack = f"{OWN_PACKS.get(package, package)}-more" if package in usual else package
        if is_code and (module in later or package == "derive"):
            name, data = name + "c", compiled(name, data)
        packs[pack][name] = data

    start = packs.pop("stdlib") | {"derive_packs.pyc": compiled("packs.py", Path("/tools/packs.py").read_bytes())}
    with zipfile.ZipFile(OUT / "stdlib", "w") as archive:
        for name, data in sorted(start.items()):
            archive.writestr(zipfile.ZipInfo(name), data)
    index = {
        module_of(name): (pack, name)
        for pack, held in packs.items()
        for name in held
        if pack != "derive" and name.endswith((".py", ".pyc"))
    }
    packs["derive"]["packs.index"] = marshal.dumps(index, 2)
    for pack, held in packs.items():
        whole = marshal.dumps(held, 2)
        level = {"typst": 9, "derive": 18, "sympy": 18}.get(pack, 9)
        (OUT / pack).write_bytes(cached(whole, lambda: zstd.compress(whole, level)))  # noqa: B023


main()
