"""How every command writes: a folder changes only once all is made, and only derive's own files are replaced."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path

from derive.errors import invalid, some
from derive.text.phrases import Phrase, Words
from derive.writers.changes import FileChanges, missing_folders, writing
from derive.writers.written import RECORD, Written, digest, read_written, written_bytes

say = Words(__file__, "drafts.toml")
UNFINISHED = ".derive-unfinished"
_LOCK = ".derive-lock"


@dataclass(frozen=True)
class MovedFiles:
    """What a run moved to `place`: files `changed` since derive wrote them, and those it has no record of writing."""

    place: Path
    changed: tuple[str, ...] = ()
    unrecorded: tuple[str, ...] = ()

    def warnings(self) -> list[Phrase]:
        return [
            say(key if len(names) > 1 else f"{key}_one", names=some(names), place=self.place)
            for key, names in (("changed", self.changed), ("unrecorded", self.unrecorded))
            if names
        ]


@dataclass
class Draft:
    """Files on their way into `folder`, by names such as `papers/001.pdf`. Worker processes may `write` too.

    `kind` is what the run makes, such as `exam` or `book`.
    """

    folder: Path
    kind: str
    _retired: list[str] = field(default_factory=list)
    _cleared: list[str] = field(default_factory=list)

    @property
    def _new(self) -> Path:
        return self.folder / UNFINISHED / "new"

    def write(self, name: str, data: bytes, durable: bool = False) -> None:
        """A `durable` file is on the disk itself before it replaces anything."""
        with writing(self.folder / name):
            (self._new / name).parent.mkdir(parents=True, exist_ok=True)
            with (self._new / name).open("wb") as file:
                file.write(data)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())

    def read(self, name: str) -> bytes:
        return (self._new / name).read_bytes()

    def entries(self) -> list[str]:
        """The files and subfolders that the folder holds."""
        return [path.name for path in self.folder.iterdir() if path.name not in (UNFINISHED, _LOCK)]

    def recorded(self, *kinds: str) -> list[str]:
        """The names of the files that earlier runs of these kinds wrote."""
        written = read_written(self.folder)
        return [name for kind in kinds for name in written.get(kind, ())]

    def retire(self, *patterns: str) -> None:
        """Files of earlier runs that match, and that this run does not write, leave the folder as if replaced.

        A `*` also spans subfolders, and matches only files on record. A plain name matches whoever wrote the file.
        """
        self._retired += patterns

    def set_aside(self, names: Iterable[str]) -> None:
        """These files and subfolders are moved aside, in this order, even if they are as derive wrote them."""
        self._cleared += names

    def publish(
        self,
        *,
        first: str = "",
        aside: Path | None = None,
        is_untouched: Callable[[str], bool] = lambda name: False,
        on_record: bool = True,
    ) -> MovedFiles | None:
        """Put everything in place, starting with `first`, or else leave the folder as it was.

        What must make way goes to the folder `ASIDE.old-N`, by default `KIND.old-N` within this one; but if `aside` is
        the run's one file, it stays a file: `press.old-1.pdf`. `is_untouched` may vouch for a file that the record
        lacks. Files that are not put `on_record` are the user's from the start.
        """
        written = read_written(self.folder)
        known = {name: own for files in written.values() for name, own in files.items()}
        paths = (path for path in self._new.rglob("*") if path.is_file())
        new = {path.relative_to(self._new).as_posix(): digest(path) for path in paths}
        is_lone = len(new) == 1 and aside == self.folder / min(new)
        place = _free_place(aside or self.folder / self.kind, is_lone)
        spared: dict[str, float] = {}

        def destination(name: str, held: str) -> Path:
            status = (self.folder / name).lstat()
            if held and (not status.st_size or (held == known[name] if name in known else is_untouched(name))):
                return self.folder / UNFINISHED / "old" / name
            spared[name] = status.st_mtime
            return place if is_lone else place / name

        with FileChanges() as changes:
            cleared = self._clear(changes, place)
            for name in self._outdated(written, new):
                with writing(self.folder / name):
                    changes.move(self.folder / name, destination(name, digest(self.folder / name)))
            for name in sorted(new, key=lambda name: (name != first, name)):
                with writing(target := self.folder / name):
                    if not os.path.lexists(target):
                        changes.move(self._new / name, target)
                    elif (held := digest(target)) != new[name]:
                        changes.replace(self._new / name, target, destination(name, held))
            if on_record:
                self._record(changes, written, new)
        self._tidy(new, known)
        # Of files that are on no record, the latest are the likeliest to hold somebody's work.
        unrecorded = sorted(set(spared) - set(known), key=lambda name: (-spared[name], name))
        changed = tuple(name for name in spared if name in known)
        return MovedFiles(place, changed, tuple(unrecorded)) if spared or cleared else None

    def _clear(self, changes: FileChanges, place: Path) -> list[str]:
        cleared = []
        for name in self._cleared:
            if os.path.lexists(self.folder / name):
                with writing(self.folder / name):
                    changes.move(self.folder / name, place / name)
                cleared.append(name)
        return cleared

    def _outdated(self, written: Written, new: Iterable[str]) -> list[str]:
        wild = [pattern for pattern in self._retired if "*" in pattern]
        names = {name for name in written.get(self.kind, ()) if any(fnmatchcase(name, each) for each in wild)}
        names |= set(self._retired).difference(wild)
        return [name for name in sorted(names.difference(new)) if (self.folder / name).is_file()]

    def _record(self, changes: FileChanges, written: Written, new: dict[str, str]) -> None:
        kept = {
            kind: {name: own for name, own in files.items() if name not in new and os.path.lexists(self.folder / name)}
            for kind, files in written.items()
        }
        self.write(RECORD, written_bytes(kept | {self.kind: kept.get(self.kind, {}) | new}))
        with writing(target := self.folder / RECORD):
            if os.path.lexists(target):
                changes.replace(self._new / RECORD, target, self.folder / UNFINISHED / "old" / RECORD)
            else:
                changes.move(self._new / RECORD, target)

    def _tidy(self, new: Iterable[str], known: Iterable[str]) -> None:
        """A file that came out the same is dated anew, for `make`; a subfolder that was emptied goes."""
        for name in new:
            with contextlib.suppress(OSError):
                if (self._new / name).exists():
                    os.utime(self.folder / name)
        for subfolder in sorted({parent for name in known for parent in Path(name).parents[:-1]}, reverse=True):
            with contextlib.suppress(OSError):
                (self.folder / subfolder).rmdir()


def _free_place(path: Path, is_file: bool) -> Path:
    stem, suffix = (path.with_suffix(""), path.suffix) if is_file else (path, "")
    return next(place for number in count(1) if not os.path.lexists(place := Path(f"{stem}.old-{number}{suffix}")))


@contextlib.contextmanager
def drafting(folder: Path, kind: str, wait: float = 1) -> Iterator[Draft]:
    """Holds the folder against other runs. Whatever is not published is cleared away, as is a killed run's draft."""
    with writing(folder):
        made = missing_folders(folder)
        folder.mkdir(parents=True, exist_ok=True)
    try:
        with _locked(folder, wait):
            try:
                shutil.rmtree(folder / UNFINISHED, ignore_errors=True)
                with writing(folder):
                    (folder / UNFINISHED).mkdir()
                yield Draft(folder, kind)
            finally:
                shutil.rmtree(folder / UNFINISHED, ignore_errors=True)
    finally:
        with contextlib.suppress(OSError):
            for path in made:
                path.rmdir()


@contextlib.contextmanager
def _locked(folder: Path, wait: float) -> Iterator[None]:
    """The system lifts the lock when the process ends, however it ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK, timeout=wait)
    try:
        lock.acquire()
    except Timeout:
        raise invalid(say("busy")).at(folder) from None
    except (OSError, NotImplementedError):
        pass  # Some network drives have no locks. A folder that cannot be written is reported by the first write.
    try:
        yield
    finally:
        # Where an open file can be deleted, that must come before the release. Windows deletes it on release.
        with contextlib.suppress(OSError):
            (folder / _LOCK).unlink()
        lock.release()
