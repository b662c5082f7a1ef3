// @ts-check
// The banner, which only an alarm raises. Each sounds until it is acknowledged, or silenced in this browser.

import { MAIN_ZONE } from "../orders.js";
import { element, on, setText } from "../page.js";
import { Sound } from "./sound.js";

/**
 * @import { Orders } from "../orders.js"
 * @import { Alarm } from "../types.js"
 */

const MOST_NAMED = 5;
const MOST_SENTENCES = 3;

/** What all the targets that are in the same danger have in common, or null. @param {Alarm} alarm @param {string} [shown] */
function dangerOf({ kind, detail, radar }, shown) {
  const where = radar === shown ? "" : ` on radar ${radar}`;
  if (kind === "cpa") return `within the CPA limit${where}`;
  return kind === "guard" ? `in the guard zone${detail === MAIN_ZONE ? "" : ` ${detail}`}${where}` : null;
}

/** @param {string} danger @param {number[]} numbers */
function sentence(danger, numbers) {
  if (numbers.length === 1) return `Target ${numbers[0]} is ${danger}`;
  const more = numbers.length - MOST_NAMED + 1;
  const named = more > 1 ? [...numbers.slice(0, MOST_NAMED - 1), `${more} more`] : numbers;
  return `Targets ${named.slice(0, -1).join(", ")} and ${named.at(-1)} are ${danger}`;
}

/** @param {Alarm[]} alarms @param {string} [shown] The radar on the screen. */
function textOf(alarms, shown) {
  const sentences = new Set(
    alarms.map((alarm) => {
      const danger = typeof alarm.target === "number" && dangerOf(alarm, shown);
      if (!danger) return alarm.text.replace(/\.$/, "");
      const numbers = alarms.flatMap((other) => (dangerOf(other, shown) === danger ? (other.target ?? []) : []));
      return sentence(
        danger,
        numbers.sort((a, b) => a - b),
      );
    }),
  );
  const more = sentences.size - MOST_SENTENCES;
  return [...[...sentences].slice(0, MOST_SENTENCES), ...(more > 0 ? [`and ${more} more`] : [])].join(" · ");
}

export class Banner {
  /** @type {Alarm[]} */
  #raised = [];
  /** @type {Set<string>} */
  #silenced = new Set();
  #sound = new Sound();

  /** @param {Orders} orders */
  constructor(orders) {
    on("silence", "click", () => this.#silence());
    on("acknowledge", "click", () => {
      this.#silence();
      orders.give("acknowledge", { ids: this.#raised.map(({ id }) => id).filter(Number.isInteger) }, "banner-reply");
    });
  }

  #silence() {
    this.#silenced = new Set(this.#raised.map(keyOf));
    this.#ring();
  }

  #ring() {
    const ringing = this.#raised.some((alarm) => !this.#silenced.has(keyOf(alarm)));
    element("silence").hidden = !ringing;
    this.#sound.ring(ringing);
  }

  /** @param {Alarm[]} alarms The oldest first. @param {string} [shown] The radar on the screen. */
  show(alarms, shown) {
    this.#raised = alarms.filter(({ state }) => state === "raised");
    this.#silenced = new Set(this.#raised.map(keyOf).filter((key) => this.#silenced.has(key)));
    const acknowledged = alarms.filter(({ state }) => state !== "raised");
    setText("banner", textOf([...this.#raised.toReversed(), ...acknowledged], shown));
    element("banner").hidden = alarms.length === 0;
    element("banner").classList.toggle("acknowledged", this.#raised.length === 0);
    element("acknowledge").hidden = !this.#raised.some(({ id }) => Number.isInteger(id));
    if (element("acknowledge").hidden) setText("banner-reply", "");
    this.#ring();
  }
}

/** A station that starts again counts its alarms afresh. @param {Alarm} alarm */
const keyOf = ({ id, time }) => `${id} ${time}`;
