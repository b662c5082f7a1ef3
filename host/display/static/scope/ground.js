// @ts-check
// Places on the ground, as metres east and north of a place nearby.

import { RADIANS, toPlane } from "../units.js";

/**
 * @import { Pair, Place } from "../types.js"
 * @import { Pen } from "./pen.js"
 */

const EQUATOR_M = 6_378_137; // Of WGS 84,
const ECCENTRICITY_2 = 0.00669437999014; // and the square of its eccentricity.

/** Metres from the earth's axis, and above the equator's plane. @param {number} sin @param {number} cos Of a latitude. */
function meridian(sin, cos) {
  const radius = EQUATOR_M / Math.sqrt(1 - ECCENTRICITY_2 * sin * sin);
  return [radius * cos, radius * (1 - ECCENTRICITY_2) * sin];
}

/** What gives the metres east and north of `origin`. Places are a latitude and a longitude. @param {Pair} origin */
export function offsetsFrom([latitude, longitude]) {
  const [sin, cos] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const [out0, up0] = meridian(sin, cos);
  /** @param {Pair} place @returns {Pair} */
  return ([lat, lon]) => {
    const [out, up] = meridian(Math.sin(lat * RADIANS), Math.cos(lat * RADIANS));
    const round = (lon - longitude) * RADIANS;
    const [east, outward] = [out * Math.sin(round), out * Math.cos(round) - out0];
    const north = (up - up0) * cos - outward * sin;
    // From the tangent plane to the distance along the ground, so that the far side of the earth stays far.
    const flat = Math.hypot(east, north);
    const stretch = flat && (EQUATOR_M * Math.atan2(flat, EQUATOR_M + outward * cos + (up - up0) * sin)) / flat;
    return [east * stretch, north * stretch];
  };
}

/** The latitude and longitude at a true bearing and a range from `origin`. @param {Pair} origin @param {Place} place */
export function onTheEarth(origin, place) {
  const [offsetOf, [east, north]] = [offsetsFrom(origin), toPlane(place)];
  let [lat, lon] = origin;
  for (let step = 0; step < 8; step++) {
    const [x, y] = offsetOf([lat, lon]);
    lat += (north - y) / EQUATOR_M / RADIANS;
    lon += (east - x) / EQUATOR_M / RADIANS / Math.cos(lat * RADIANS);
  }
  return /** @type {Pair} */ ([lat, lon]);
}

/**
 * Let `draw` work in metres, with y pointing along the picture's bearing `zero`.
 * @param {Pen} pen
 * @param {number} zero
 * @param {Pair} radar Where the radar is in those metres.
 * @param {(context: CanvasRenderingContext2D) => void} draw
 */
export function inMetres({ context, viewport }, zero, [east, north], draw) {
  context.save();
  context.translate(viewport.origin.x, viewport.origin.y);
  context.rotate((zero - viewport.up) * RADIANS);
  context.scale(1 / viewport.metresAPixel, -1 / viewport.metresAPixel);
  context.translate(-east, -north);
  context.lineWidth = 1.3 * viewport.metresAPixel;
  draw(context);
  context.restore();
}
