"""Changes to files that are made all together, or else undone."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
from collections.abc import Callable, Iterator
from itertools import takewhile
from pathlib import Path

from derive.errors import Refusal, invalid
from derive.text.phrases import Words

_say = Words(__file__, "screen.toml")
_REASONS = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "disk_full"),
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), "read_only"),
    **dict.fromkeys((errno.ENOTDIR, errno.EEXIST), "not_folder"),
    **dict.fromkeys((errno.ENAMETOOLONG, errno.EINVAL), "bad_name"),
    errno.EISDIR: "is_folder",
}


@contextlib.contextmanager
def writing(path: str | Path) -> Iterator[None]:
    """Turns the system's errors into a refusal that names this path."""
    try:
        yield
    except Refusal:
        raise
    except (OSError, ValueError) as error:
        raise cannot_write(path, error) from error


def cannot_write(path: str | Path, error: OSError | ValueError) -> Refusal:
    key = _REASONS.get(error.errno or 0) if isinstance(error, OSError) else "bad_name"
    reason = _say(key) if key else getattr(error, "strerror", None) or str(error)
    return invalid(_say("cannot_write", path=str(path), reason=reason), str(path))


def write_file(path: str | Path, data: bytes) -> None:
    """Update a file whose contents were read and are carried on in `data`. Any other goes through a draft.

    The file is written whole, or else left as it was. Missing folders are made, and links followed.
    """
    with writing(path):
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".derive-{os.urandom(6).hex()}.tmp")
        try:
            temporary.write_bytes(data)
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


def missing_folders(folder: Path) -> list[Path]:
    """The innermost first."""
    return list(takewhile(lambda path: not path.exists(), (folder, *folder.parents)))


class FileChanges:
    """If the block that it governs fails or is interrupted, every change made through it is taken back."""

    def __init__(self) -> None:
        self._undo: list[Callable[[], object]] = []

    def __enter__(self) -> FileChanges:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        for step in reversed(self._undo) if kind else ():
            with contextlib.suppress(OSError):
                step()

    def move(self, source: Path, target: Path) -> None:
        """To a name that is free."""
        self._make_room(target)
        self._undo.append(lambda: None if os.path.lexists(source) else _move(target, source))
        _move(source, target)

    def replace(self, source: Path, target: Path, old: Path) -> None:
        """What `target` held goes to `old`. At no instant is `target` missing, even if the process is killed."""
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        self._make_room(old)
        if not target.is_symlink():
            shutil.copymode(target, source)

        def restore() -> None:
            if os.path.lexists(source):
                old.unlink()
            else:
                _move(old, target)

        self._undo.append(restore)
        try:
            os.link(target, old, follow_symlinks=False)
        except (OSError, NotImplementedError, AttributeError):  # Not every disk has hard links, and a browser has none.
            shutil.copy2(target, old, follow_symlinks=False)
        _move(source, target)

    def _make_room(self, path: Path) -> None:
        for folder in reversed(missing_folders(path.parent)):
            folder.mkdir()
            self._undo.append(folder.rmdir)


def _move(source: Path, target: Path) -> None:
    try:
        os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        shutil.move(source, target)
