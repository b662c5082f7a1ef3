"""Take datagrams out of the memory that a `filler` process reads them into. Linux only."""

import contextlib
import errno
import mmap
import os
import select
import socket
import subprocess
import sys
from collections import deque
from collections.abc import Sequence

from literadar.host.messages import Datagram
from literadar.host.sockets import filler
from literadar.host.sockets.filler import CATCH_UP, CHUNK_SLOTS, HEAD_BYTES, NOTE, REQUEST, SLOT_BYTES
from literadar.host.sockets.recvmmsg import Batch

CHUNKS = 256  # 110 MB, or 0.8 s of a gigabit link.
MOST_IN_A_BATCH = 4096

_PIPE_BYTES = 1 << 20
_MOST_TAIL_BYTES = 4 << 20  # In a batch.


class Ring:
    """Making one takes a moment, so do that before the socket is bound. Then `attach` the socket."""

    def __init__(self) -> None:
        import fcntl  # Not every system has it.

        self.dropped = 0  # By the socket, before the latest datagram that was read.
        self._notes: deque[tuple[int, int, int]] = deque()
        self._tails = bytearray()
        self._unanswered = 0
        with contextlib.ExitStack() as stack, contextlib.ExitStack() as theirs:
            theirs.callback(os.close, memory := os.memfd_create("literadar"))
            os.ftruncate(memory, CHUNKS * CHUNK_SLOTS * sum(SLOT_BYTES))
            self._arrays = filler.arrays(mmap.mmap(memory, 0))
            self._requests, requests = socket.socketpair()
            stack.enter_context(self._requests)
            self._process = subprocess.Popen(
                [sys.executable, "-IS", filler.__file__, str(memory)],
                stdin=theirs.enter_context(requests).fileno(),
                stdout=subprocess.PIPE,
                pass_fds=[memory],
                start_new_session=True,
            )
            stack.enter_context(self._process)
            stack.callback(self._process.kill)
            assert self._process.stdout
            self._pipe = self._process.stdout.fileno()
            with contextlib.suppress(OSError):
                fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
            self._poll = select.poll()
            self._poll.register(self._pipe, select.POLLIN)
            self._hear(None)
            self._notes.clear()
            self._stack = stack.pop_all()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def behind(self) -> bool:
        """Whether more is known to be waiting."""
        return bool(self._notes)

    @property
    def caught_up(self) -> bool:
        """Whether all that came before `catch_up` has been read."""
        return not self._unanswered

    def attach(self, listener: socket.socket, gathering_s: float) -> None:
        socket.send_fds(self._requests, [REQUEST.pack(round(gathering_s * 1e6))], [listener.fileno()])

    def catch_up(self) -> None:
        self._unanswered += 1
        self._ask([CATCH_UP])

    def close(self) -> None:
        self._stack.close()
        self._arrays = []

    def read(self, number: int, port: int, timeout_s: float) -> Sequence[Datagram]:
        """What has come, numbered on from `number`. Raises `ChildProcessError` if the process has ended."""
        if not self._notes:
            self._hear(timeout_s)
        spans: list[tuple[int, int]] = []
        freed: list[int] = []
        count = 0
        while self._notes and count < MOST_IN_A_BATCH:
            first, slots, tail_bytes = self._notes.popleft()
            if not slots:
                self._unanswered -= 1
                continue
            if not (first + slots) % CHUNK_SLOTS:
                freed.append(first // CHUNK_SLOTS)
            if tail_bytes:
                self._tails += self._arrays[-1][first * HEAD_BYTES :][:tail_bytes]
                continue
            spans.append((spans.pop()[0] if spans and spans[-1][1] == first else first, first + slots))
            count += slots
            if len(self._tails) > _MOST_TAIL_BYTES:
                break
        batch = self._copy(spans, number, port) if spans else []
        self._ask(freed)
        return batch

    def _copy(self, spans: list[tuple[int, int]], number: int, port: int) -> Batch:
        headers, envelopes, heads = (
            b"".join([array[first * size : end * size] for first, end in spans])
            for array, size in zip(self._arrays, SLOT_BYTES, strict=True)
        )
        tails, used = {}, 0
        for slot, size in enumerate(filler.sizes_in(headers) if self._tails else ()):
            if size > HEAD_BYTES:
                tails[slot] = bytes(self._tails[used : used + size - HEAD_BYTES])
                used += size - HEAD_BYTES
        del self._tails[:used]
        batch = Batch(headers, envelopes, heads, tails, number, port)
        self.dropped = batch.dropped
        return batch

    def _hear(self, timeout_s: float | None) -> None:
        if not self._poll.poll(None if timeout_s is None else timeout_s * 1000):
            return
        if not (data := os.read(self._pipe, 4096 * NOTE.size)):
            status = self._process.wait()
            how = f"signal {-status}" if status < 0 else f"status {status}"
            raise ChildProcessError(errno.ECHILD, f"the process that reads the socket has ended, with {how}")
        self._notes.extend(NOTE.iter_unpack(data))

    def _ask(self, requests: list[int]) -> None:
        if requests:
            with contextlib.suppress(ConnectionError):  # `_hear` will tell.
                self._requests.sendall(b"".join(map(REQUEST.pack, requests)), socket.MSG_NOSIGNAL)
