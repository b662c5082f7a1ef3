// @ts-check
// Zones and limits that this browser knows and the station does not: they are never dropped in silence.
//
// A station without a folder for its state starts with none, and an earlier version kept the guard zone here.

import { MAIN_ZONE } from "../orders.js";
import { element, keep, on, recall } from "../page.js";
import { wrap } from "../units.js";
import { bearingsOf } from "./guard.js";

/**
 * @import { Feed } from "../feed.js"
 * @import { Orders, Standing } from "../orders.js"
 * @import { Zone } from "../types.js"
 */

export class Leftovers {
  #orders;
  #feed;
  #busy = false;

  /** @param {Orders} orders @param {Feed} feed */
  constructor(orders, feed) {
    this.#orders = orders;
    this.#feed = feed;
    orders.listen(() => {
      if (orders.standing.touched) keep("orders", orders.standing);
      this.check();
    });
    on("leftovers-give", "click", () => this.#handOver(false));
    on("leftovers-drop", "click", () => this.#drop());
  }

  /** The changes that would put them back. @param {Standing} standing @returns {Partial<Standing>} */
  #pending({ touched, zones, cpa_m }) {
    const last = touched ? null : recall("orders", /** @type {Standing | null} */ (null));
    const limits = last?.cpa_m && cpa_m === null ? { cpa_m: last.cpa_m, tcpa_s: last.tcpa_s } : {};
    const all = [...zones, ...(last?.zones ?? [])];
    const old = this.#oldZone(all);
    if (old) all.push(old);
    return all.length > zones.length ? { ...limits, zones: all } : limits;
  }

  /** It had the bearings of whatever picture was shown, so it waits for one. @param {Zone[]} others @returns {Zone | null} */
  #oldZone(others) {
    const old = recall("guard-sector", /** @type {Record<string, number> | null} */ (null));
    if (!old || !this.#feed.source?.plotting) return null;
    const isFree = (/** @type {string} */ name) => others.every((zone) => zone.name !== name);
    const name = [MAIN_ZONE, ...others.map((_, index) => `From a browser ${index + 1}`)].find(isFree) ?? "";
    const [start, end] = old.span < 360 ? [old.from, wrap(old.from + old.span)] : [0, 360];
    const sector = { near_m: old.innerM, far_m: old.outerM, start, end, bearings: bearingsOf(this.#feed) };
    const on = recall("guard", false);
    return on || name === MAIN_ZONE ? { name, kind: "guard", on, ...sector } : null;
  }

  /** Hand them over. If that needs the secret, ask the user whether to. */
  check() {
    const { standing } = this.#orders;
    if (!standing.serial || this.#busy) return;
    if (!Object.keys(this.#pending(standing)).length) element("leftovers").hidden = true;
    else if (element("leftovers").hidden) this.#handOver(true);
  }

  /** @param {boolean} quiet */
  async #handOver(quiet) {
    this.#busy = true;
    const withOld = this.#feed.source?.plotting;
    const taken = await this.#orders.change((standing) => this.#pending(standing), "leftovers-reply", quiet);
    this.#busy = false;
    if (taken && withOld) keep("guard-sector", null);
    element("leftovers").hidden = taken;
  }

  #drop() {
    for (const name of ["orders", "guard-sector"]) keep(name, null);
    element("leftovers").hidden = true;
  }
}
