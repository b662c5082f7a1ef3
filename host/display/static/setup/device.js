// @ts-check
// What the page knows of the device behind `--device`, kept up by asking it.

import { pause } from "../page.js";
import { causeOf, guarded, Refused } from "../server.js";

/**
 * @typedef {Record<string, string>} Values
 * @typedef {object} State
 * @property {Values} status
 * @property {Values} settings
 * @property {Values} placing Those settings that move an echo in the picture.
 * @property {number | null} heading
 * @property {number} full_scale
 * @property {boolean} unsaved
 * @property {string[]} unsaved_settings
 * @typedef {{ changed: string[], moved: boolean, restarted: boolean, before: State | null }} News
 */

const POLL_MS = { eager: 500, idle: 2500 };
const STEP_MS = 100;
const HEADING_LIFE_MS = 5000;

/** @param {Values} before @param {Values} now */
const differing = (before, now) => Object.keys(now).filter((key) => key !== "time" && before[key] !== now[key]);

/** @param {State} state */
export const identityOf = ({ settings }) => `${settings.sac}/${settings.sic}`;

export class Device extends EventTarget {
  /** @type {State | null} Its latest answer. */
  state = null;
  /** @type {string | null} Why it cannot be asked, as the server last said. */
  trouble = null;
  locked = false; // Whether the server wants a secret that has not been given.
  eager = false; // Whether something on the page needs its news soon.
  #answeredAt = -Infinity;
  #commands = 0; // Counts their starts and their ends.
  #running = 0;

  /** @param {(news: News) => void} take Is called after each answer. */
  listen(take) {
    this.addEventListener("news", (event) => take(/** @type {CustomEvent<News>} */ (event).detail));
  }

  /** Its state, if it answers and `radar` is its picture. @param {string | undefined} radar */
  behind(radar) {
    return this.state && !this.trouble && radar?.startsWith(`${identityOf(this.state)} `) ? this.state : null;
  }

  /** The ship's true heading by its gyro input, or null. @param {string | undefined} radar */
  headingOf(radar) {
    return performance.now() - this.#answeredAt < HEADING_LIFE_MS ? (this.behind(radar)?.heading ?? null) : null;
  }

  /** What the A-scope needs of its converter, or null. @param {string | undefined} radar */
  adcOf(radar) {
    const state = this.behind(radar);
    if (!state?.full_scale) return null;
    const { threshold, plots, plot_threshold } = state.settings;
    const levels = { threshold: Number(threshold), plots: plots === "on" ? Number(plot_threshold) : 0 };
    return { fullScale: state.full_scale, thresholds: Object.entries(levels).filter(([, code]) => code > 0) };
  }

  async watch() {
    for (;;) {
      if (!this.#running && !document.hidden) await this.refresh(true).catch(console.warn);
      const since = performance.now();
      do await pause(STEP_MS);
      while (performance.now() - since < (this.eager ? POLL_MS.eager : POLL_MS.idle));
    }
  }

  /** @param {boolean} quiet Whether to leave it if the secret is needed, rather than ask for that. */
  async refresh(quiet) {
    const commands = this.#commands;
    try {
      const state = await guarded("api/device", { quiet });
      if (commands === this.#commands) this.#take(state, false); // Otherwise it may be from before a command.
    } catch (error) {
      this.locked = error instanceof Refused && error.status === 401;
      if (!this.locked) throw error;
    }
  }

  /** Give a command, and return the device's words or why there are none. @param {string} name @param {object} body */
  async command(name, body = {}) {
    this.#commands++;
    this.#running++;
    try {
      const { lines, ...state } = await guarded(`api/device/${name}`, { body });
      this.#take(state, name === "reboot");
      return { done: true, lines: /** @type {string[]} */ (lines) };
    } catch (error) {
      return { done: false, lines: [causeOf(error)] };
    } finally {
      this.#commands++;
      this.#running--;
    }
  }

  /** @param {State} state @param {boolean} rebooted */
  #take(state, rebooted) {
    const before = this.state;
    [this.state, this.locked, this.#answeredAt] = [state, false, performance.now()];
    const uptime = (/** @type {State} */ { status }) => Number.parseFloat(status.uptime);
    /** @type {News} */
    const detail = {
      before,
      changed: before ? differing(before.settings, state.settings) : [],
      moved: before !== null && differing(before.placing, state.placing).length > 0,
      restarted: rebooted || (before !== null && uptime(state) < uptime(before)),
    };
    this.dispatchEvent(new CustomEvent("news", { detail }));
  }
}
