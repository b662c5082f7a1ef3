// The browser's copy of one radar's polar picture, kept up by asking the server what has changed.

import { request } from "../server.js";
import { wrap } from "../units.js";

export const ROWS = 2048;
export const MAX_BINS = 4096;

const LONGEST_TRAIL_S = 1000;
const LAST_SECOND = 60_000; // Of `echoAt`, which has 16 bits.

export const rowOf = (bearing) => Math.floor((wrap(bearing) * ROWS) / 360) % ROWS;

export class Polar {
  levels = new Uint8Array(ROWS * MAX_BINS);
  echoAt = new Uint16Array(ROWS * MAX_BINS); // The second at which each last held an echo, or 0. For trails.
  changed = new Uint8Array(ROWS); // Set here, cleared by whoever draws.
  holes = new Uint8Array(ROWS); // Rows that the sweep has passed without video.
  echoLevel = 128; // From which a level counts as an echo.
  seconds = 1;
  binM = 0;
  bins = 0;
  bearing = 0;
  bits = 8; // Of a cell as it was sent.
  fullLevel = 255; // The cell value that a level of 255 stands for.
  /** @type {import("./wakes.js").Wakes | null} While trails are true. */
  wakes = null;
  #source = "";
  #cursor = "";

  get rangeM() {
    return this.bins * this.binM;
  }

  row(index) {
    const start = (index & (ROWS - 1)) * MAX_BINS;
    return this.levels.subarray(start, start + this.bins);
  }

  /** Let the radar's own time pass. */
  age(seconds) {
    this.seconds += Math.min(seconds, LONGEST_TRAIL_S);
    if (this.seconds < LAST_SECOND) return;
    const past = Math.floor(this.seconds) - LONGEST_TRAIL_S;
    this.echoAt = this.echoAt.map((second) => Math.max(0, second - past));
    this.wakes?.rewind(past);
    this.seconds -= past;
    this.changed.fill(1);
  }

  /** Drop what is drawn, because it is now in the wrong place. The sweep paints it afresh. */
  wipe() {
    for (const array of [this.levels, this.echoAt, this.holes]) array.fill(0);
    this.wakes?.wipe();
    this.changed.fill(1);
  }

  /** Fetch and apply the changes. A source without a picture leaves it empty. */
  async update(base, source) {
    const query = new URLSearchParams({ source, cursor: this.#cursor });
    const response = await request(`${base}/sweep?${query}`);
    if (response.status === 204) {
      this.bins = 0;
      this.#cursor = "";
      return;
    }
    const body = await response.arrayBuffer();
    const size = new DataView(body).getUint32(0);
    const header = JSON.parse(new TextDecoder().decode(new Uint8Array(body, 4, size)));
    if (source !== this.#source || header.bin_m !== this.binM) this.wipe();
    this.#source = source;
    this.#apply(header, new Uint8Array(body, 4 + size));
  }

  #apply({ cursor, whole, bearing, bin_m, bins, rows, empty, bits, full_level }, levels) {
    if (whole) for (let row = 0; row < ROWS; row++) this.#clear(row, false);
    for (const row of empty) this.#clear(row, true);
    const { echoAt, echoLevel, seconds } = this;
    rows.forEach((row, line) => {
      const fresh = levels.subarray(line * bins, (line + 1) * bins);
      this.#clear(row, false);
      this.levels.set(fresh, row * MAX_BINS);
      for (let bin = 0; bin < bins; bin++) if (fresh[bin] >= echoLevel) echoAt[row * MAX_BINS + bin] = seconds;
      this.wakes?.mark(row, fresh, { binM: bin_m, echoLevel, seconds });
    });
    Object.assign(this, { bearing, bins, bits, binM: bin_m, fullLevel: full_level });
    this.#cursor = cursor;
  }

  #clear(row, hole) {
    this.levels.fill(0, row * MAX_BINS, (row + 1) * MAX_BINS);
    this.holes[row] = hole;
    this.changed[row] = 1;
  }
}
