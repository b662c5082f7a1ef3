"""What the firmware keeps and says when the processor alone is reset."""

import pytest

from tests.firmware.radar.test_monitor import Registers, run
from tests.firmware.standin import Board


@pytest.fixture(autouse=True)
def radar(board):
    board.set(sac=1, acp_count=450)
    board.require("save")
    board.set(sac=2, summary="Unsaved", time="12:00")
    board.world = Registers()
    assert run(board, 0.5) == []
    return board.world


@pytest.mark.parametrize(
    ("fault", "cause", "seconds"), [("hang", "hang", 0.447), ("trap", "trap 2 at 0x", 0)]
)
def test_it_carries_on_with_the_settings_in_effect_and_leaves_the_gateware_alone(
    board, fault, cause, seconds
):
    before, commits, start = board.get(), len(board.commits), board.seconds
    board.require(f"watchdog {fault}")
    assert board.seconds - start == pytest.approx(seconds, abs=0.02)
    assert f"restarted the firmware after a {cause}" in board.transcript
    run(board, 0.1)
    status = board.status()
    assert (status["alarms"], status["restarts"]) == ("firmware restarted", "1")
    assert (
        status["last_restart"].startswith(cause)
        and board.summaries[-1] == "Unsaved; ALARM: firmware restarted"
    )
    assert (board.get(), len(board.commits)) == (before, commits)
    board.run(60, slice_s=0.5)
    assert "restarted" not in board.status()["alarms"]


def test_spoilt_settings_give_way_to_the_saved_ones(board):
    assert "the settings in effect are lost" in board.restart(spoil=True)
    assert (board["sac"], board["sic"]) == (1, 1)


def test_a_change_that_was_half_written_is_undone(board):
    board["sac"] = 9
    assert "the settings in effect stay" in board.restart()
    assert (board["sac"], board.commits[-1]) == (2, 2)


def test_a_line_that_was_typed_during_the_hang_is_not_trusted(board):
    board.type(b"set sac 25\r")
    assert "characters were lost" in board.restart() + board.send(b"").decode()
    assert board["sac"] == 2


def test_a_reboot_is_no_restart(board):
    board.restart()
    board.world = None
    assert b"Using the saved settings" in board.send(b"reboot\r")
    assert (board.status()["restarts"], board["sac"]) == ("0", 1)


def test_no_long_task_starves_it():
    with Board(console_baud=115_200, erase_s=3) as board:
        board.send(b"help\rget\rdump\rstatus\r" * 3)
        board.run(2)
        assert board.transcript.count("\nok") == 12
        board.require("save")
        board["busy"] = 1
        assert not board.command("set sac 1").ok
        assert board.seconds > 7 and board.status()["restarts"] == "0"
