// Finding echoes in the polar picture.

import { wrap } from "../units.js";
import { MAX_BINS, ROWS, rowOf } from "./polar.js";

// An echo larger than either is land, whose middle is no landmark.
const WIDEST_DEGREES = 20;
const LONGEST_M = 600;

const SECTORS = 16; // Of the ring that an echo is compared with.
const BAND_BINS = 10; // Either side of the echo.
const BRIGHT = 128;

/**
 * The middle of the echo at a place, or of the one within `slackM` of it, weighted by strength as a plot is.
 * On land it is the place itself, and where nothing stands out, null.
 */
export function echoNear(polar, place, slackM) {
  const top = strongestNear(polar, place, slackM);
  const floor = polar.row(top.row).toSorted()[polar.bins >> 1] ?? 0;
  if (!standsOut(polar, top)) return null;

  const least = Math.min(top.level, (top.level + floor) / 2);
  const found = new Set([top.row * MAX_BINS + top.bin]);
  let [weight, rows, bins] = [0, 0, 0];
  for (const cell of found) {
    const [row, bin] = [Math.floor(cell / MAX_BINS), cell % MAX_BINS];
    if (Math.abs(row - top.row) > (ROWS * WIDEST_DEGREES) / 360 || Math.abs(bin - top.bin) * polar.binM > LONGEST_M) {
      return { ...place, isLand: true };
    }
    const level = polar.row(row)[bin];
    [weight, rows, bins] = [weight + level, rows + level * row, bins + level * bin];
    for (const [nextRow, nextBin] of [[row - 1, bin], [row + 1, bin], [row, bin - 1], [row, bin + 1]]) {
      if (polar.row(nextRow)[nextBin] >= least) found.add(nextRow * MAX_BINS + nextBin);
    }
  }
  return { bearing: wrap(((rows / weight + 0.5) * 360) / ROWS), rangeM: (bins / weight + 0.5) * polar.binM };
}

/** Noise has peaks too. An echo stands well above those of the quieter water at its range, and above its neighbours. */
function standsOut(polar, { level, row, bin }) {
  const rows = ROWS / SECTORS;
  const sectors = Array.from({ length: SECTORS }, (_, sector) => {
    const band = (_, line) => [...polar.row(row + (sector - 0.5) * rows + line).subarray(Math.max(0, bin - BAND_BINS), bin + BAND_BINS)];
    const levels = Uint8Array.from(Array.from({ length: rows }, band).flat()).sort();
    return { usual: levels[levels.length >> 1] ?? 0, peak: levels.at(-1) ?? 0 };
  });
  const quiet = sectors.toSorted((a, b) => a.peak - b.peak)[SECTORS / 4];
  const aboveNoise = Math.min(255, quiet.usual + 1.6 * (quiet.peak - quiet.usual) + 12);
  return level >= Math.max(aboveNoise, Math.min(BRIGHT, 4 * sectors[0].usual + 16));
}

/** Rows are counted from a turn before, so that none near north is negative. */
function strongestNear(polar, { bearing, rangeM }, slackM) {
  const [row, bin] = [rowOf(bearing) + ROWS, Math.floor(rangeM / polar.binM)];
  const rows = Math.ceil(Math.min(ROWS / 8, (slackM / rangeM / (2 * Math.PI)) * ROWS));
  const bins = Math.ceil(slackM / polar.binM);
  let top = { level: 0, row, bin, distance: 0 };
  for (let r = -rows; r <= rows; r++) {
    const levels = polar.row(row + r);
    for (let b = -bins; b <= bins; b++) {
      const [level, distance] = [levels[bin + b], Math.hypot(r / rows, b / bins)];
      if (level > top.level || (level === top.level && distance < top.distance)) {
        top = { level, row: row + r, bin: bin + b, distance };
      }
    }
  }
  return top;
}
