// @ts-check
// Aligning the picture by one echo whose place is known.

import { button, element, input, onSubmit, setText } from "../page.js";
import { echoNear } from "../scope/echoes.js";
import { formatBearing, formatRange, parseRange } from "../units.js";
import { Reply } from "./reply.js";

/**
 * @import { Pen } from "../scope/pen.js"
 * @import { Polar } from "../scope/polar.js"
 * @import { Viewport } from "../scope/viewport.js"
 * @import { Place } from "../types.js"
 * @import { Device, Values } from "./device.js"
 */

const PICK_PIXELS = 8;
const INVITATION = "Click a small, fixed echo whose place you know, such as a beacon.";

export class Alignment {
  #device;
  #viewport;
  #polar;
  #reply;
  /** @type {(Place & { isLand?: boolean, radar: string, seenWith: Values }) | null} */
  #picked = null;

  /** @param {Device} device @param {Viewport} viewport @param {Polar} polar */
  constructor(device, viewport, polar) {
    this.#device = device;
    this.#viewport = viewport;
    this.#polar = polar;
    this.#reply = new Reply(device, element("align-reply"), ({ moved }) => moved);
    // An echo of the old picture must never be corrected for a second time.
    device.listen(({ moved }) => {
      if (!moved) return;
      polar.wipe();
      this.drop(this.#picked ? "The picture has moved, so the echo is no longer picked." : "");
    });
    onSubmit("alignment", () => this.#align());
    this.drop();
  }

  drop(why = "") {
    this.#picked = null;
    button("align").disabled = true;
    setText("picked", `${why} ${INVITATION}`.trim(), why !== "");
  }

  /** Take the echo at a place. @param {Place} place @param {string | null} radar Null if its picture is not live. */
  pickAt(place, radar) {
    const seenWith = this.#device.state?.placing;
    if (!radar || !seenWith) return this.drop("Alignment needs live video and the device.");
    const echo = echoNear(this.#polar, place, PICK_PIXELS * this.#viewport.metresAPixel);
    if (!echo) return this.drop("There is no echo there.");
    this.#picked = { ...echo, radar, seenWith };
    button("align").disabled = false;
  }

  get picked() {
    return this.#picked;
  }

  #align() {
    if (!this.#picked) return;
    const { radar, bearing, rangeM, seenWith } = this.#picked;
    const { metres, fault } = parseRange(input("known-range").value, this.#viewport.unit);
    if (fault) return setText("align-reply", fault, true);
    this.drop();
    const [sac, sic] = radar.split(/[/ ]/).map(Number);
    const known = { bearing: input("known-bearing").valueAsNumber, range_m: metres };
    const body = { sac, sic, seen: { bearing, range_m: rangeM }, known, seen_with: seenWith };
    this.#reply.to("align", body, "Aligning…", "Aligned. Check the next turn, then save.");
  }

  /** @param {Pen} pen @param {boolean} isTrue */
  draw(pen, isTrue) {
    const picked = this.#picked;
    if (!picked) return;
    const at = this.#viewport.toScreen(picked);
    const sight = () => {
      pen.circle(at, 11);
      for (const reach of [-1, 1]) {
        pen.line({ x: at.x + 6 * reach, y: at.y }, { x: at.x + 17 * reach, y: at.y });
        pen.line({ x: at.x, y: at.y + 6 * reach }, { x: at.x, y: at.y + 17 * reach });
      }
    };
    pen.outline("ebl", sight, { width: 1.5 });
    const what = picked.isLand ? "This echo is too large to have a middle. The point clicked" : "The echo's middle";
    const where = `${formatBearing(picked.bearing, isTrue)}, ${formatRange(picked.rangeM, this.#viewport.unit)}`;
    setText("picked", `${what} is at ${where}. Where should it be?`);
  }
}
