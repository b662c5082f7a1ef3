"""Each habit of LiteEth that the network works around. When one of these fails, a workaround can go.

These are LiteEth 2024.12's, with what `soc/network.py` does instead. Unless marked, each has a test below.

- An absent host stops all IP sending for 0.7 s a packet. Here `cores/network/arp.py` resolves beside the
  stream.
- A steady stream keeps a stale MAC address for ever. Here it asks again while video flows.
- Any address ending in .255 is broadcast, multicast ones too. Here the netmask decides.
- TTL is fixed at 128, and there is no gateway (from its source). Here `soc/network.py` overrides the TTL,
  and `Destination` picks the next hop.
- By default it takes packets for any IP address. Here `with_ip_broadcast` is off.
- A gap in a datagram reaches the PHY and breaks the frame. Here only whole messages are handed over.
  Should one pause all the same, `TransmitGuard` ends it short, so that receivers drop it, and counts it.
- A frame ends at `last_be`, not at `last`. Here the framer drives both.
- At 32 bits a frame of 57 to 59 bytes leaves the next short one unpadded, and so lost. Here padding and
  FCS are done at 8 bits, on the PHY's clock.
- At 8 bits the FCS is never checked, as no PHY drives `last_be`. Here `cores/network/mac.py` drives it.
- `PacketFIFO` makes up packets when it is full. Here ping is answered straight from the stored frame.
- A UDP port that is not read blocks all others. Here the video's port is drained, and a stuck Etherbone is
  reset.
- On MII the gap between frames is 6 byte times, not 12 (seen on the network's own bench). Here `NibbleGap`
  makes up the rest.
- The ECP5's RGMII core is gigabit only (from its source). Here a slower link counts as none.
"""

import random
import zlib

import pytest
from liteeth.common import eth_phy_description
from liteeth.core.arp import LiteEthARPTable
from liteeth.core.ip import LiteEthIPRX, LiteEthIPTX
from liteeth.core.udp import LiteEthUDPCrossbar
from liteeth.mac.common import LiteEthMACPacketizer
from liteeth.mac.crc import LiteEthMACCRC32Checker
from liteeth.mac.last_be import LiteEthMACTXLastBE
from liteeth.mac.padding import LiteEthMACPaddingInserter
from litex.soc.interconnect.packet import PacketFIFO
from migen import passive, run_simulation

from tests.cores.bench import packets, send, wait
from tests.soc.test_network import ping

SECOND = 500  # Cycles.


def words(data, width=4, **fields):
    chunks = [data[n : n + width] for n in range(0, len(data), width)]
    beats = [{"data": int.from_bytes(chunk, "little"), "last": 0, "last_be": 0, **fields} for chunk in chunks]
    beats[-1] |= {"last": 1, "last_be": 1 << len(chunks[-1]) - 1}
    return beats


def through(dut, beats, *names, idle=0.0, cycles=100, others=(), ready_after=0):
    """The named fields of each beat that has left `dut.source` after so many cycles."""
    seen = []

    def collect():
        yield from wait(ready_after)
        yield dut.source.ready.eq(1)
        for _ in range(cycles):
            yield
            if (yield dut.source.valid):
                seen.append({})
                for name in ("last", *names):
                    seen[-1][name] = yield getattr(dut.source, name)

    run_simulation(dut, [collect(), passive(send)(dut.sink, beats, random.Random(0), idle), *others])
    return seen


def ip_sender():
    table = LiteEthARPTable(SECOND)
    dut = LiteEthIPTX(1, 0xC0A80132, table, dw=32)
    dut.submodules += table
    dut.comb += table.source.ready.eq(1)
    return dut


def test_an_absent_host_stops_all_sending_for_most_of_a_second():
    beats = words(bytes(4), ip_address=0xC0A80164) + words(bytes(4), ip_address=0xEF000001)
    assert through(ip_sender(), beats, cycles=int(0.7 * SECOND)) == []
    assert len(packets(through(ip_sender(), beats, cycles=SECOND))) == 1


def test_a_steady_stream_keeps_a_mac_address_for_ever():
    table = LiteEthARPTable(SECOND)
    asked = []

    def look_up():
        yield table.response.ready.eq(1)
        for _ in range(15):
            yield from send(table.request, [{"ip_address": 7}], random.Random(0))
            yield from wait(SECOND // 10)

    @passive
    def host():
        yield table.source.ready.eq(1)
        yield table.sink.reply.eq(1)
        yield table.sink.ip_address.eq(7)
        while True:
            yield
            asked.append((yield table.source.valid))
            yield table.sink.valid.eq(asked[-1])

    run_simulation(table, [look_up(), host()])
    assert len(asked) > 1.5 * SECOND
    assert sum(asked) == 1


@pytest.mark.parametrize("address", [0x0A0100FF, 0xEFC002FF], ids=["10.1.0.255", "239.192.2.255"])
def test_any_address_ending_in_255_is_broadcast(address):
    seen = through(ip_sender(), words(bytes(4), ip_address=address), "target_mac", cycles=30)
    assert seen[0]["target_mac"] == 2**48 - 1


@pytest.mark.parametrize("with_broadcast", [True, False])
def test_with_broadcast_takes_packets_for_other_hosts(with_broadcast):
    dut = LiteEthIPRX(1, 0xC0A80132, with_broadcast, dw=32)
    assert bool(through(dut, words(ping(b"", target="10.0.0.1")[14:]), cycles=30)) == with_broadcast


def test_a_gap_goes_through_to_the_phy():
    """The PHY's transmit enable follows `valid`, so there it would end the frame."""
    dut = LiteEthMACPacketizer(32)
    valid = []

    @passive
    def watch():
        while True:
            yield
            valid.append((yield dut.source.valid))

    through(dut, words(bytes(40)), idle=0.5, others=[watch()])
    assert "0" in "".join(map(str, valid)).strip("0")


def test_a_frame_ends_at_last_be_and_not_at_last():
    beats = [beat | {"last_be": 0} for beat in words(b"abc", width=1)]
    assert [beat["last"] for beat in through(LiteEthMACTXLastBE(8), beats, cycles=10)] == [0, 0, 0]


def test_at_32_bits_a_frame_of_58_bytes_leaves_the_next_unpadded():
    frames = packets(through(LiteEthMACPaddingInserter(32, 60), words(bytes(58)) + words(bytes(44))))
    assert [4 * len(frame) for frame in frames] == [60, 44]


def test_a_full_packet_fifo_makes_up_packets():
    dut = PacketFIFO(eth_phy_description(32), payload_depth=4)
    seen = through(dut, words(bytes(12)) + words(bytes(8)), ready_after=10, cycles=20)
    assert len(seen) > 5


def test_a_udp_port_that_is_not_read_blocks_the_others():
    dut = LiteEthUDPCrossbar(32)
    dut.get_port(1, dw=32)
    dut.sink, dut.source = dut.master.sink, dut.get_port(2, dw=32).source
    assert through(dut, words(bytes(4), dst_port=1) + words(bytes(4), dst_port=2), cycles=20) == []


@pytest.mark.parametrize("phy_drives_last_be", [False, True])
def test_a_bad_fcs_passes_unless_last_be_is_driven(phy_drives_last_be):
    frame = b"spoiled" + zlib.crc32(b"perfect").to_bytes(4, "little")
    beats = [beat | {"last_be": beat["last"] & phy_drives_last_be} for beat in words(frame, width=1)]
    seen = through(LiteEthMACCRC32Checker(eth_phy_description(8)), beats, "error", cycles=20)
    assert seen[-1] == {"last": 1, "error": phy_drives_last_be}
