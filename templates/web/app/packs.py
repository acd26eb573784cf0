"""Runs in the app's worker. It unpacks the engine, and fetches any other pack when a module of it is first imported."""

import gc
import importlib.machinery
import importlib.util
import io
import json
import marshal
import os
import sys
from collections.abc import Callable
from typing import Any

from compression import zstd

SITE = "/lib/python{}.{}/site-packages".format(*sys.version_info)
OWN_FOLDER = "/home/own"


class PackUnreachable(BaseException):
    """No `except` in the engine may take it for a fault of the problem, and go on to other numbers."""


class Engine:
    """`download` returns a pack's bytes, or nothing if they cannot be had."""

    def __init__(self, root: str, build: str, has_own: bool, download: Callable[[str], Any]) -> None:
        gc.set_threshold(200_000)
        self.has_own, self.unpacked = has_own, set()
        self.download: Callable[[str], Any] | None = download
        self.unpack("derive")
        with open(f"{SITE}/packs.index", "rb") as file:
            self.index = marshal.load(file)
        sys.meta_path.insert(0, self)
        self.unpack_own()
        from derive.web.browser.bridge import AppBridge

        self.bridge = AppBridge(root, build, OWN_FOLDER if has_own else None)

    def is_worth_saving(self) -> bool:
        """Whether Python's memory has done the slow imports, and holds no library that it could not link again."""
        return "sympy" in self.unpacked and self.unpacked.isdisjoint(("numpy", "typst"))

    def detach(self) -> None:
        """Lets go of everything in JavaScript, which saved memory cannot hold."""
        self.download = None
        gc.collect()

    def resume(self, download: Callable[[str], Any]) -> None:
        """After memory is restored, for the files are no part of it."""
        self.download = download
        for pack in list(self.unpacked):
            self.unpack(pack)
        self.unpack_own()

    def unpack_own(self) -> None:
        if self.has_own:
            import zipfile

            zipfile.ZipFile(io.BytesIO(self.bytes_of("own"))).extractall(OWN_FOLDER)

    def bytes_of(self, pack: str) -> bytes:
        if not (data := self.download and self.download(pack)):
            raise PackUnreachable(pack)
        return data.to_bytes()

    def unpack(self, pack: str) -> None:
        files = marshal.loads(zstd.decompress(self.bytes_of(pack)))
        for folder in {os.path.dirname(name) for name in files}:
            os.makedirs(f"{SITE}/{folder}", exist_ok=True)
        for name, data in files.items():
            with open(f"{SITE}/{name}", "wb", buffering=0) as file:
                file.write(data)
        self.unpacked.add(pack)
        importlib.invalidate_caches()

    def find_spec(self, module: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        if module not in self.index:
            return None
        pack, name = self.index[module]
        if pack not in self.unpacked:
            self.unpack(pack)
        return importlib.util.spec_from_file_location(module, f"{SITE}/{name}")

    def answer(self, request: str, body: Any, report: Callable[[str], object]) -> tuple[str, bytes]:
        try:
            head, content = self.bridge.answer(json.loads(request), body.to_bytes(), report)
        except PackUnreachable as error:
            head, content = {"unreachable": str(error)}, b""
        return json.dumps(head), content
