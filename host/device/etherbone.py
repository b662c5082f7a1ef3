"""A build's registers, over Etherbone."""

from pathlib import Path
from typing import Self

from litex.tools.remote.comm_udp import CommUDP
from litex.tools.remote.etherbone import EtherbonePacket, EtherboneReads, EtherboneRecord

from literadar.host.errors import UserError

_MOST_READS = 15  # With the address for the reply, they fill the SoC's buffer.
_WORD_BYTES = 4


class Etherbone(CommUDP):
    """LiteX's bus, but a read either gives the registers' true values or raises.

    LiteX's own asks again after a second, and its RemoteClient returns zeros after two. Reading LiteScope's
    memory uses it up, so either spoils a capture without a word.
    """

    def __init__(self, ip: str, csr_csv: Path, timeout_s: float) -> None:
        super().__init__(ip, csr_csv=csr_csv, timeout=timeout_s)

    def __enter__(self) -> Self:
        try:
            self.open(probe=False)
        except OSError as error:
            raise UserError(f"UDP port {self.port}: {error.strerror}; is litex_server running?") from None
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def read(self, addr: int, length: int | None = None, burst: str = "incr") -> int | list[int]:
        addresses = [addr + n * _WORD_BYTES * (burst == "incr") for n in range(length or 1)]
        values = []
        for start in range(0, len(addresses), _MOST_READS):
            values += self._ask(addresses[start : start + _MOST_READS])
        return values[0] if length is None else values

    def _ask(self, addresses: list[int]) -> list[int]:
        self.read_counter += 1
        record = EtherboneRecord(_WORD_BYTES)
        record.reads = EtherboneReads(_WORD_BYTES, base_ret_addr=self.read_counter, addrs=addresses)
        record.rcount = len(addresses)
        request = EtherbonePacket(self.addr_width)
        request.records = [record]
        request.encode()
        self.socket.sendto(request.bytes, (self.server, self.port))
        try:
            reply = EtherbonePacket(self.addr_width, self.socket.recv(8192))
        except TimeoutError:
            cause = "is it there, and built with Etherbone?"
            raise UserError(f"{self.server} did not reply within {self.timeout:g} s; {cause}") from None
        reply.decode()
        writes = reply.records[0].writes
        if writes.base_addr != self.read_counter:
            raise UserError(f"{self.server} replied to another request; is a second program using it?")
        return list(writes.get_datas())
