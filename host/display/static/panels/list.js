// @ts-check
// The list of targets, in the station's order of danger. Its rows hold still while someone is using them.

import { element, make, on, setText } from "../page.js";
import { bearingFigure, degreesSign, whole } from "../units.js";

/**
 * @import { Viewport } from "../scope/viewport.js"
 * @import { Scene, Source, Track } from "../types.js"
 */

const MOST_LISTED = 50;
const COLUMNS = 8; // The last runs beneath the others.
const LONGEST_TCPA_S = 6000;
const STILL_MS = 4000; // After a touch, a key or a move of the mouse.
const NONE = "–";

/** By a clear margin, or two targets that are much alike would keep changing places. @param {Track} a @param {Track} b */
const outranks = ({ rank: a }, { rank: b }) => (a[0] === b[0] ? a[1] < 0.85 * b[1] - 30 : a[0] < b[0]);

/** @param {Track} track @param {number} metres Of the unit. */
function textsOf(track, metres) {
  const range = (/** @type {number} */ rangeM) => (rangeM / metres).toFixed(rangeM < 0.9995 * metres ? 3 : 2);
  const isFixed = track.motion === "fixed";
  const hasCpa = track.has_vector || track.alarm;
  const passes = hasCpa && Math.abs(track.tcpa_s) < LONGEST_TCPA_S && track.relative_velocity.some(Boolean);
  return [
    track.sensor === "ais" ? "AIS" : String(track.number),
    bearingFigure(track.bearing),
    range(track.range_m),
    isFixed ? "fixed" : track.has_vector ? bearingFigure(track.course) : NONE,
    track.has_vector ? track.speed_kn.toFixed(1) : NONE,
    hasCpa ? range(track.cpa_m) : NONE,
    passes ? (track.tcpa_s / 60).toFixed(1).replace("-", "−") : NONE,
    [
      track.name ?? (track.mmsi && `MMSI ${track.mmsi}`),
      track.odd,
      track.stale && "AIS overdue",
      track.simulated && "simulated",
    ]
      .filter(Boolean)
      .join(" · "),
  ];
}

/** @param {Track} track */
function classOf({ alarm, odd, sensor, stale }) {
  if (alarm) return "bad";
  return sensor === "ais" && stale ? "faded" : odd ? "odd" : "";
}

/** @param {Scene} scene @param {Source | undefined} source @param {number} count */
function noteOf({ over_ground, why_relative }, source, count) {
  if (!source?.plotting && !count) return "Nothing is tracked, for neither plots nor video to find them in are coming.";
  const found = source?.from_video ? "Found in the video. " : "";
  if (!count) return `${found}None yet. A track takes a few turns to be confirmed.`;
  if (over_ground) return `${found}Courses and speeds are over the ground.`;
  return `${found}Courses and speeds are relative to the radar${why_relative ? `: ${why_relative}` : ""}.`;
}

export class TargetList {
  #body = /** @type {HTMLTableElement} */ (element("targets")).tBodies[0];
  /** @type {Map<number, HTMLTableRowElement>} By the tracks' numbers, in the order shown. */
  #rows = new Map();
  #viewport;
  #choose;
  #usedAt = -Infinity;
  #pressed = false;

  /** @param {Viewport} viewport @param {(number: number) => void} choose */
  constructor(viewport, choose) {
    this.#viewport = viewport;
    this.#choose = choose;
    for (const event of /** @type {const} */ (["pointerdown", "pointermove", "pointerup", "keydown", "wheel"])) {
      on("targets", event, () => (this.#usedAt = performance.now()));
    }
    on("targets", "pointerdown", () => (this.#pressed = true));
    for (const event of ["pointerup", "pointercancel"]) addEventListener(event, () => (this.#pressed = false));
    on("targets", "pointerleave", ({ pointerType }) => {
      if (pointerType === "mouse") this.#usedAt = -Infinity;
    });
  }

  /** @param {Scene} scene @param {Source | undefined} source @param {number | null} chosen */
  show(scene, source, chosen) {
    const confirmed = scene.tracks.filter(({ status }) => status === "confirmed");
    const tracks = new Map(confirmed.map((track) => [track.number, track]));
    const listed = confirmed.filter(({ number }, place) => place < MOST_LISTED || number === chosen);
    const still = this.#pressed || performance.now() - this.#usedAt < STILL_MS;
    for (const { number } of listed) if (!this.#rows.has(number)) this.#add(number);
    if (!still) this.#sort(listed);

    const focused = [...this.#rows.values()].find((row) => row === document.activeElement);
    const entry = focused ?? (chosen === null ? undefined : this.#rows.get(chosen)) ?? this.#body.rows[0];
    for (const [number, row] of this.#rows) {
      const track = tracks.get(number);
      const texts = track ? textsOf(track, this.#viewport.unit.metres) : [];
      for (const [column, text] of texts.entries()) {
        const cell = row.cells[column];
        if (!still || column < COLUMNS - 1 || !text === !cell.textContent || number === chosen) setText(cell, text);
      }
      row.className = track ? classOf(track) : "old";
      row.ariaSelected = String(number === chosen);
      row.tabIndex = row === entry ? 0 : -1;
    }
    const count = confirmed.length;
    setText(
      "target-count",
      count > MOST_LISTED ? `the first ${MOST_LISTED} of ${whole(count)}` : count ? String(count) : "",
    );
    setText("course-unit", degreesSign(scene.true_courses));
    setText("target-note", noteOf(scene, source, count));
  }

  /** @param {number} number */
  #add(number) {
    const row = make("tr", {}, ...Array.from({ length: COLUMNS }, () => make("td")));
    row.addEventListener("click", () => this.#choose(number));
    row.addEventListener("keydown", (event) => {
      const { rows } = this.#body;
      /** @type {Record<string, () => void>} */
      const keys = {
        ArrowUp: () => rows[row.sectionRowIndex - 1]?.focus(),
        ArrowDown: () => rows[row.sectionRowIndex + 1]?.focus(),
        Enter: () => row.click(),
        " ": () => row.click(),
      };
      if (!keys[event.key]) return;
      event.preventDefault();
      keys[event.key]();
    });
    this.#rows.set(number, this.#body.appendChild(row));
  }

  /** @param {Track[]} listed */
  #sort(listed) {
    const tracks = new Map(listed.map((track) => [track.number, track]));
    /** @type {[Track, HTMLTableRowElement][]} */
    const order = [];
    for (const [number, row] of this.#rows) {
      const track = tracks.get(number);
      if (!track) row.remove();
      const place = track ? order.findIndex(([other]) => outranks(track, other)) : -1;
      if (track) order.splice(place < 0 ? order.length : place, 0, [track, row]);
    }
    const focused = order.find(([, row]) => row === document.activeElement)?.[1];
    for (const [place, [, row]] of order.entries()) {
      if (this.#body.rows[place] !== row) this.#body.insertBefore(row, this.#body.rows[place]);
    }
    focused?.focus({ preventScroll: true });
    this.#rows = new Map(order.map(([{ number }, row]) => [number, row]));
  }
}
