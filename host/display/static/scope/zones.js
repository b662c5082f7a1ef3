// @ts-check
// The station's zones on the picture. They are fetched only when they change, for a coast has many corners.

import { colour } from "../page.js";
import { requestJson } from "../server.js";
import { inMetres, offsetsFrom } from "./ground.js";
import { traceSector } from "./sketch.js";

/**
 * @import { Pair, Scene, Sector } from "../types.js"
 * @import { Pen } from "./pen.js"
 * @typedef {{ name: string, guard: boolean, sector?: Sector, outlines?: Pair[][] }} Zone As it is drawn.
 */

const TINT = 0.13;

/**
 * Leaves out the corners that would not show: those within a pixel of the last, and ever more beyond the screen.
 * @param {Pair[][]} outlines
 * @param {Pair} origin
 * @param {number} sightM
 * @param {number} pixelM
 */
function pathOf(outlines, origin, sightM, pixelM) {
  const [path, offsetOf] = [new Path2D(), offsetsFrom(origin)];
  for (const outline of outlines) {
    let [lastX, lastY] = offsetOf(outline[0]);
    path.moveTo(lastX, lastY);
    for (const corner of outline) {
      const [x, y] = offsetOf(corner);
      if (Math.hypot(x - lastX, y - lastY) < Math.max(pixelM, (Math.hypot(x, y) - sightM) / 4)) continue;
      path.lineTo(x, y);
      [lastX, lastY] = [x, y];
    }
    path.closePath();
  }
  return path;
}

export class ZoneLayer {
  /** @type {Zone[]} */
  #zones = [];
  #version = "";
  /** @type {{ origin: Pair, sightM: number, pixelM: number, paths: Path2D[] } | null} */
  #traced = null;

  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  /** @param {string} base @param {string} radar @param {Scene} scene */
  async follow(base, radar, { zones_version }) {
    const version = `${base} ${radar} ${zones_version}`;
    if (version === this.#version || !zones_version) return;
    this.#version = version;
    try {
      const zones = await requestJson(`${base}/zones?${new URLSearchParams({ radar, version: zones_version })}`);
      if (version === this.#version) [this.#zones, this.#traced] = [zones, null];
    } catch {
      this.#version = "";
    }
    this.#changed();
  }

  /** @param {Pen} pen @param {Scene} scene */
  draw(pen, { position, zero, alarms }) {
    const entered = new Set(alarms.map(({ zone }) => zone));
    const shadeOf = (/** @type {Zone} */ { guard, name }) =>
      !guard ? "excluded" : entered.has(name) ? "danger" : "guard";
    for (const zone of this.#zones) {
      const { sector } = zone;
      const from = sector && (sector.end - sector.start === 360 ? 0 : zero[sector.bearings]);
      if (sector && from != null)
        pen.outline(shadeOf(zone), () => traceSector(pen, sector, from), { width: 1.5, fill: TINT });
    }
    if (!position || zero.ground === null) return;
    const { origin, paths } = this.#trace(pen, position);
    inMetres(pen, zero.ground, offsetsFrom(origin)(position), (context) => {
      for (const [index, zone] of this.#zones.entries()) {
        context.strokeStyle = context.fillStyle = colour(shadeOf(zone));
        context.globalAlpha = 1;
        context.stroke(paths[index]);
        context.globalAlpha = TINT;
        context.fill(paths[index], "evenodd");
      }
    });
  }

  /** The paths hold until the scale changes, or the radar has moved some way. @param {Pen} pen @param {Pair} position */
  #trace({ viewport }, position) {
    const sightM = viewport.toPolar(viewport.centre).rangeM + viewport.rangeM;
    const old = this.#traced;
    const movedM = old ? Math.hypot(...offsetsFrom(old.origin)(position)) : 0;
    if (old && old.pixelM === viewport.metresAPixel && sightM + movedM <= old.sightM && movedM < 1000) return old;
    const traced = { origin: position, sightM: 1.5 * sightM, pixelM: viewport.metresAPixel };
    const paths = this.#zones.map(({ outlines = [] }) => pathOf(outlines, position, traced.sightM, traced.pixelM));
    this.#traced = { ...traced, paths };
    return this.#traced;
  }
}
