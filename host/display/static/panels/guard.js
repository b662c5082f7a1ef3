// @ts-check
// The controls of the main guard zone, which is a sector between two ranges.

import { Field } from "../field.js";
import { MAIN_ZONE } from "../orders.js";
import { element, input, on, setText } from "../page.js";
import { bearingFigure, degreesSign, rangeFigure, wrap } from "../units.js";

/**
 * @import { Feed } from "../feed.js"
 * @import { Orders } from "../orders.js"
 * @import { Sketch } from "../scope/sketch.js"
 * @import { Viewport } from "../scope/viewport.js"
 * @import { Sector } from "../types.js"
 */

const FIELDS = { start: "guard-from", end: "guard-to", near_m: "guard-inner", far_m: "guard-outer" };

export class Guard {
  #orders;
  #viewport;
  #sketch;
  #feed;
  #fields;
  /** @type {Partial<Sector>} What has been entered, while it does not make a zone yet. */
  #draft = {};

  /** @param {Orders} orders @param {Viewport} viewport @param {Sketch} sketch @param {Feed} feed */
  constructor(orders, viewport, sketch, feed) {
    this.#orders = orders;
    this.#viewport = viewport;
    this.#sketch = sketch;
    this.#feed = feed;
    this.#fields = Object.entries(FIELDS).map(([key, id]) => ({
      key: /** @type {keyof typeof FIELDS} */ (key),
      field: new Field(input(id), (text) => this.#enter(key, text)),
    }));
    on("guard", "change", () => {
      const sector = this.#zone;
      if (sector) this.#give(sector, input("guard").checked);
      else if (input("guard").checked) this.#draw();
      else sketch.cancel();
    });
    on("guard-draw", "click", () => (sketch.button === "guard-draw" ? sketch.cancel() : this.#draw()));
    orders.listen(() => this.fillIn());
  }

  get #zone() {
    const zone = this.#orders.standing.zones.find(({ name }) => name === MAIN_ZONE);
    return zone && "far_m" in zone ? zone : undefined;
  }

  /** What the fields hold. */
  get #limits() {
    const zone = this.#zone;
    const isRing = zone?.start === 0 && zone.end === 360;
    return { ...zone, ...(isRing && { start: undefined, end: undefined }), ...this.#draft };
  }

  /** A zone keeps the kind of bearing that it was made with. */
  get #bearings() {
    return this.#zone?.bearings ?? bearingsOf(this.#feed);
  }

  async #draw() {
    const sector = await this.#sketch.sector("guard-draw");
    if (sector) this.#draft = {};
    if (sector) await this.#give({ ...sector, bearings: bearingsOf(this.#feed) }, true);
    this.fillIn();
  }

  /** @param {Sector} sector @param {boolean} on */
  async #give(sector, on) {
    await this.#orders.setZone(MAIN_ZONE, { ...sector, name: MAIN_ZONE, kind: "guard", on }, "guard-reply");
  }

  /** Without bearings, or with the same one twice, the zone is a whole ring. @param {string} key @param {string} text */
  async #enter(key, text) {
    const typed = key.endsWith("_m") ? Math.max(0, Number(text)) * this.#viewport.unit.metres : wrap(Number(text));
    this.#draft = { ...this.#draft, [key]: text === "" ? undefined : typed };
    const draft = this.#draft;
    this.fillIn();
    const { start, end, near_m = 0, far_m = 0 } = this.#limits;
    if (far_m <= near_m) {
      const until = this.#zone?.on ? "The zone is as it was until" : "Nothing is watched until";
      return setText("guard-reply", `${until} its outer range lies beyond its inner one.`, true);
    }
    const whole = start === undefined || end === undefined || wrap(end - start) === 0;
    await this.#give(
      { near_m, far_m, start: whole ? 0 : start, end: whole ? 360 : end, bearings: this.#bearings },
      true,
    );
    // The first of two bearings waits for the second.
    if (draft === this.#draft) this.#draft = (start === undefined) === (end === undefined) ? {} : { start, end };
    this.fillIn();
  }

  fillIn() {
    const zone = this.#zone;
    input("guard").checked = zone ? zone.on === true : this.#sketch.button === "guard-draw";
    for (const { key, field } of this.#fields) {
      const value = this.#limits[key];
      const figure = key.endsWith("_m") ? rangeFigure(value ?? 0, this.#viewport.unit) : bearingFigure(value ?? 0);
      field.show(value === undefined ? "" : figure);
    }
  }

  /** Say what the zone is doing, for a zone that only seems to watch would be worse than none. */
  explain() {
    for (const sign of element("guard-limits").querySelectorAll(".sign")) {
      setText(sign, degreesSign(this.#bearings === "true"));
    }
    const { watch, source, hasVideo } = this.#feed;
    const zone = this.#zone;
    const fault = watch?.alarms.find(({ kind, detail }) => kind === "zone" && detail === MAIN_ZONE);
    const beyond = hasVideo && source?.from_video && (zone?.near_m ?? 0) >= this.#viewport.reachM;
    if (!zone?.on) setText("guard-state", "");
    else if (!watch) setText("guard-state", "The station does not answer.", true);
    else if (fault) setText("guard-state", fault.text, true);
    else if (!source?.plotting) setText("guard-state", "Not watching: nothing is tracked on this radar.", true);
    else if (beyond) setText("guard-state", "Not watching: the zone lies beyond the video.", true);
    else setText("guard-state", "The station is watching it for tracked targets.");
  }
}

/** What a sector that is drawn on this picture is measured from. @param {Feed} feed @returns {"true" | "bow"} */
export const bearingsOf = ({ source }) => (source?.reference === "true" ? "true" : "bow");
