"""MDIO, against a PHY that is modelled bit by bit on clause 22 of IEEE 802.3."""

import pytest

from tests.firmware.standin import Board

KSZ9031, DP83848 = 0x00221622, 0x20005C90


class Phy:
    def __init__(self, identity, address):
        self.registers = {0: 0x1140, 1: 0x796D, 2: identity >> 16, 3: identity & 0xFFFF, 10: 0}
        self.mmd = {(0, 3): 0x0D40, (0, 4): 0x0003}
        self.address, self.writes, self.negotiations = address, 0, []
        self._bits, self._answer, self._mmd_address = "", [], None

    def __call__(self, pins):
        driven, bit = pins >> 1 & 1, pins >> 2 & 1
        if self._answer:
            assert not driven, "both ends drive the wire"
            return self._answer.pop(0)
        self._bits = (self._bits + str(bit if driven else 1))[-64:]
        if self._bits[-46:-5] == f"{'1' * 32}0110{self.address:05b}":
            self._answer = [0, *map(int, f"{self._read(int(self._bits[-5:], 2)):016b}"), 1]
            self._bits = ""
        elif (
            self._bits[:41] == f"{'1' * 32}0101{self.address:05b}"
            and self._bits[46:48] == "10"
            and len(self._bits) == 64
        ):
            self._write(int(self._bits[41:46], 2), int(self._bits[48:], 2))
            self._bits = ""
        return 1

    def _read(self, number):
        return (
            self.mmd[self.registers[13] & 31, self._mmd_address] if number == 14 else self.registers[number]
        )

    def _write(self, number, value):
        self.writes += 1
        if number == 0 and value & 0x8000:
            self.registers[10] = self.mmd[0, 4] = 0
        elif number == 0 and value & 0x200:
            self.negotiations.append((value, self.mmd[0, 4] << 16 | self.mmd[0, 3]))
        elif number != 14:
            self.registers[number] = value
        elif self.registers[13] >> 14:
            self.mmd[self.registers[13] & 31, self._mmd_address] = value
        else:
            self._mmd_address = value


def test_the_ksz9031_negotiates_again_with_bursts_16_ms_apart_but_not_after_a_restart():
    phy = Phy(KSZ9031, 7)
    with Board("bare", phy=phy) as board:
        board.run(0.05)
        board.restart()
        board.run(0.05)
        assert phy.negotiations == [(0x1340, 0x0006_1A80)] and board.status()["link"] == "up"


@pytest.mark.parametrize(("idle_errors", "resets"), [(254, 0), (255, 1)])
def test_a_ksz9031_that_is_stuck_is_reset_and_set_up_again(idle_errors, resets):
    phy = Phy(KSZ9031, 0)
    with Board("bare", phy=phy) as board:
        board.run(0.02)
        phy.registers[10] = 0x3800 | idle_errors
        board.run(1.5, slice_s=0.05)
        assert phy.negotiations == [(0x1340, 0x0006_1A80)] * (1 + resets) and board["link_up"] == 1


@pytest.mark.parametrize("address", [0, 1, 31])
def test_a_pulled_cable_is_seen_and_another_phy_is_left_alone(address):
    phy = Phy(DP83848, address)
    with Board("bare", phy=phy) as board:
        board.run(0.06)
        phy.registers[1] &= ~4
        board.run(0.011)
        board["reachable"] = board["link_up"]
        board.run(0.001)
        assert "alarm: destination unreachable: the link is down" in board.transcript
        assert board.status()["link"] == "down"
        phy.registers[1] |= 4
        board.run(0.011)
        assert (board["link_up"], phy.writes) == (1, 0)


@pytest.mark.parametrize("level", [0, 1])
def test_a_phy_that_falls_silent_does_not_stop_the_video(level):
    phy, silent = Phy(DP83848, 1), False
    phy.registers[1] &= ~4
    with Board("bare", phy=lambda pins: level if silent else phy(pins)) as board:
        board.run(0.02)
        assert board["link_up"] == 0
        silent = True
        board.run(0.06)
        assert board["link_up"] == 1 and "does not answer" in board.status()["link"]
