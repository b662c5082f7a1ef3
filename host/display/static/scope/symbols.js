// @ts-check
// Plots and tracks on the picture.

import { on, remember, select, setText } from "../page.js";
import { toPlane, toPolar } from "../units.js";
import { Labels } from "./labels.js";

/**
 * @import { Point, Scene, Track } from "../types.js"
 * @import { Pen } from "./pen.js"
 * @import { Own } from "./trails.js"
 * @import { Viewport } from "./viewport.js"
 * @typedef {{ bearing: number, rangeM: number, seconds: number, own: Own | null }} Past
 */

const PICK_PIXELS = 18;
const PAST_PLACES = 6; // On each track's trail.
const LONGEST_LABEL = 20;

/** @param {Track} track */
const placeOf = ({ bearing, range_m }) => ({ bearing, rangeM: range_m });

/** @param {Track} track */
function shadeOf({ alarm, odd, sensor, stale }) {
  if (alarm) return "danger";
  if (sensor === "ais" && stale) return "faded";
  return odd ? "odd" : sensor === "ais" ? "ais" : "track";
}

/** @param {Track} track */
function labelOf({ sensor, number, name, simulated }) {
  const shortName = [...(name ?? "")].slice(0, LONGEST_LABEL).join("");
  return [sensor !== "ais" && String(number), shortName, simulated && "SIM"].filter(Boolean).join(" ");
}

/** Where a past place lies now, if it has stayed on the ground. @param {Past} past @param {Own | null} own */
function onTheGround(past, own) {
  if (!own || !past.own) return past;
  const [east, north] = toPlane({ ...past, bearing: past.bearing + past.own.turn });
  const { bearing, rangeM } = toPolar(east + past.own.east - own.east, north + past.own.north - own.north);
  return { bearing: bearing - own.turn, rangeM };
}

/** A circle is an echo, a diamond a fixed one, and a triangle an AIS ship. @param {Pen} pen @param {Track} track @param {Point} at */
function traceSymbol(pen, { sensor, motion, aid }, { x, y }) {
  /** @param {number} sides @param {number} radius */
  const polygon = (sides, radius) => {
    const angles = Array.from({ length: sides + 1 }, (_, side) => (2 * Math.PI * side) / sides);
    const [first, ...others] = angles.map((angle) => ({
      x: x + radius * Math.sin(angle),
      y: y - radius * Math.cos(angle),
    }));
    pen.line(first, ...others);
  };
  if (sensor !== "radar") polygon(aid ? 4 : 3, sensor === "ais" ? 8 : 6.5);
  if (sensor === "radar" && motion === "fixed") polygon(4, 7);
  else if (sensor !== "ais") pen.circle({ x, y }, motion === "unknown" && sensor === "radar" ? 5 : 7);
}

/** They mark the chosen target. @param {Pen} pen @param {string} shade @param {Point} at */
function drawBrackets(pen, shade, { x, y }) {
  pen.outline(shade, () => pen.context.rect(x - 12, y - 12, 24, 24), { dash: [6, 12, 6, 0] });
}

export class Symbols {
  #viewport;
  /** @type {Scene | null} */
  #scene = null;
  /** @type {Map<number, Past[]>} Each track's earlier places. */
  #past = new Map();
  /** @type {Own | null} */
  #own = null;

  /** @param {Viewport} viewport @param {() => void} changed */
  constructor(viewport, changed) {
    this.#viewport = viewport;
    for (const id of ["vector-time", "vector-kind"]) {
      remember(id);
      on(id, "change", changed);
    }
  }

  get #confirmed() {
    return this.#scene?.tracks.filter(({ status }) => status === "confirmed") ?? [];
  }

  /** How far the plots reach. */
  get reachM() {
    return this.#scene?.plots.reduce((most, [, rangeM]) => Math.max(most, rangeM), 0) ?? 0;
  }

  /** Take a scene at the radar's time `seconds`. @param {Scene} scene @param {number} seconds @param {number} trailS @param {Own | null} own For true trails. */
  take(scene, seconds, trailS, own) {
    [this.#scene, this.#own] = [scene, own];
    const trail = (/** @type {Track} */ track) => {
      const places = (this.#past.get(track.number) ?? []).filter(
        (past) => Math.abs(seconds - past.seconds) <= trailS && !past.own === !own,
      );
      const due = seconds - (places.at(-1)?.seconds ?? -Infinity) >= trailS / PAST_PLACES;
      return trailS && due ? [...places, { ...placeOf(track), seconds, own }] : places;
    };
    this.#past = new Map(this.#confirmed.map((track) => [track.number, trail(track)]));
    const kind = select("vector-kind");
    kind.disabled = !scene.over_ground;
    setText(kind.options[0], scene.over_ground ? "Ground" : "Relative");
  }

  forgetPast() {
    this.#past.clear();
  }

  /** The number of the track at a point of the screen, or null. @param {Point} point */
  numberAt({ x, y }) {
    const away = (/** @type {Track} */ track) => {
      const at = this.#viewport.toScreen(placeOf(track));
      return Math.hypot(at.x - x, at.y - y);
    };
    const near = this.#confirmed.filter((track) => away(track) < PICK_PIXELS);
    return near.sort((a, b) => away(a) - away(b))[0]?.number ?? null;
  }

  /** @param {Pen} pen @param {number | null} chosen */
  draw(pen, chosen) {
    if (!this.#scene) return;
    const viewport = this.#viewport;
    const { plots, tracks } = this.#scene;
    const crosses = plots
      .map(([bearing, rangeM]) => viewport.toScreen({ bearing, rangeM }))
      .filter((at) => viewport.shows(at));
    pen.outline("plot", () => {
      for (const { x, y } of crosses) {
        pen.line({ x: x - 2.5, y }, { x: x + 2.5, y });
        pen.line({ x, y: y - 2.5 }, { x, y: y + 2.5 });
      }
    });
    const tentative = () => {
      for (const track of tracks) if (track.status === "tentative") pen.circle(viewport.toScreen(placeOf(track)), 6);
    };
    pen.stroke("track", tentative, { dash: [2, 3] });
    const acquired = tracks.find(({ status, number }) => status === "tentative" && number === chosen);
    if (acquired) drawBrackets(pen, "track", viewport.toScreen(placeOf(acquired)));
    for (const track of this.#confirmed.toReversed()) this.#drawTrack(pen, track, track.number === chosen);

    const labels = new Labels(pen);
    for (const track of this.#confirmed) {
      const [at, needed] = [viewport.toScreen(placeOf(track)), track.alarm || track.number === chosen];
      if (viewport.shows(at)) labels.draw(shadeOf(track), labelOf(track), at, this.#tipOf(track), needed);
    }
  }

  /** @param {Pen} pen @param {Track} track @param {boolean} chosen */
  #drawTrack(pen, track, chosen) {
    const viewport = this.#viewport;
    const shade = shadeOf(track);
    const at = viewport.toScreen(placeOf(track));
    const trace = () => {
      traceSymbol(pen, track, at);
      pen.line(at, this.#tipOf(track));
    };
    pen.outline(shade, trace, { width: track.alarm || track.odd ? 2 : 1.3 });
    if (!viewport.shows(at)) return;

    const dots = () => {
      for (const past of this.#past.get(track.number) ?? [])
        pen.circle(viewport.toScreen(onTheGround(past, this.#own)), 0.8);
    };
    pen.stroke(shade, dots, { fill: 1 });
    if (chosen) drawBrackets(pen, shade, at);
  }

  /** Where its vector ends on the screen. @param {Track} track */
  #tipOf(track) {
    const seconds = track.has_vector ? Number(select("vector-time").value) : 0;
    const [east, north] = toPlane(placeOf(track));
    const [right, up] = select("vector-kind").value === "ground" ? track.velocity : track.relative_velocity;
    return this.#viewport.toScreen(toPolar(east + right * seconds, north + up * seconds));
  }
}
