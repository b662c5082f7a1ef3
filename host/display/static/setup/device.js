// @ts-check
// What the page knows of the device behind `--device`, kept up by asking it.

import { element, setText } from "../page.js";
import { causeOf, guarded, Refused } from "../server.js";

/**
 * @import { Feed } from "../feed.js"
 * @typedef {Record<string, string>} Values
 * @typedef {object} State
 * @property {Values} status
 * @property {Values} settings
 * @property {Values} placing Those settings that move an echo in the picture.
 * @property {number | null} heading
 * @property {number} full_scale
 * @property {boolean} unsaved
 * @property {string[]} unsaved_settings
 * @typedef {{ changed: string[], moved: boolean, restarted: boolean }} News
 */

const POLL_MS = { eager: 500, idle: 2500 };
const HEADING_LIFE_MS = 5000;

/** @param {Values} before @param {Values} now */
const differing = (before, now) => Object.keys(now).filter((key) => key !== "time" && before[key] !== now[key]);

/** @param {State} state */
const prefixOf = ({ settings }) => `${settings.sac}/${settings.sic} `; // Of its radar's name.

export class Device {
  /** @type {State | null} Its latest answer. */
  state = null;
  /** @type {string | null} Why it cannot be asked, as the server last said. */
  trouble = null;
  locked = false; // Whether the server wants a secret that has not been given.
  #feed;
  /** @type {((news: News) => void)[]} */
  #listeners = [];
  #polledAt = -Infinity;
  #answeredAt = -Infinity;
  #commands = 0; // Counts their starts and their ends.
  #running = 0;

  /** @param {Feed} feed */
  constructor(feed) {
    this.#feed = feed;
  }

  /** @param {(news: News) => void} take Is called after each answer. */
  listen(take) {
    this.#listeners.push(take);
  }

  /** Its state, if it answers and the live picture is its own. */
  get #shown() {
    const { source, replaying } = this.#feed;
    return this.state && !this.trouble && !replaying && source?.radar.startsWith(prefixOf(this.state))
      ? this.state
      : null;
  }

  /** The ship's true heading by its gyro input, or null. */
  get heading() {
    const isFresh = performance.now() - this.#answeredAt < HEADING_LIFE_MS;
    return isFresh ? (this.#shown?.heading ?? null) : null;
  }

  /** What the A-scope needs of its converter, or null. */
  get adc() {
    const state = this.#shown;
    if (!state?.full_scale) return null;
    const { threshold, plots, plot_threshold } = state.settings;
    const levels = { threshold: Number(threshold), plots: plots === "on" ? Number(plot_threshold) : 0 };
    return { fullScale: state.full_scale, thresholds: Object.entries(levels).filter(([, code]) => code > 0) };
  }

  /** Take the server's word on it, and ask it if that is due. @param {boolean} panelOpen */
  async follow(panelOpen) {
    const { watch, source, scene } = this.#feed;
    this.trouble = watch ? watch.device_trouble : "No answer from the station";
    if (!watch) return;
    element("show-setup").hidden = !watch.device;
    setText("device-trouble", this.trouble ?? "", true);
    const eager = panelOpen || (source?.reference === "true" && scene.heading === null);
    const due = performance.now() - this.#polledAt > (eager ? POLL_MS.eager : POLL_MS.idle);
    if (!watch.device || !due || this.#running) return;
    this.#polledAt = Infinity;
    await this.refresh(true).catch(console.warn);
    this.#polledAt = performance.now();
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
    const news = {
      changed: before ? differing(before.settings, state.settings) : [],
      moved: before !== null && differing(before.placing, state.placing).length > 0,
      restarted: rebooted || (before !== null && uptime(state) < uptime(before)),
    };
    const { wanted } = this.#feed;
    if (before && prefixOf(before) !== prefixOf(state) && wanted?.startsWith(prefixOf(before))) {
      this.#feed.follow(wanted.replace(prefixOf(before), prefixOf(state)));
    }
    for (const take of this.#listeners) take(news);
  }
}
