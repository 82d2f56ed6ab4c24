"""The hidden folder in which a run makes its output, and the clearing of those that killed runs left."""

import re
import secrets
import shutil
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_PREFIX, _LOCK = ".unfinished-", "lock"
_NAME = re.compile(rf"{re.escape(_PREFIX)}[a-z0-9_]{{8}}")
_DAY = 24 * 60 * 60
_OWN: set[Path] = set()  # on a network drive, a lock does not keep out its own process


class Staging:
    """While its run lives, it holds a lock, which the system lets go however the run ends."""

    def __init__(self, parent: Path) -> None:
        for other in set(parent.glob(f"{_PREFIX}*")) - _OWN:
            with suppress(OSError):
                if _NAME.fullmatch(other.name) and not other.is_symlink() and _is_abandoned(other):
                    shutil.rmtree(other)
        self.folder = parent / f"{_PREFIX}{secrets.token_hex(4)}"
        # On Windows a private folder would hand its permissions on to the output, for good.
        self.folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
        _OWN.add(self.folder)
        self._lock = (self.folder / _LOCK).open("wb", buffering=0)
        with suppress(OSError):  # some network drives have no locks
            _take(self._lock)
            self._lock.write(_machine())

    def remove(self) -> None:
        self._lock.close()
        _OWN.discard(self.folder)
        for _ in range(3):  # after a failure, a worker may still be adding to it
            shutil.rmtree(self.folder, ignore_errors=True)


def _machine() -> bytes:
    return f"{socket.gethostname()}\n".encode()


def _take(lock: BinaryIO) -> None:
    """Raises OSError if another run has it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _is_abandoned(folder: Path) -> bool:
    """A lock may not reach across machines, so another machine's folder must have lain still for a day."""
    with suppress(FileNotFoundError), (folder / _LOCK).open("r+b", buffering=0) as lock:
        if lock.read(1000) == _machine():
            lock.seek(0)
            _take(lock)
            return True
    return all(path.stat().st_mtime < time.time() - _DAY for path in (folder, *folder.iterdir()))
