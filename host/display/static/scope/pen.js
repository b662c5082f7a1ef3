// Draws over the picture, in bearings and ranges.

import { colour, sharpContext } from "../page.js";
import { RADIANS } from "../units.js";

export class Pen {
  #colours = {};

  constructor(canvas, viewport) {
    this.context = Object.assign(sharpContext(canvas), { textAlign: "center" });
    this.viewport = viewport;
  }

  #colour(name) {
    return (this.#colours[name] ??= colour(name));
  }

  /** Stroke the path that `trace` makes, and tint its inside by the share `fill`. */
  stroke(name, trace, { width = 1, dash = /** @type {number[]} */ ([]), fill = 0 } = {}) {
    const context = this.context;
    context.beginPath();
    trace();
    Object.assign(context, { strokeStyle: this.#colour(name), fillStyle: this.#colour(name), lineWidth: width });
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
    context.globalAlpha = fill;
    if (fill) context.fill();
    context.globalAlpha = 1;
  }

  /** As `stroke`, with a dark edge so that it shows on bright echoes. */
  outline(name, trace, style = {}) {
    this.stroke("disc", trace, { ...style, width: (style.width ?? 1) + 1.5, fill: 0 });
    this.stroke(name, trace, style);
  }

  label(name, text, { x, y }, edge = "disc") {
    const context = this.context;
    Object.assign(context, { lineWidth: 3, strokeStyle: this.#colour(edge), fillStyle: this.#colour(name) });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  }

  /** Keep what `draw` draws inside the bearing scale. */
  inside(draw) {
    this.context.save();
    this.context.beginPath();
    this.circle(this.viewport.centre, this.viewport.radius);
    this.context.clip();
    draw();
    this.context.restore();
  }

  // Parts of a path.

  line(first, ...others) {
    this.context.moveTo(first.x, first.y);
    for (const { x, y } of others) this.context.lineTo(x, y);
  }

  circle({ x, y }, radius) {
    this.context.moveTo(x + radius, y);
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
  }

  ring(rangeM) {
    this.circle(this.viewport.origin, rangeM / this.viewport.metresAPixel);
  }

  /** From one bearing to another: clockwise if the second is the greater. */
  arc(rangeM, from, to) {
    const { origin, metresAPixel, up } = this.viewport;
    const angle = (bearing) => (bearing - up - 90) * RADIANS;
    this.context.arc(origin.x, origin.y, rangeM / metresAPixel, angle(from), angle(to), to < from);
  }

  /** As much of a bearing as is on the screen, between two ranges. */
  ray(bearing, fromM = 0, toM = Infinity) {
    const [nearM, farM] = this.viewport.stretchOf(bearing) ?? [0, 0];
    const ends = [Math.max(nearM, fromM), Math.min(farM, toM)];
    if (ends[0] < ends[1]) this.line(...ends.map((rangeM) => this.viewport.toScreen({ bearing, rangeM })));
  }
}
