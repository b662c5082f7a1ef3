"""What nmea_port passes on."""

import pytest

from tests.nmea_table import checked

AIS = "!" + checked("AIVDM,1,1,,A,13u?etPv2;0n:dDPwUM1U1Cb069D,0")[1:]
SOUND = [checked("HEHDT,4.0,T"), AIS, checked("HEHDT,,T"), "$SDDPT,12.0,0.0", checked("PABC," + "9" * 119)]
WIRE_OVERHEAD = 66


def lines(texts):
    return "".join(f"{text}\r\n" for text in texts).encode()


def play(board, texts, baud=115200):
    board.play_nmea(lines(texts), baud)
    board.run(seconds := len(lines(texts)) * 10 / baud + 0.003, slice_s=0.0005)
    return seconds


def test_every_sound_sentence_is_passed_on_and_no_other(board):
    play(board, SOUND)
    board.set(nmea_port=10110)
    play(board, [*SOUND, "$HEHDT,4.0,T*2C", "$HEHDT,4.0,T", "noise", "$AB", f"\\s:ais*00\\{AIS}"])
    assert b"".join(board.relayed) == lines([*SOUND, AIS]) and board["nav_relay_port"] == 10110
    assert board.status()["nmea_passed"] == "6"


@pytest.mark.parametrize("sentence", ["$PABC,1", "$PABC," + "1" * 16, SOUND[-1]])
def test_a_flood_takes_under_half_a_percent_of_the_slower_link(board, sentence):
    board.set(nmea_port=10110)
    flood = [sentence] * (1000 // len(sentence))
    seconds = play(board, flood)
    assert b"".join(board.relayed) == lines(flood)
    assert sum(len(datagram) + WIRE_OVERHEAD for datagram in board.relayed) * 8 / seconds < 0.005 * 100e6


def test_sentences_wait_for_a_commit_as_long_as_there_is_room(board):
    board.set(nmea_port=10110)
    board["busy"] = 1
    play(board, SOUND * 3 + SOUND[:1])
    board["busy"] = 0
    board.run(0.003)
    assert b"".join(board.relayed) == lines(SOUND * 3 + SOUND[:1]) and len(board.relayed) < 8


def test_without_a_destination_they_are_counted(board):
    board.set(nmea_port=10110)
    board["reachable"] = 0
    play(board, SOUND)
    assert (board.relayed, board.status()["nmea_dropped"]) == ([], "5")
