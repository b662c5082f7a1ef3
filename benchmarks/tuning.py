"""What the plots' settings do to tracks, on the three trials of real video.

`settings` and `ship` use the gateware's NumPy models. `soc` holds the simulated SoC against the same models.
"""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks import trials
from benchmarks.parts import chosen_parts
from literadar.host.messages import Damage, Message, Plot, Sector
from literadar.host.recording import read
from literadar.host.tracking import Tracker
from literadar.sim.launcher.lapse import TimeLapse
from literadar.sim.world.scenes import Scene
from tests.cores.plots.model import RHO_M, TURN, Echo, echoes, reportable
from tests.cores.plots.threshold_model import Thresholds
from tests.cores.processing import stage_models
from tests.host.detection.world import LAT, LON, START_S, arriving, polar
from tests.system.model import ADC_BITS, Settings
from tests.system.plot_audit import MAX_LENGTH_M, MAX_WIDTH
from tests.system.plotting import LEAST_FRAME_BYTES, Sweep, assert_exact

AT_SEA = {"plot_threshold": "auto", "interference": True}
CFAR = {"cfar": True, "cfar_offset": 3500}
TRIED: list[dict] = [
    {},
    {"plot_threshold": 2048},
    {"plot_threshold": 8192},
    {"plot_min_cells": 12},
    {"interference": True},
    {"stc_level": 8000, "stc_range": 3000},
    {"cfar": True},
    CFAR,
    CFAR | {"cfar_guard": 16},
    {"plot_threshold": "auto"},
    AT_SEA,
    AT_SEA | {"plot_min_cells": 12},
    {"plot_min_range": 100},
    {"plot_ship_width": 0},
]
_SECTORS = 32
_RADIAL_NS = 21_000  # The sea's 800 cells, at their own 40 MSPS.


def _codes(trial: trials.Trial) -> NDArray:
    return trial.video.reshape(-1, trial.video.shape[2]).astype(np.uint16) << ADC_BITS - 8


def _cleaned(trial: trials.Trial, settings: Settings) -> NDArray:
    codes = _codes(trial)
    for cells in codes if settings.stc_level else ():
        slope = round(2**24 * trial.cell_m / settings.stc_range)
        cells[:] = stage_models.stc([stage_models.Radial(cells)], settings.stc_level, 2**24 - 1, slope)[
            0
        ].cells
    if settings.interference:
        codes[1:] = np.minimum(codes[1:], codes[:-1])
    for cells in codes if settings.cfar else ():
        cfar = settings.cfar_window, settings.cfar_guard, settings.cfar_offset
        cells[:] = stage_models.cfar([stage_models.Radial(cells)], *cfar)[0].cells
    return codes


def _echoes(trial: trials.Trial, typed: dict) -> list[Echo]:
    settings = Settings().with_values(typed)
    codes, step = _cleaned(trial, settings), TURN / trial.video.shape[1]
    azimuths, least = np.arange(len(codes)) * step, settings.plot_min_cells
    threshold: int | str | NDArray = settings.plot_threshold
    if threshold == "auto":
        threshold = np.array(Thresholds(ADC_BITS).of(codes, np.ceil(azimuths)), np.uint16)
    nearest = typed.get("plot_min_range", 0) / trial.cell_m
    found = echoes(codes, azimuths, step, threshold, min_range=nearest, min_hits=least)
    limits_m = np.array([MAX_LENGTH_M, settings.plot_ship_width])
    return reportable(found, least, MAX_WIDTH, *limits_m / trial.cell_m)


def _time(trial: trials.Trial, row: float) -> float:
    return row / trial.video.shape[1] * trial.period_s


def _sent(trial: trials.Trial, found: list[Echo]) -> Iterator[Message]:
    """In the order, and rounded to the units, of the wire."""
    timed: list[tuple[float, Message]] = []
    for turn in range(len(trial.video)):
        timed += [(turn * trial.period_s, marker) for marker in trial.markers(turn)]
        for sector in range(_SECTORS):
            time = (turn + sector / _SECTORS) * trial.period_s
            crossing = Sector(
                sac=1,
                sic=2,
                time_of_day=START_S + time,
                period_s=None,
                position=None,
                plots=None,
                overload=False,
                time_valid=True,
                datagram=arriving(time),
                azimuth=sector * 360 / _SECTORS,
            )
            timed.append((time, crossing))
    for echo in found:
        time = _time(trial, echo.last_row + 1)
        plot = Plot(
            sac=1,
            sic=2,
            time_of_day=START_S + round(_time(trial, (echo.first_row + echo.last_row) / 2) * 128) / 128,
            range_m=round(echo.cell * trial.cell_m / RHO_M) * RHO_M,
            bearing=echo.theta * 360 / TURN,
            width=min(echo.width // 8, 255) * 360 / 8192,
            amplitude=echo.peak >> ADC_BITS - 7,
            simulated=False,
            datagram=arriving(time),
        )
        timed.append((time, plot))
    return (message for _, message in sorted(timed, key=lambda pair: pair[0]))


def _scored(trial: trials.Trial, messages: Iterable[Message | Damage]) -> trials.Score:
    return trials.score(trial, Tracker(cpa_m=trial.cpa_m, warn=lambda _: None).run(messages))


def settings() -> None:
    print("\nPlots a turn, held and false, on the marina, the sea and the Solent")
    made = trials.marina(1), trials.sea(1), trials.solent()
    for typed in TRIED:
        for trial in made:
            found = _echoes(trial, typed)
            score = _scored(trial, _sent(trial, found))
            print(f"{len(found) / len(trial.video):8,.0f}{score.held:5.2f}{score.false:4}", end="")
        print("  ", ", ".join(f"{key} {value}" for key, value in typed.items()) or "defaults")


def ship() -> None:
    print("\nThe Solent's container ship at 0.6 to 2 km: her turns with a plot within 200 m")
    trial = trials.solent()

    def is_close(voyage: trials.Voyage) -> NDArray:
        return (np.abs(voyage.place) > 600) & (np.abs(voyage.place) < 2000)

    her = max(trial.ships, key=lambda voyage: is_close(voyage).sum())
    for typed in ({}, {"plot_threshold": "auto"}, {"plot_ship_width": 0}):
        found = _echoes(trial, typed)
        times = np.array([_time(trial, (echo.first_row + echo.last_row) / 2) for echo in found])
        places = np.array([polar(echo.cell * trial.cell_m, echo.theta * 360 / TURN) for echo in found])
        hers = (abs(times - her.time[:, None]) < trial.period_s / 2) & (
            abs(places - her.place[:, None]) < 200
        )
        print(f"{hers.any(1)[is_close(her)].mean():.2f} of {is_close(her).sum()}, with {typed or 'defaults'}")


def soc() -> None:
    print("\nThe sea through the whole SoC, as a time-lapse, with `video off`")
    trial = trials.sea(1)
    turns, rows, _ = trial.video.shape
    sweep = Sweep(_codes(trial), rows, _RADIAL_NS)
    rig = sweep.start(sample_rate="40M", video=False, position=f"{LAT}, {LON}", time="10:00:00", **AT_SEA)
    assert rig.signals
    scene = Scene(trial.video, trial.cell_m, trial.period_s)
    lapse = TimeLapse(replace(rig.signals, repeat_ns=rig.signals.end_ns), scene)
    while not rig.finished:
        rig.run_for(lapse.tick_ns)
        lapse.wind(rig)
    assert_exact(rig, sweep, _cleaned(trial, Settings().with_values(AT_SEA)))

    octets = sum(len(report.block) for report in rig.reports), len(rig.reports) * LEAST_FRAME_BYTES
    print(f"{len(rig.plots):,} plots, each the model's: {len(rig.plots) / turns:.0f} a turn")
    print(
        "{:.0f} kbit/s of ASTERIX, {:.0f} on Ethernet".format(
            *np.divide(octets, turns * trial.period_s * 125)
        )
    )
    rig.frames = [frame._replace(time_ns=lapse.scene_ns(frame.time_ns)) for frame in rig.frames]
    with tempfile.TemporaryDirectory() as folder:
        print(_scored(trial, read(rig.write_pcap(Path(folder) / "sea.pcap"), targets=True)))


if __name__ == "__main__":
    for part in chosen_parts(__doc__, {"settings": settings, "ship": ship, "soc": soc}):
        if trials.TURNS.exists():
            part()
        else:
            print(f"skipped: the recordings are not in {trials.TURNS}")
