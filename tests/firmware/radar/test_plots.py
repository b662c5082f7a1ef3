"""The settings of the automatic threshold and of a ship's size, and what status and autoset say of plots."""

import math
from dataclasses import dataclass

import pytest

from tests.firmware.radar.test_monitor import Registers, run

TURN_S = 0.25


@dataclass
class Plotting(Registers):
    rpm: float = 60 / TURN_S
    sent: int = 0
    lost: int = 0

    def __call__(self, board):
        super().__call__(board)
        board["plots_sent"], board["plots_lost"] = self.headings * self.sent, self.headings * self.lost


def test_auto_is_a_threshold_that_is_saved_and_0_is_none(board):
    assert board["plot_auto"] == 0 and "out of range" in board.command("set plot_threshold 0").error
    board.set(plot_threshold="Auto", plot_ship_width="0.5 km", nmea_port=10110)
    board.require("save")
    board.send(b"reboot\r")
    wanted = {"plot_threshold": "auto", "plot_ship_width": "500", "nmea_port": "10110"}
    assert wanted.items() <= board.get().items() and board["plot_auto"] == 1
    board.set(plot_threshold=77)
    assert (board["plot_auto"], board["plot_threshold"]) == (0, 77)


@pytest.mark.parametrize("width_m", [0, 1200, 5000])
def test_a_ship_s_width_is_an_angle_times_a_range(board, width_m):
    board.set(plot_ship_width=width_m)
    radian, rho_m = 2**16 / math.tau, 1852 / 256
    assert board["plot_ship_width"] == pytest.approx(width_m * radian / rho_m, rel=2e-4)


def test_status_has_the_plots_of_a_whole_turn_and_the_span(board):
    board.world = radar = Plotting(sent=37)
    assert "plots_last_turn" not in board.status()
    board.set(acp_count=450, plots="on")
    run(board, 2 * TURN_S)
    assert board.status()["plots_last_turn"] == "37" and "plot_threshold_span" not in board.status()

    board.set(plot_threshold="auto")
    assert [board.status()[key] for key in ("plots_last_turn", "plot_threshold_span")] == ["unknown"] * 2
    board["plot_threshold_min"], board["plot_threshold_max"] = 1024, 9000
    run(board, 2 * TURN_S)
    assert [board.status()[key] for key in ("plots_last_turn", "plot_threshold_span")] == [
        "37",
        "1024 to 9000",
    ]

    radar.marks = False
    run(board, 2 * TURN_S)
    assert board.status()["plots_last_turn"] == "unknown"


@pytest.mark.parametrize(
    ("settings", "sent", "lost", "advice"),
    [
        ({}, 1900, 0, "1900 echoes a turn; plot_threshold auto would help, with interference on"),
        ({"interference": "on"}, 300, 300, "600 echoes a turn; plot_threshold auto would help"),
        ({"interference": "on"}, 0, 0, "0 echoes a turn; plot_threshold auto would help"),
        ({}, 80, 0, None),
        ({"plot_threshold": "auto"}, 1900, 0, None),
        ({"plots": "off"}, 0, 0, None),
    ],
)
def test_autoset_says_when_auto_would_help(board, settings, sent, lost, advice):
    board.world = Plotting(sent=sent, lost=lost)
    board.set(acp_count=450)
    run(board, 2 * TURN_S)
    board.set(**{"plots": "on"} | settings)
    notes = [line for line in board.require("autoset").lines if "threshold" in line]
    assert notes == ([f"note: this threshold finds {advice}"] if advice else [])
