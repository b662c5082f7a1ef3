// @ts-check
// Keeps the page's copy of one radar up to date, from the live watch or from a replay.

import { keep, pause, recall } from "./page.js";
import { chooseSource, hasSent, stateOf } from "./panels/signal.js";
import { requestJson } from "./server.js";

/**
 * @import { Polar } from "./scope/polar.js"
 * @import { Alarm, Scene, Source, Status } from "./types.js"
 * @typedef {{ state: string, alarm?: string, notice?: string, stale?: boolean, plotsOnly?: boolean }} State
 * @typedef {{ news(anew: boolean): void, video(): void, restMs(): number }} Listener
 */

export const LIVE = "api";

const SWEEP_MS = 40;
const STATUS_MS = 250;
const RETRY_MS = 1000;

/** @type {Scene} */
const NO_SCENE = {
  plots: [],
  tracks: [],
  sweep: null,
  heading: null,
  position: null,
  zero: { true: null, bow: null, ground: null, tracks: null },
  over_ground: false,
  true_courses: false,
  why_relative: null,
  zones_version: "",
  alarms: [],
};

/** @param {Alarm} alarm @param {string} kind @param {Source | undefined} source */
export const isAbout = (alarm, kind, source) => alarm.kind === kind && alarm.radar === source?.radar;

export class Feed {
  base = LIVE; // Where the picture comes from,
  nextBase = LIVE; // and where it is to come from.
  /** @type {Status | null} The live watch's, also during a replay. Null while it does not answer. */
  watch = null;
  /** @type {Status | null} That of the picture. */
  status = null;
  /** @type {Source | undefined} */
  source;
  scene = NO_SCENE;
  /** @type {State} */
  state = { state: "" };
  #polar;
  /** @type {string | null} The radar that the user has chosen, or else the first to send. */
  wanted = recall("radar", null);
  /** @type {string | null} As `wanted`, in a replay. */
  replayed = null;
  #shown = "";
  #seconds = 0;

  /** @param {Polar} polar */
  constructor(polar) {
    this.#polar = polar;
  }

  get replaying() {
    return this.base !== LIVE;
  }

  get hasVideo() {
    return this.#polar.bins > 0 && !this.state.plotsOnly;
  }

  /** The radar whose video is on the screen as it is now, or null. */
  get liveRadar() {
    const isLive = this.hasVideo && !this.state.stale && !this.status?.ended && !this.replaying;
    return isLive && this.source ? this.source.radar : null;
  }

  /** The user's choice, which outlasts the visit. @param {string} radar */
  choose(radar) {
    if (!this.replaying) keep("radar", radar);
    this[this.replaying ? "replayed" : "wanted"] = radar;
  }

  /** Stay with the radar, which goes by another name from now on. @param {string} radar */
  follow(radar) {
    if (recall("radar", null) !== null) keep("radar", radar);
    this.wanted = radar;
  }

  /** One request at a time, so a slow browser asks less often and nothing piles up. @param {Listener} listener */
  async run(listener) {
    let statusAt = -Infinity;
    let drawnUpTo = "";
    for (;;) {
      const [started, base] = [performance.now(), this.nextBase];
      try {
        if (started - statusAt > STATUS_MS || base !== this.base) {
          listener.news(await this.#askStatus(base));
          statusAt = started;
        }
        const { source } = this;
        const progress = `${this.base} ${source?.key} ${source?.videos}`;
        const flowing = source !== undefined && source.videos > 0 && source.silent_s < STATUS_MS / 1000;
        if (!document.hidden && (progress !== drawnUpTo || flowing)) {
          await this.#polar.update(this.base, source?.key ?? "");
          drawnUpTo = progress;
          listener.video();
        }
      } catch (error) {
        if (base !== this.nextBase) continue; // A replay has been closed meanwhile.
        console.warn(error);
        this.watch = base !== LIVE ? await requestJson(`${LIVE}/status`).catch(() => null) : null;
        this.state = { ...stateOf(null), plotsOnly: this.state.plotsOnly };
        listener.news(false);
        await pause(RETRY_MS);
      }
      await pause(Math.max(SWEEP_MS - (performance.now() - started), listener.restMs()));
    }
  }

  /** Returns whether what was drawn before has nothing to do with what comes now. @param {string} base */
  async #askStatus(base) {
    /** @type {Status} */
    const watch = await requestJson(`${LIVE}/status`);
    /** @type {Status} */
    const status = base === LIVE ? watch : await requestJson(`${base}/status`);
    const wanted = base === LIVE ? this.wanted : this.replayed;
    /** @type {Source | undefined} */
    const source = chooseSource(status.sources, wanted);
    if (source && hasSent(source) && base === LIVE && source.radar !== wanted && wanted === this.wanted)
      this.follow(source.radar);
    const query = new URLSearchParams({ radar: source?.radar ?? "", zones: "no" });
    this.scene = await requestJson(`${base}/targets?${query}`);

    // What was drawn from north would be in the wrong place from the bow, and the other way round.
    const before = this.source;
    const shown = `${base} ${source?.key}`;
    const turned = before !== undefined && before.reference !== "unknown" && before.reference !== source?.reference;
    const anew = shown !== this.#shown || turned;
    if (anew) this.#polar.wipe();

    // The radar's own time, which a recording or a simulation may play at any pace.
    const seconds = source?.stream_s ?? performance.now() / 1000;
    if (!anew) this.#polar.age(Math.max(0, seconds - this.#seconds));
    [this.watch, this.status, this.source, this.#shown, this.#seconds] = [watch, status, source, shown, seconds];
    this.base = base;
    this.state = stateOf(status, source, wanted);
    // A replay that is paused sends nothing, and yet its picture is not old.
    if (this.replaying) this.state.stale = status.alarms.some((alarm) => isAbout(alarm, "radar_silent", source));
    return anew;
  }
}
