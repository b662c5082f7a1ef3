// @ts-check
// Aligning the picture by one echo whose place is known, or by the AIS of passing ships.

import { button, element, input, on, onSubmit, setText } from "../page.js";
import { echoNear } from "../scope/echoes.js";
import { formatBearing, formatRange, parseRange } from "../units.js";
import { Reply } from "./reply.js";

/**
 * @import { Pen } from "../scope/pen.js"
 * @import { Polar } from "../scope/polar.js"
 * @import { Viewport } from "../scope/viewport.js"
 * @import { AisAlignment, Place } from "../types.js"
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
  /** @type {{ radar: string, places: object, seenWith: Values } | null} */
  #offered = null;
  #outdated = ""; // The offer that stood when the picture last moved.
  #latest = "";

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
      this.#withdraw();
      this.drop(this.#picked ? "The picture has moved, so the echo is no longer picked." : "");
    });
    onSubmit("alignment", () => this.#align());
    on("align-by-ais", "click", () => {
      const offered = this.#offered;
      this.#withdraw();
      if (offered) this.#send(offered.radar, offered.places, offered.seenWith);
    });
    this.drop();
  }

  /** @param {AisAlignment | null | undefined} found @param {string | null} radar Null if its picture is not live. */
  offer(found, radar) {
    const [places, seenWith] = [found?.correction, this.#device.state?.placing];
    this.#latest = JSON.stringify(places ?? null);
    this.#offered = radar && places && seenWith && this.#latest !== this.#outdated ? { radar, places, seenWith } : null;
    element("by-ais").hidden = !found;
    setText("ais-alignment", found?.text ?? "");
    button("align-by-ais").disabled = !this.#offered;
  }

  #withdraw() {
    [this.#offered, this.#outdated] = [null, this.#latest];
    button("align-by-ais").disabled = true;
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
    const known = { bearing: input("known-bearing").valueAsNumber, range_m: metres };
    this.#send(radar, { seen: { bearing, range_m: rangeM }, known }, seenWith);
  }

  /** @param {string} radar @param {object} places Where something is `seen`, and `known` to be. @param {Values} seenWith */
  #send(radar, places, seenWith) {
    const [sac, sic] = radar.split(/[/ ]/).map(Number);
    const body = { sac, sic, ...places, seen_with: seenWith };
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
