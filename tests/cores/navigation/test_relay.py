import random

from migen import run_simulation

from literadar.cores.navigation.relay import CAPACITY, Relay
from tests.cores.bench import packets, receive, time_out


def relayed(texts):
    """Each is followed by a character that comes too soon."""
    dut, beats = Relay(), []

    def write():
        for text in texts:
            for index, char in enumerate(text + b"?"):
                yield from (dut.char.eq(char), dut.last.eq(index == len(text) - 1), dut.write.eq(1))
                yield
                yield dut.write.eq(0)
                yield
            while (yield dut.busy):
                yield

    run_simulation(dut, [write(), receive(dut.source, beats, random.Random(1), 0.5), time_out(5000)])
    datagrams = []
    for packet in packets(beats):
        data = b"".join(beat["data"].to_bytes(4, "little") for beat in packet)
        datagrams.append(data[: len(data) - 4 + packet[-1]["last_be"].bit_length()])
        assert {beat["length"] for beat in packet} == {len(datagrams[-1])}
    return datagrams


def test_each_text_is_one_datagram():
    texts = [random.Random(length).randbytes(length) for length in (9, 10, 11, 12, CAPACITY, 82)]
    assert relayed(texts) == texts


def test_a_text_that_is_too_long_still_ends():
    assert relayed([b"a" * 300 + b"\n", b"b" * 9]) == [b"a" * (CAPACITY - 1) + b"\n", b"b" * 9]
