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
const FIRST_AIS_NUMBER = 1e9; // A ship with no echo has no number on the screen, so the station's words name her.

/** What all the targets that are in the same danger have in common, or null. @param {Alarm} alarm @param {string} [shown] */
function dangerOf({ kind, detail, radar }, shown) {
  const where = radar === shown ? "" : ` on radar ${radar}`;
  if (kind === "cpa") return `within the CPA limit${where}`;
  return kind === "guard" ? `in the guard zone${detail === MAIN_ZONE ? "" : ` ${detail}`}${where}` : null;
}

/** @param {string} danger @param {number[]} numbers */
function sentence(danger, numbers) {
  if (numbers.length === 1) return `Target ${numbers[0]} is ${danger}`;
  numbers.sort((a, b) => a - b);
  const more = numbers.length - MOST_NAMED + 1;
  const named = more > 1 ? [...numbers.slice(0, MOST_NAMED - 1), `${more} more`] : numbers;
  return `Targets ${named.slice(0, -1).join(", ")} and ${named.at(-1)} are ${danger}`;
}

/** @param {Alarm[]} alarms @param {string} [shown] The radar on the screen. */
export function textOf(alarms, shown) {
  /** @type {Map<string, number[]>} The targets in each danger, and none for any other alarm. */
  const groups = new Map();
  for (const alarm of alarms) {
    const danger = typeof alarm.target === "number" && alarm.target < FIRST_AIS_NUMBER && dangerOf(alarm, shown);
    const words = danger || alarm.text.replace(/\.$/, "");
    if (!groups.has(words)) groups.set(words, []);
    if (danger) groups.get(words)?.push(Number(alarm.target));
  }
  const sentences = [...groups].map(([words, numbers]) => (numbers.length ? sentence(words, numbers) : words));
  const more = sentences.length - MOST_SENTENCES;
  return [...sentences.slice(0, MOST_SENTENCES), ...(more > 0 ? [`and ${more} more`] : [])].join(" · ");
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
