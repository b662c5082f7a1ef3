// @ts-check
// The station's alarms one by one: those that stand, and the history.

import { element, make, on, setText } from "../page.js";
import { requestJson } from "../server.js";
import { formatTime } from "../units.js";

/**
 * @import { Orders } from "../orders.js"
 * @import { Alarm, Status } from "../types.js"
 */

const MOST_LISTED = 100;

/** @param {Alarm} alarm @param {string} word @param {string} action @param {() => unknown} [act] */
function row({ time, text }, word, action, act) {
  const when = make("small", {}, `${time ? formatTime(Date.parse(time) / 1000) : "Undated"} · ${word}`);
  const button = act ? [make("button", { onclick: act }, action)] : [];
  return make("li", {}, make("div", { className: "line" }, when, ...button), make("p", {}, text));
}

export class AlarmList {
  #orders;
  #lookBack;
  /** @type {Map<string, HTMLLIElement>} */
  #standing = new Map();
  #history = "";

  /** @param {Orders} orders @param {(utc: number, radar?: string | null) => void} lookBack */
  constructor(orders, lookBack) {
    this.#orders = orders;
    this.#lookBack = lookBack;
    on("history", "toggle", () => (this.#history = ""));
  }

  /** @param {Status | null} status */
  show(status) {
    element("alarm-list").classList.toggle("old", !status);
    const alarms = status?.alarms.slice(0, MOST_LISTED);
    setText("alarm-count", !status ? "not known" : String(status.alarms.length || "none"), status?.alarms.length !== 0);
    if (!status || !alarms) return;

    // A row stays the same element while its alarm stands, so that it can be pressed.
    const rows = new Map(alarms.map((alarm) => this.#standingRow(alarm)));
    if ([...rows.keys()].join() !== [...this.#standing.keys()].join())
      element("alarm-list").replaceChildren(...rows.values());
    this.#standing = rows;
    if (element("history").hasAttribute("open") && status.history !== this.#history) this.#showHistory(status);
  }

  /** @param {Alarm} alarm @returns {[string, HTMLLIElement]} */
  #standingRow(alarm) {
    const key = `${alarm.id} ${alarm.time} ${alarm.state}`;
    const acknowledge = () => this.#orders.give("acknowledge", { ids: [alarm.id] }, "banner-reply");
    const item =
      this.#standing.get(key) ??
      row(alarm, alarm.state, "Acknowledge", alarm.state === "raised" ? acknowledge : undefined);
    setText(item.children[1], alarm.text, alarm.state === "raised");
    return [key, item];
  }

  /** @param {Status} status */
  async #showHistory({ history, recording }) {
    this.#history = history;
    /** @type {Alarm[] | null} */
    const events = await requestJson("api/alarms/history").catch(() => null);
    if (!events) this.#history = "";
    const rows = events?.toReversed().map((event) => {
      const { time, state, radar } = event;
      const replay =
        recording && time && state === "raised" ? () => this.#lookBack(Date.parse(time) / 1000, radar) : undefined;
      return row(event, state, "Replay", replay);
    });
    if (rows) element("history-list").replaceChildren(...(rows.length ? rows : [make("li", {}, "None yet.")]));
  }
}
