// @ts-check
// The operator's orders. They live in the station, which keeps the watch whether a page is open or not.

import { setText } from "./page.js";
import { causeOf, guarded, requestJson } from "./server.js";

/**
 * @import { Zone } from "./types.js"
 * @typedef {object} Standing
 * @property {number | null} cpa_m
 * @property {number} tcpa_s
 * @property {Zone[]} zones
 * @property {number} serial Rises with each change.
 * @property {boolean} touched Whether an operator has ever changed them.
 */

export const MAIN_ZONE = "guard"; // The name of the one that has fields of its own.

export class Orders {
  /** @type {Standing} */
  standing = { cpa_m: null, tcpa_s: 0, zones: [], serial: 0, touched: false };
  #asked = 0;
  /** @type {(() => void)[]} */
  #listeners = [];
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /** @param {() => void} changed */
  listen(changed) {
    this.#listeners.push(changed);
  }

  /** Fetch them if they have changed. @param {number} serial */
  async follow(serial) {
    if (serial === this.#asked) return;
    this.#asked = serial;
    await this.#inTurn(() => this.#fetch()).catch(() => (this.#asked = 0));
  }

  /**
   * Give an order that is carried out once. The cause of a refusal goes into the element `reply`.
   * @param {string} route
   * @param {object} body
   * @param {string} reply
   * @returns {Promise<{ number?: number } | null>} The station's answer, or null if it was not taken.
   */
  async give(route, body, reply, quiet = false) {
    try {
      const answer = await guarded(`api/operator/${route}`, { body, quiet });
      setText(reply, "");
      return answer;
    } catch (error) {
      setText(reply, causeOf(error), true);
      return null;
    }
  }

  /** As `give`, for those that stand. @param {(standing: Standing) => Partial<Standing>} changes @param {string} reply */
  change(changes, reply, quiet = false) {
    return this.#inTurn(async () => {
      const taken = await this.give(
        "orders",
        { ...changes(this.standing), serial: this.standing.serial },
        reply,
        quiet,
      );
      await this.#fetch().catch(() => this.#tell());
      return taken !== null;
    });
  }

  /** Add a zone, replace it, or with null remove it. @param {string} name @param {Zone | null} zone @param {string} reply */
  setZone(name, zone, reply) {
    return this.change(
      ({ zones }) => ({ zones: zones.filter((other) => other.name !== name).concat(zone ?? []) }),
      reply,
    );
  }

  /** @template T @param {() => Promise<T>} job */
  #inTurn(job) {
    const done = this.#queue.then(job);
    this.#queue = done.catch(() => {});
    return done;
  }

  async #fetch() {
    this.standing = await requestJson("api/orders");
    this.#asked = this.standing.serial;
    this.#tell();
  }

  #tell() {
    for (const changed of this.#listeners) changed();
  }
}
