"""Record on a thread of its own, so that no disk can hold up whoever hands over the datagrams."""

import errno
import os
import threading
import time
from collections.abc import Collection, Sequence
from pathlib import Path

from literadar.host.archive.folder import MARK, DiskFull, Folder
from literadar.host.archive.limits import EVERYTHING, Keep
from literadar.host.archive.records import encode
from literadar.host.errors import UserError
from literadar.host.messages import Address, Datagram
from literadar.host.packed import Packed, memory_of

MOST_WAITING_BYTES = 128 << 20
STALLED_S = 5.0
RETRY_S = 2.0
SYNC_S = 2.0

_GATHERING_S = 0.1
_MOST_JOINED = 4096  # Datagrams that came one by one.


class Writer:
    """What cannot be written is counted in `lost`, and the folder is tried again until it works.

    patient  : whether a folder that cannot be used at the start is a `failure`, rather than an error
    lossless : whether `put` waits for a slow disk
    left_out : senders that are not recorded
    """

    def __init__(
        self,
        path: Path,
        keep: Keep = EVERYTHING,
        keep_video: Keep = EVERYTHING,
        *,
        patient: bool = False,
        lossless: bool = False,
        left_out: Collection[Address] = (),
    ) -> None:
        self.path = path
        self.now_ns = 0  # By which files grow old. For the caller to set.
        self.size = 0
        self.cramped = self.spared = False
        self._limits, self._lossless, self._left_out = (keep, keep_video), lossless, left_out
        self._changed = threading.Condition()
        self._waiting: list[Sequence[Datagram]] = []
        self._waiting_bytes = self._refused = self._unwritten = 0
        self._closing = False
        self._failure: str | None = None
        self._folder: Folder | None = None
        self._device: int | None = None
        self._retry_at = self._sync_at = 0.0
        self._round_at = time.monotonic()
        if not patient:
            try:
                self._folder = self._open()
            except OSError as error:
                raise UserError(f"cannot record in {path}: {_reason(error)}") from None
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def lost(self) -> int:
        return self._refused + self._unwritten

    @property
    def failure(self) -> str | None:
        """Why nothing is being recorded."""
        stalled = time.monotonic() - self._round_at > STALLED_S
        return "its disk does not answer" if stalled else self._failure

    def put(self, batch: Sequence[Datagram]) -> None:
        with self._changed:
            while self._lossless and self._waiting_bytes >= MOST_WAITING_BYTES and not self.failure:
                self._changed.wait(_GATHERING_S)
            if self._waiting_bytes >= MOST_WAITING_BYTES:
                self._refused += len(batch)
                return
            self._waiting_bytes += memory_of(batch)
            last = self._waiting[-1] if self._waiting else None
            if isinstance(batch, Packed):
                self._waiting.append(batch)
            elif isinstance(last, list) and len(last) < _MOST_JOINED:
                last.extend(batch)
            else:
                self._waiting.append(list(batch))

    def close(self) -> None:
        """Write what waits, unless the disk hangs."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        while self._thread.is_alive() and time.monotonic() - self._round_at < STALLED_S:
            self._thread.join(_GATHERING_S)

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                self._changed.wait_for(lambda: self._closing, _GATHERING_S)
                batches, self._waiting, closing = self._waiting[::-1], [], self._closing
            while batches:
                self._round(batch := batches.pop())
                with self._changed:
                    self._waiting_bytes -= memory_of(batch)
            if closing:  # Closing syncs too, but tells of no failure.
                self._sync_at = 0.0
            self._round(None)
        if self._folder:
            self._folder.close()

    def _round(self, batch: Sequence[Datagram] | None) -> None:
        """Write a batch, or without one, look after the folder."""
        self._round_at = time.monotonic()
        if self._failure and self._round_at < self._retry_at:
            self._unwritten += len(batch or ())
            return
        try:
            folder = self._folder = self._folder or self._open()
            if self._round_at >= self._sync_at:
                self._sync_at = self._round_at + SYNC_S
                folder.sync()
            if batch is None:
                folder.tend(self.now_ns)
                self.spared = folder.spared
            for series, records in encode(batch or (), self._left_out).items():
                folder.write(series, records)
            self._failure, self.size, self.cramped = None, folder.size, folder.cramped
        except Exception as error:  # A thread that died of it would go unnoticed.
            self._failure, self._retry_at = _reason(error), time.monotonic() + RETRY_S
            self._unwritten += len(batch or ())
            if self._folder and not isinstance(error, DiskFull):
                self._folder.close()
                self._folder = None

    def _open(self) -> Folder:
        """When a disk has gone, the one beneath its mount point must not be filled in its place."""
        path = self.path
        if self._device is None:
            path.mkdir(parents=True, exist_ok=True)
        device = path.stat().st_dev
        if self._device not in (None, device) and not ((path / MARK).exists() or os.path.ismount(path)):
            raise OSError(errno.ENODEV, "its disk has gone")
        folder, self._device = Folder(path, *self._limits), device
        return folder


def _reason(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "the folder or its files have gone"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file is in the way"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    return f"{type(error).__name__}: {error}"
