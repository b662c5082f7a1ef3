// @ts-check
// Looking back: the time bar of a replay, which runs beside the live watch.

import { LIVE } from "../feed.js";
import { element, input, isPressed, on, pause, select, setPressed, setText } from "../page.js";
import { causeOf, guarded } from "../server.js";
import { formatTime } from "../units.js";

/** @import { Feed } from "../feed.js" */

const POLL_MS = 500;
const LEAD_S = 30; // Before an alarm, so that one sees it come about.
const FIRST_LOOK_S = 60;

export class TimeBar {
  #feed;
  /** @type {string | null} */
  #url = null;
  #at = 0;
  #dragging = false;
  /** @type {number | null} Where the stretch to be saved begins. */
  #mark = null;

  /** @param {Feed} feed */
  constructor(feed) {
    this.#feed = feed;
    on("look-back", "click", () => (this.#url ? this.close() : this.open()));
    on("replay-close", "click", () => this.close());
    on("replay-pause", "click", () => {
      setPressed("replay-pause", !isPressed("replay-pause"));
      this.#steer({ speed: this.#speed });
    });
    on("replay-speed", "change", () => this.#steer({ speed: this.#speed }));
    on("replay-back", "click", () => this.#steer({ at: this.#at - 60 }));
    on("replay-time", "input", () => {
      this.#dragging = true;
      setText("replay-clock", formatTime(input("replay-time").valueAsNumber, true));
    });
    on("replay-time", "change", async () => {
      await this.#steer({ at: input("replay-time").valueAsNumber });
      this.#dragging = false;
    });
    on("replay-mark", "click", () => {
      this.#mark = this.#mark === null ? this.#at : null;
      this.#showMark();
    });
    addEventListener("pagehide", () => this.close());
  }

  get #speed() {
    return isPressed("replay-pause") ? 0 : Number(select("replay-speed").value);
  }

  /** @param {number} [utc] Of an alarm, @param {string | null} [radar] and its radar. */
  async open(utc, radar) {
    this.#feed.replayed = radar ?? this.#feed.wanted;
    setPressed("replay-pause", false);
    try {
      const { from, to } = await this.#askExtent();
      const at = Math.max(from, utc === undefined ? to - FIRST_LOOK_S : utc - LEAD_S);
      if (utc !== undefined && utc < from) return setText("replay-reply", "That is older than the recording.", true);
      if (this.#url) return await this.#steer({ at, speed: this.#speed });
      const { id } = await guarded("api/replay", { body: { at, speed: this.#speed } });
      this.#show(`api/replay/${id}`);
      await this.#follow(`api/replay/${id}`);
    } catch (error) {
      this.close();
      setText("replay-reply", `The replay has stopped. ${causeOf(error)}`, true);
    }
  }

  close() {
    if (this.#url) fetch(this.#url, { method: "DELETE", keepalive: true }).catch(() => {});
    this.#show(null);
  }

  /** @param {string | null} url */
  #show(url) {
    [this.#url, this.#feed.nextBase, this.#mark] = [url, url ?? LIVE, null];
    setPressed("look-back", url !== null);
    setText("replay-reply", "");
    element("timebar").hidden = url === null;
    // The controls give orders to the live watch, which a replay must not seem to take.
    for (const part of document.querySelectorAll(".live-only")) part.toggleAttribute("hidden", url !== null);
  }

  /** @returns {Promise<{ from: number, to: number }>} */
  async #askExtent() {
    const extent = await guarded("api/recording");
    Object.assign(input("replay-time"), { min: Math.floor(extent.from), max: Math.ceil(extent.to) });
    return extent;
  }

  /** @param {string} url */
  async #follow(url) {
    while (url === this.#url) {
      const { at, ended, seeking } = await guarded(url).catch((error) =>
        url === this.#url ? Promise.reject(error) : {},
      );
      if (url !== this.#url) return;
      this.#at = at;
      if (at > Number(input("replay-time").max)) await this.#askExtent();
      if (!this.#dragging) {
        input("replay-time").valueAsNumber = at;
        setText("replay-clock", `${formatTime(at, true)}${seeking ? ", seeking…" : ended ? ", the end" : ""}`);
      }
      this.#showMark();
      await pause(POLL_MS);
    }
  }

  /** @param {{ at?: number, speed?: number }} body */
  async #steer(body) {
    try {
      if (this.#url) await guarded(this.#url, { body });
    } catch (error) {
      setText("replay-reply", causeOf(error), true);
    }
  }

  #showMark() {
    const link = /** @type {HTMLAnchorElement} */ (element("replay-save"));
    setPressed("replay-mark", this.#mark !== null);
    link.hidden = this.#mark === null;
    const [from, to] = [this.#mark ?? 0, this.#at].sort((a, b) => a - b);
    link.href = `api/recording.pcap?${new URLSearchParams({ from: String(from), to: String(to) })}`;
    setText(link, `Save ${Math.round(to - from)} s`);
  }
}
