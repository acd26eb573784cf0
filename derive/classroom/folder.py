"""An exam's output folder, which changes only once a run has made everything."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path

from derive.classroom.key import is_held_in
from derive.classroom.manifest import MANIFEST, say
from derive.errors import invalid
from derive.writers.save import cannot_write

_DRAFT = ".unfinished"
# What derive writes. Only these are moved out of a folder that also holds the teacher's own work.
_OUTPUTS = {MANIFEST, "papers", "solutions", "papers.pdf", "key.csv", "key.xlsx", "moodle.xml", "qti.zip"}
_OUTPUTS |= {"feedback", "marks.csv", "marks.xlsx", "slips.csv", "slips.xlsx"}


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise cannot_write(path, error) from error


@dataclass(frozen=True)
class Draft:
    """Files on their way into `folder`."""

    folder: Path

    @property
    def _place(self) -> Path:
        return self.folder / _DRAFT

    def write(self, name: str, data: bytes) -> None:
        with _writing(self.folder / name):
            (self._place / name).parent.mkdir(exist_ok=True)
            with (self._place / name).open("wb") as file:
                file.write(data)
                if name == MANIFEST:
                    file.flush()
                    os.fsync(file.fileno())

    def read(self, name: str) -> bytes:
        return (self._place / name).read_bytes()

    def _names(self) -> list[Path]:
        return [path.relative_to(self._place) for path in self._place.rglob("*") if path.is_file()]

    def spare_strangers(self) -> Path | None:
        """In a folder with no record of an earlier run, move aside whatever has the name of a new file."""
        names = [name for name in self._names() if os.path.lexists(self.folder / name)]
        return set_aside(self.folder, names, self.folder / "exam") if names else None

    def spare_keys(self) -> Path | None:
        """Move aside a key that holds what the new one lacks: teachers type their students' answers into it."""
        names = [
            name for name in ("key.csv", "key.xlsx") if (self._place / name).exists() and (self.folder / name).exists()
        ]
        names = [name for name in names if not is_held_in(self.folder / name, self._place / name)]
        return set_aside(self.folder, names, self.folder / "key") if names else None

    def publish(self) -> None:
        """The manifest goes first, so that no paper is ever in the folder without its record."""
        for name in sorted(self._names(), key=lambda name: (str(name) != MANIFEST, name)):
            with _writing(self.folder / name):
                (self.folder / name).parent.mkdir(exist_ok=True)
                os.replace(self._place / name, self.folder / name)

    def move_aside(self, inputs: Iterable[Path]) -> Path | None:
        """Move an earlier run to the first free `NAME.old-N`. Where the run's `inputs` live there too, they stay."""
        if not (self.folder / MANIFEST).exists():
            return None
        folder = self.folder.resolve()
        is_shared = any(path.resolve().is_relative_to(folder) for path in (Path(), *inputs))
        stem = self.folder / "exam" if is_shared else os.path.normpath(self.folder)
        names = [path.name for path in folder.iterdir() if path.name != _DRAFT]
        names = [name for name in names if name in _OUTPUTS or not is_shared]
        # The manifest goes last, for the reason that it comes first.
        return set_aside(folder, sorted(names, key=lambda name: name == MANIFEST), stem)


def set_aside(folder: Path, names: Iterable[str | Path], stem: str | Path) -> Path:
    """Move these entries of the folder, in order, to the first free `STEM.old-N`."""
    aside = next(path for n in count(1) if not os.path.lexists(path := Path(f"{stem}.old-{n}")))
    with _writing(aside):
        for name in names:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder / name, aside / name)
    return aside


@contextlib.contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    """Holds the folder against other runs. Whatever is not published is cleared away, as is a killed run's draft."""
    with _writing(folder):
        made = list(takewhile(lambda path: not path.exists(), (folder, *folder.parents)))
        folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        try:
            shutil.rmtree(folder / _DRAFT, ignore_errors=True)
            with _writing(folder):
                (folder / _DRAFT).mkdir()
            yield Draft(folder)
        finally:
            shutil.rmtree(folder / _DRAFT, ignore_errors=True)
            with contextlib.suppress(OSError):
                for path in made:
                    path.rmdir()


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lifts the lock when the process ends, however it ends."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with _writing(folder):
        handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise invalid(say("folder_busy")).at(folder) from None
        except OSError:
            pass  # Some network drives have no locks.
        yield
    finally:
        os.close(handle)
