"""What is missed in the Solent, as two pictures. The one of its video may not be passed on."""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from benchmarks import trials
from benchmarks.trials import Fate, Trial, Voyage
from literadar.host.tracking.geodesy import KNOT
from tests.host.detection.world import Log

LEGEND = {
    Fate.HELD: ("#2a9d8f", "Held"),
    Fate.WRONG_VECTOR: ("#e9c46a", "Another velocity than her AIS"),
    Fate.NO_VECTOR: ("#f4a261", "No vector yet"),
    Fate.NO_TRACK: ("#b5312c", "No track within 200 m"),
}
FONT = ImageFont.load_default(15)
TURN_PX, ROW_PX, LABELS_PX = 3, 34, 300
VIEW_PX, VIEW_M, VIEWS = 300, 1500, 4


def _label(ship: Voyage, fates: NDArray) -> str:
    counted = fates > Fate.UNCOUNTED
    knots, km = np.abs(ship.velocity[counted]).mean() / KNOT, np.abs(ship.place[counted]).mean() / 1000
    return f"{knots:.0f} kn at {km:.1f} km: {np.sum(fates == Fate.HELD)} of {counted.sum()} turns"


def timeline(trial: Trial, ships: list[tuple[Voyage, NDArray]]) -> Image.Image:
    turns, bottom = len(trial.video), ROW_PX * (len(ships) + 1)
    picture = Image.new("RGB", (LABELS_PX + TURN_PX * turns + 30, bottom + ROW_PX), "white")
    draw, left = ImageDraw.Draw(picture), 10.0
    for colour, text in LEGEND.values():
        draw.rectangle((left, 10, left + 14, 24), colour)
        draw.text((left + 20, 17), text, "black", FONT, "lm")
        left += 50 + draw.textlength(text, FONT)
    for minute in range(round(turns * trial.period_s / 60) + 1):
        left = LABELS_PX + TURN_PX * minute * 60 / trial.period_s
        draw.line((left, ROW_PX, left, bottom), "#dddddd")
        draw.text((left, bottom + 14), f"{minute} min", "black", FONT, "mm")
    for row, (ship, fates) in enumerate(ships):
        middle = ROW_PX * (row + 1.5)
        draw.text((10, middle), f"{chr(ord('A') + row)}   {_label(ship, fates)}", "black", FONT, "lm")
        for turn in np.flatnonzero(fates).tolist():
            left = LABELS_PX + TURN_PX * turn
            draw.rectangle((left, middle - 10, left + TURN_PX - 1, middle + 10), LEGEND[fates[turn]][0])
    return picture


def video(trial: Trial, ships: list[tuple[Voyage, NDArray]]) -> Image.Image:
    """For each ship, some turns in which she is not held, north-up round the place that her AIS gives."""
    picture = Image.new("RGB", (VIEW_PX * VIEWS, VIEW_PX * len(ships)))
    draw, metres = ImageDraw.Draw(picture), np.linspace(-VIEW_M / 2, VIEW_M / 2, VIEW_PX)
    radius = trial.near_m / VIEW_M * VIEW_PX
    for row, (ship, fates) in enumerate(ships):
        missed = np.flatnonzero((fates > Fate.UNCOUNTED) & (fates < Fate.HELD))
        for column, turn in enumerate(missed[:: len(missed) // VIEWS + 1].tolist()):
            left, top = VIEW_PX * column, VIEW_PX * row
            around = ship.place[turn] - metres[:, None] + 1j * metres
            picture.paste(Image.fromarray(trial.at(trial.video[turn], around)), (left, top))
            colour, middle = LEGEND[fates[turn]][0], (left + VIEW_PX / 2, top + VIEW_PX / 2)
            ring = np.add(middle, [[-radius], [radius]]).ravel().tolist()
            draw.ellipse(ring, outline=colour, width=3)
            draw.rectangle((left, top, left + VIEW_PX, top + VIEW_PX), outline="grey")
            text = f"{chr(ord('A') + row)}, turn {turn}"
            draw.text((left + 6, top + 4), text, "yellow", FONT, stroke_width=2, stroke_fill="black")
    return picture


def main(folder: Path) -> None:
    if not trials.TURNS.exists():
        print(f"skipped: the recordings are not in {trials.TURNS}")
        return
    trial = trials.solent()
    log = Log(trial.cpa_m).watch(trial.stream())
    log.station.finish()
    score, fates = trials.judge(trial, log.states)
    ships = [(ship, hers) for ship, hers in zip(trial.ships, fates, strict=True) if hers.any()]
    ships.sort(key=lambda each: -np.count_nonzero(each[1]))
    print(score, *(_label(*each) for each in ships), sep="\n")
    folder.mkdir(parents=True, exist_ok=True)
    timeline(trial, ships).save(folder / "misses.png", optimize=True)
    video(trial, ships).save(folder / "misses_video.png")
    print(f"The pictures are in {folder}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=Path, default=Path("build/misses"), metavar="FOLDER")
    main(parser.parse_args().images)
