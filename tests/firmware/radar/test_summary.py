"""What the summary says of the bearings, and item 140 once a sentence has set the clock."""

import pynmea2
import pytest

from tests.firmware.radar.test_monitor import Registers
from tests.nmea_table import checked

WITHHOLD, ANNOUNCE = 2, 4
HEADING = f"{pynmea2.HDT('HE', 'HDT', ('123.4', 'T'))}\r\n".encode()
TIMES = [
    f"{pynmea2.ZDA('GP', 'ZDA', (f'12000{n}.00', '01', '01', '2030', '', ''))}\r\n".encode() for n in range(3)
]


def play(board, sentences, period_s):
    for sentence in sentences:
        board.play_nmea(sentence, 4800)
        board.run(period_s, slice_s=0.002)


@pytest.mark.parametrize(
    ("settings", "north", "bow"),
    [
        ({}, "LiteRadar; bearings from true north", "LiteRadar; bearings from the bow; ALARM: gyro lost"),
        (
            {"summary": "x" * 255},
            "x" * 229 + "; bearings from true north",
            "x" * 214 + "; bearings from the bow; ALARM: gyro lost",
        ),
        (
            {"block": "low", "max_frame": 39, "send_time": "always"},
            "L; bearings from true north",
            "bearings from the bow; ALAR",
        ),
    ],
    ids=["default", "long text", "short frame"],
)
def test_the_reference_is_told_at_once_and_outlasts_the_text(board, settings, north, bow):
    board.world = Registers()
    board.set(acp_count=450, stabilise="on", summary_period=1000, **settings)
    board.run(0.01)
    assert board.summaries[-1] == bow
    play(board, [HEADING] * 3, 0.1)
    assert board.summaries[-1] == north and (board["true_north"], board["nav_stabilise"]) == (1, 0)

    board["summary_busy"] = 1
    board.run(5, slice_s=0.02)
    assert (board["true_north"], board["nav_stabilise"]) == (1, WITHHOLD)
    board["summary_busy"] = 0
    board.run(0.001)
    assert board.summaries[-1] == bow and (board["true_north"], board["nav_stabilise"]) == (0, WITHHOLD)

    board.set(stabilise="off")
    board.run(0.001)
    assert "bearings" not in board.summaries[-1]


@pytest.mark.parametrize("register, hindrance", [("busy", 1), ("summary_busy", 1), ("reachable", 0)])
def test_a_new_reference_waits_until_its_summary_can_go_with_it(board, register, hindrance):
    board.set(stabilise="on")
    board.run(0.01)
    board[register] = hindrance
    commits = len(board.commits)
    play(board, [HEADING] * 3, 0.1)
    assert (board["true_north"], board["nav_stabilise"]) == (0, WITHHOLD)
    assert not any("north" in text for text in board.summaries)
    board[register] = not hindrance
    board.run(0.001)
    assert (board["true_north"], board["nav_stabilise"]) == (1, 0)
    assert board.commits[commits:] == [ANNOUNCE] and "north" in board.summaries[-1]


def test_the_reference_outlasts_a_change_of_settings_and_a_restart(board):
    board.set(stabilise="on")
    play(board, [HEADING] * 2, 0.05)
    commits = len(board.commits)
    board.set(sac=9)
    board.restart()
    board.run(0.001)
    assert (board["true_north"], board.commits[commits:]) == (1, [0])


def test_two_gyros_under_one_talker_raise_an_alarm_that_clears(board):
    board.set(stabilise="on")
    other = f"{checked('HEHDT,125.9,T')}\r\n".encode()
    play(board, [HEADING, HEADING, HEADING, other] * 4, 0.1)
    assert "alarm: headings disagree" in board.transcript and "headings disagree" in board.summaries[-1]
    board.run(11, slice_s=0.05)
    assert "cleared: headings disagree" in board.transcript


def test_the_test_pattern_is_told(board):
    board.world = Registers()
    board.set(acp_count=450, test_pattern="on", summary="x" * 255, stabilise="on")
    board.run(0.001)
    assert "x; test pattern; bearings from the bow; ALARM: " in board.summaries[-1]


def test_a_sentence_with_the_time_turns_item_140_on_even_under_held_changes(board):
    board.require("begin")
    play(board, TIMES, 1)
    assert board["send_time"] == 1
    board.require("commit")
    assert board["send_time"] == 1 and board.get("time") != "unset"


def test_item_140_waits_for_room(board):
    board.set(max_frame=96)
    play(board, TIMES, 1)
    assert board.transcript.count("item 140 is not sent: max_frame 96") == 1 and board["send_time"] == 0
    board.set(max_frame=99)
    board.run(0.001)
    assert board["send_time"] == 1


@pytest.mark.parametrize(
    ("text", "own_words"),
    [
        ("Mast; bearings from true north", "; bearings not stabilised"),
        ("Mast; ALARM: gyro lost", "; no alarms"),
        ("Bearings From the bow, no alarms", "; bearings not stabilised; no alarms"),
        ("Mast; test pattern", "; no test pattern"),
        ("Mast, bearings good", ""),
    ],
)
def test_the_device_has_the_last_word(board, text, own_words):
    board.world = Registers()
    board.set(acp_count=450, summary=text)
    board.run(0.01)
    assert board.summaries[-1] == text + own_words


def test_item_140_goes_again_if_the_receiver_turns_out_to_have_no_fix(board):
    play(board, TIMES[:1], 0.2)
    assert board["send_time"] == 1
    play(board, [f"{checked('GPRMC,120000,V,,,,,,,,,,N')}\r\n".encode()], 0.2)
    assert (board["send_time"], board.get("time")) == (0, "unset")
