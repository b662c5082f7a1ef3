// Scan conversion: from the polar picture to the screen's pixels, with afterglow and trails.

import { colour } from "../page.js";
import { MAX_BINS, ROWS, rowOf } from "./polar.js";

const AGES = 256; // Steps of afterglow in a turn.
const TRAIL_SHADES = 32;
const FOOTPRINT = 0.6; // Pixels either side of a pixel's centre. Over a half, so no cell falls between two.

const channels = (name) => colour(name).match(/\w\w/g).map((hex) => parseInt(hex, 16));
const mix = (from, to, share) => from.map((value, channel) => value + (to[channel] - value) * share);

/** `palette` lists stops as [level, red, green, blue]. */
function colourOf(palette, level) {
  const above = Math.max(1, palette.findIndex(([stop]) => stop >= level));
  const [[low, ...from], [high, ...to]] = palette.slice(above - 1);
  return mix(from, to, (level - low) / (high - low));
}

export class Picture {
  #canvas;
  #polar;
  #colours = new Uint32Array(AGES * 256); // By age, then level.
  #trailColours = new Uint32Array(TRAIL_SHADES);
  #image;
  #layout = "";
  #count = 0;
  #turn = 0; // The row at the top of the screen.
  // For each pixel within the radar's range: its index, the rows and bins that it covers, their peak, and
  // when they last held an echo. The rows are counted from the top of the screen.
  #pixel; #firstRow; #lastRow; #firstBin; #lastBin; #peak; #echoAt;

  constructor(canvas, polar) {
    this.#canvas = canvas;
    this.#polar = polar;
  }

  /** `gain` is a factor, and `afterglow` the share of its brightness that an echo keeps for a whole turn. */
  setLook(palette, gain, afterglow) {
    const [dark, glow, trail] = [colourOf(palette, 0), channels("glow"), channels("trail")];
    const bytes = new Uint8ClampedArray(this.#colours.buffer);
    for (let level = 0; level < 256; level++) {
      const fresh = colourOf(palette, Math.min(255, level * gain));
      for (let age = 0; age < AGES; age++) {
        const lit = mix(dark, fresh, afterglow ** (age / AGES));
        bytes.set([...lit.map((value, channel) => value + glow[channel] * Math.exp(-age / 9)), 255], (age * 256 + level) * 4);
      }
    }
    const trailBytes = new Uint8ClampedArray(this.#trailColours.buffer);
    for (let shade = 0; shade < TRAIL_SHADES; shade++) {
      trailBytes.set([...mix(trail, dark, (0.7 * shade) / TRAIL_SHADES), 255], shade * 4);
    }
  }

  /** Work out what each pixel covers, using about `budget` pixels at most. */
  layOut(viewport, budget) {
    const { binM, changed } = this.#polar;
    const { origin, metresAPixel, reachM } = viewport;
    const density = Math.min(devicePixelRatio, Math.sqrt(budget / (viewport.width * viewport.height)));
    const layout = [viewport.width, viewport.height, origin.x, origin.y, metresAPixel, reachM, binM, density].join();
    if (layout === this.#layout) return;
    this.#layout = layout;

    const width = (this.#canvas.width = Math.max(1, Math.round(viewport.width * density)));
    const height = (this.#canvas.height = Math.max(1, Math.round(viewport.height * density)));
    this.#image = new ImageData(width, height);
    this.#pixel = new Uint32Array(width * height);
    this.#peak = new Uint8Array(width * height);
    [this.#firstRow, this.#lastRow, this.#firstBin, this.#lastBin, this.#echoAt] =
      Array.from({ length: 5 }, () => new Uint16Array(width * height));

    const binsAPixel = metresAPixel / density / binM;
    const reach = Math.min(MAX_BINS, reachM / binM) / binsAPixel;
    const rim = (viewport.radius * density) ** 2;
    const rowsARadian = ROWS / (2 * Math.PI);
    let count = 0;
    for (let y = 0; y < height; y++) {
      const up = origin.y * density - y - 0.5;
      for (let x = 0; x < width; x++) {
        const right = x + 0.5 - origin.x * density;
        const distance = Math.sqrt(right * right + up * up);
        if (!(distance < reach) || (x + 0.5 - width / 2) ** 2 + (y + 0.5 - height / 2) ** 2 > rim) continue;
        const row = Math.atan2(right, up) * rowsARadian + 2 * ROWS;
        const spread = Math.min(ROWS / 4, (FOOTPRINT * rowsARadian) / distance);
        this.#pixel[count] = y * width + x;
        this.#firstRow[count] = row - spread;
        this.#lastRow[count] = row + spread;
        this.#firstBin[count] = Math.max(0, (distance - FOOTPRINT) * binsAPixel);
        this.#lastBin[count] = Math.min(MAX_BINS - 1, (distance + FOOTPRINT) * binsAPixel);
        count++;
      }
    }
    this.#count = count;
    changed.fill(1);
  }

  /** `falling` says that the antenna turns anticlockwise. */
  draw(viewport, trailS, falling) {
    const { changed, bearing, echoLevel, seconds, wakes } = this.#polar;
    const wakeAt = trailS && wakes?.reader(viewport, this.#image.width);
    const turn = rowOf(viewport.up + 180 / ROWS);
    if (turn !== this.#turn) changed.fill(1);
    this.#turn = turn;

    const [pixel, firstRow, lastRow, peak, echoAt] = [this.#pixel, this.#firstRow, this.#lastRow, this.#peak, this.#echoAt];
    const [colours, trailColours, count, mask] = [this.#colours, this.#trailColours, this.#count, ROWS - 1];
    const screen = new Uint32Array(this.#image.data.buffer);
    const [sweep, direction] = [rowOf(bearing), falling ? -1 : 1];
    const oldest = trailS ? Math.max(0, seconds - trailS) : Infinity;
    for (let i = 0; i < count; i++) {
      const first = (firstRow[i] + turn) & mask;
      if (changed[first] | changed[(lastRow[i] + turn) & mask]) this.#gather(i);
      const then = wakeAt ? wakeAt(pixel[i]) : echoAt[i];
      if (then > oldest && peak[i] < echoLevel) {
        screen[pixel[i]] = trailColours[(((seconds - then) / trailS) * TRAIL_SHADES) | 0];
      } else {
        const age = ((((sweep - first) * direction) & mask) * AGES) / ROWS;
        screen[pixel[i]] = colours[(age << 8) | peak[i]];
      }
    }
    changed.fill(0);
    this.#canvas.getContext("2d").putImageData(this.#image, 0, 0);
  }

  /** A pixel shows the strongest echo that it covers, so a small one survives zooming out. */
  #gather(i) {
    const { levels, echoAt } = this.#polar;
    let peak = 0;
    let latest = 0;
    for (let row = this.#firstRow[i]; row <= this.#lastRow[i]; row++) {
      const base = ((row + this.#turn) & (ROWS - 1)) * MAX_BINS;
      for (let at = base + this.#firstBin[i], last = base + this.#lastBin[i]; at <= last; at++) {
        if (levels[at] > peak) peak = levels[at];
        if (echoAt[at] > latest) latest = echoAt[at];
      }
    }
    this.#peak[i] = peak;
    this.#echoAt[i] = latest;
  }
}
