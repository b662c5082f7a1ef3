"""A station's folder of state. Whatever stops the computer, each file is whole: the old or the new."""

import concurrent.futures
import io
import itertools
import json
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from literadar.host.errors import UserError

FORMAT = 1

_PATIENCE_S = 2.0  # With a disk that hangs.

T = TypeVar("T")
Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

# What a damaged file may raise, from its reader or from whoever makes sense of it.
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, OverflowError, RecursionError,
           OSError, NotImplementedError, RuntimeError, zipfile.BadZipFile, zlib.error)  # fmt: skip


class Store:
    """Without a folder, nothing is kept. A name may be any text, such as a radar's key."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.set_aside: list[str] = []  # A sentence on each file that could not be read,
        self.failures: dict[str, str] = {}  # and on each that was not written at the last attempt.
        self._writer = concurrent.futures.ThreadPoolExecutor(1, "store")
        self._lock = _lock(folder) if folder else None

    def close(self) -> None:
        self._writer.shutdown()
        if self._lock:
            self._lock.close()

    def load(self, name: str, parse: Callable[[Json], T]) -> T | None:
        """None if there is no such file. One that is damaged, or that `parse` refuses, is set aside."""
        return self._load(f"{name}.json", lambda data: parse(_checked(json.loads(data))))

    def load_arrays(self, name: str, parse: Callable[[Arrays], T]) -> T | None:
        return self._load(f"{name}.npz", lambda data: parse(_checked(dict(np.load(io.BytesIO(data))))))

    def save(self, name: str, content: Json, wait: bool = True) -> None:
        """With `wait`, it is on the disk when this returns, or else in `failures`."""
        data = json.dumps({"format": FORMAT} | content, indent=1).encode()
        if self.folder:
            written = self._writer.submit(self._write, f"{name}.json", lambda: data)
            concurrent.futures.wait([written] * wait, _PATIENCE_S)

    def save_arrays(self, name: str, arrays: Arrays) -> None:
        """Does not wait, so the arrays must not change afterwards."""

        def pack() -> bytes:
            np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, format=FORMAT, **arrays)
            return packed.getvalue()

        if self.folder:
            self._writer.submit(self._write, f"{name}.npz", pack)

    def load_lines(self, name: str, parse: Callable[[Json], T]) -> list[T]:
        """Of a file that grows by lines. Those before any damage are used, and the file is set aside."""
        found: list[T] = []

        def read(data: bytes) -> None:
            head, *lines, _unfinished = data.split(b"\n")
            _checked(json.loads(head))
            for line in lines:
                found.append(parse(json.loads(line)))

        self._load(f"{name}.jsonl", read)
        return found

    def save_lines(self, name: str, lines: Iterable[Json]) -> None:
        """Begin the file anew. Does not wait, and nor does `add_lines`."""
        if self.folder:
            whole = itertools.chain([{"format": FORMAT}], lines)
            self._writer.submit(self._write, f"{name}.jsonl", lambda: _joined(whole))

    def add_lines(self, name: str, lines: Iterable[Json]) -> None:
        if self.folder:
            self._writer.submit(self._write, f"{name}.jsonl", lambda: _joined(lines), append=True)

    def path(self, name: str) -> Path | None:
        return self.folder and self.folder / quote(name, safe="")

    def put_aside(self, path: Path, why: object) -> None:
        names = (path.with_name(f"{path.name}.damaged-{number}") for number in itertools.count(1))
        aside = next(name for name in names if not name.exists())
        try:
            path.rename(aside)
        except OSError as error:
            raise UserError(f"{path} cannot be read ({why}), nor set aside: {error.strerror}") from None
        self.set_aside.append(f"{path} cannot be read ({why}). It is set aside as {aside.name}.")

    def _load(self, name: str, read: Callable[[bytes], T]) -> T | None:
        if (path := self.path(name)) is None or not path.exists():
            return None
        try:
            return read(path.read_bytes())
        except _DAMAGE as error:
            self.put_aside(path, f"it lacks {error}" if isinstance(error, KeyError) else error)
            return None

    def _write(self, name: str, content: Callable[[], bytes], append: bool = False) -> None:
        if (path := self.path(name)) is None:
            return
        try:
            if not append:
                replace_whole(path, content())
                self.failures.pop(name, None)
            elif name not in self.failures:  # Else it would follow half a line.
                _append(path, content())
        except OSError as error:
            self.failures[name] = f"{path} cannot be saved: {error.strerror}."


def replace_whole(path: Path, data: bytes) -> None:
    new = path.with_name(f"{path.name}.new")
    with open(new, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:  # One is a secret.
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    new.replace(path)
    if sys.platform != "win32":  # The new name too must reach the disk.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _append(path: Path, data: bytes) -> None:
    with path.open("r+b") as file:  # One that has vanished is not begun again without its format.
        file.seek(0, os.SEEK_END)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _joined(lines: Iterable[Json]) -> bytes:
    return b"".join(json.dumps(line).encode() + b"\n" for line in lines)


def _checked(content: dict[str, Any]) -> dict[str, Any]:
    if (found := int(content.pop("format"))) != FORMAT:
        raise ValueError(f"its format is {found}, and this release reads {FORMAT}")
    return content


def _lock(folder: Path) -> io.BufferedWriter:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("ab")
    except OSError as error:
        raise UserError(f"cannot keep the state in {folder}: {error.strerror}") from None
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.close()
            raise UserError(f"another station is keeping its state in {folder}") from None
    return lock
