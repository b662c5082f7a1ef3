// @ts-check
// The controls of the station's CPA alarm.

import { Field } from "../field.js";
import { input, keep, on, recall, setText } from "../page.js";

/**
 * @import { Orders } from "../orders.js"
 * @import { Viewport } from "../scope/viewport.js"
 */

export class Cpa {
  #orders;
  #viewport;
  #range;
  #time;

  /** @param {Orders} orders @param {Viewport} viewport */
  constructor(orders, viewport) {
    this.#orders = orders;
    this.#viewport = viewport;
    /** @param {object} limit */
    const give = (limit) => orders.change(() => limit, "cpa-reply");
    /** @param {string} id @param {(value: number) => object} limitOf */
    const field = (id, limitOf) =>
      new Field(input(id), async (text) =>
        Number(text) > 0 ? give(limitOf(Number(text))) : setText("cpa-reply", "A limit must be above 0.", true),
      );
    this.#range = field("cpa-range", (range) => ({ cpa_m: range * viewport.unit.metres }));
    this.#time = field("cpa-time", (minutes) => ({ tcpa_s: minutes * 60 }));
    on("cpa", "change", () => give({ cpa_m: input("cpa").checked ? recall("cpa", viewport.unit.metres / 2) : null }));
    orders.listen(() => this.fillIn());
  }

  fillIn() {
    const { cpa_m, tcpa_s } = this.#orders.standing;
    const figure = (/** @type {number} */ value) => (value ? String(Number(value.toFixed(3))) : "");
    if (cpa_m !== null) keep("cpa", cpa_m);
    input("cpa").checked = cpa_m !== null;
    this.#range.show(figure((cpa_m ?? 0) / this.#viewport.unit.metres));
    this.#time.show(figure(tcpa_s / 60));
  }
}
