// The round picture and the controls at its corners: the range scale, the orientation and the look.

import { element, isPressed, keep, on, recall, remember, setPressed, setText } from "../page.js";
import { formatBearing, formatRange, plain } from "../units.js";
import { drawBearingScale, drawHoles, drawOwnShip, drawRings, drawSweep } from "./graticule.js";
import { Pen } from "./pen.js";
import { Picture } from "./picture.js";
import { SCALES } from "./viewport.js";

// The picture is coarse while it is being moved, and sharp once it has rested.
const PIXELS = { moving: 200_000, resting: 2_000_000 };
const REST_MS = 150;
const ECHO_BRIGHTNESS = 128; // After the gain. What is as bright leaves a trail.

const [DAY, NIGHT] = await Promise.all(["static/palette.json", "static/palette-night.json"].map(async (url) => (await fetch(url)).json()));

/** Where the top corners' controls lie over the picture. */
function cornerBoxes() {
  const { x, y } = element("scope").getBoundingClientRect();
  return [...document.querySelectorAll(".corner.top :is(button, select, span)")].map((part) => {
    const box = part.getBoundingClientRect();
    return new DOMRect(box.x - x, box.y - y, box.width, box.height);
  });
}

export class Scope {
  /** @type {{ x: number, y: number } | null} */
  pointer = null;
  headUpLost = false; // Whether the picture has had to turn north-up, for want of a heading.
  #viewport;
  #polar;
  #picture;
  #changed;
  #pixels = PIXELS.resting;
  #restTimer;
  #wantsHeadUp = recall("head-up", false);
  #reference = null;
  #heading = null;

  constructor(viewport, polar, changed) {
    [this.#viewport, this.#polar, this.#changed] = [viewport, polar, changed];
    this.#picture = new Picture(element("picture"), polar);

    const act = (id, event, action) => on(id, event, ({ target }) => {
      action(target);
      viewport.keep();
      changed();
    });
    act("zoom-in", "click", () => viewport.step(-1));
    act("zoom-out", "click", () => viewport.step(1));
    act("zoom-fit", "click", () => viewport.fit());
    act("range", "change", ({ selectedIndex }) => viewport.step(selectedIndex - viewport.scale));
    act("orientation", "click", () => keep("head-up", (this.#wantsHeadUp = !this.#wantsHeadUp)));
    act("night", "click", () => {
      keep("night", !isPressed("night"));
      this.#setLook(!isPressed("night"));
    });
    for (const id of ["gain", "afterglow", "trails"]) {
      remember(id);
      act(id, "input", () => this.#setLook(isPressed("night")));
    }
    this.#setLook(recall("night", false));
    new ResizeObserver(([{ contentRect: { width, height } }]) => {
      Object.assign(viewport, { width, height });
      element("scope").style.setProperty("--radius", `${viewport.radius}px`);
      this.moved();
    }).observe(element("scope"));
  }

  get isTrue() {
    return this.#reference === "true";
  }

  get trailS() {
    return Number(element("trails").value);
  }

  #setLook(night) {
    const [gainDb, afterglow] = [element("gain").valueAsNumber, element("afterglow").valueAsNumber];
    const gain = 10 ** (gainDb / 20);
    document.documentElement.classList.toggle("night", night);
    setPressed("night", night);
    this.#picture.setLook(night ? NIGHT : DAY, gain, afterglow / 100);
    this.#polar.echoLevel = Math.min(255, ECHO_BRIGHTNESS / gain);
    setText("gain-db", `${gainDb > 0 ? "+" : ""}${gainDb} dB`);
    setText("afterglow-share", `${afterglow} %`);
  }

  moved() {
    this.#viewport.keep();
    this.#pixels = PIXELS.moving;
    this.#changed();
    clearTimeout(this.#restTimer);
    this.#restTimer = setTimeout(() => {
      this.#pixels = PIXELS.resting;
      this.#changed();
    }, REST_MS);
  }

  /** What the bearings are from ("true", "bow" or "unknown"), and the true heading or null. */
  orient(reference, heading) {
    const wasHeadUp = this.#wantsHeadUp && this.isTrue && this.#heading !== null;
    [this.#reference, this.#heading] = [reference, heading];
    this.headUpLost = this.#wantsHeadUp && this.isTrue && heading === null && (wasHeadUp || this.headUpLost);
  }

  /** Draw the video, if there is any, and then let `more` draw inside the bearing scale. */
  draw({ video, sweep, falling }, more) {
    const [viewport, polar, isTrue] = [this.#viewport, this.#polar, this.isTrue];
    const bow = isTrue ? this.#heading : 0;
    const headUp = bow !== null && (!isTrue || this.#wantsHeadUp);
    viewport.up = headUp ? bow : 0;
    this.#label(headUp);

    element("picture").hidden = !video;
    if (video) {
      this.#picture.layOut(viewport, this.#pixels);
      this.#picture.draw(viewport, this.trailS, falling);
    }
    const pen = new Pen(element("overlay"), viewport);
    drawBearingScale(pen, cornerBoxes());
    pen.inside(() => {
      drawRings(pen);
      if (video) drawHoles(pen, polar);
      if (sweep !== null) drawSweep(pen, sweep);
      drawOwnShip(pen, bow);
      more(pen);
    });
  }

  #label(headUp) {
    const [viewport, isTrue, heading] = [this.#viewport, this.isTrue, this.#heading];
    const { unit } = viewport;
    const select = element("range");
    if (!select.options[0]?.text.endsWith(unit.name)) {
      select.replaceChildren(...SCALES.map(([range]) => new Option(`Range ${range} ${unit.name}`)));
    }
    if (select.selectedIndex !== viewport.scale) select.selectedIndex = viewport.scale;
    setText("rings", `Rings ${plain(viewport.rings)} ${unit.name}`);

    setText("orientation", headUp ? "Head-up" : "North-up");
    element("orientation").disabled = !isTrue || (heading === null && !this.headUpLost);
    const bearings = { true: "True bearings", bow: "Bearings from the bow" }[this.#reference] ?? "Relative bearings";
    const north = isTrue ? "Heading unknown" : "North unknown";
    setText("bearings", bearings);
    setText("heading", heading === null ? north : `Heading ${formatBearing(heading, true)}`);

    const under = this.pointer && viewport.shows(this.pointer) && viewport.toPolar(this.pointer);
    setText("cursor", under ? `${formatBearing(under.bearing, isTrue)}\n${formatRange(under.rangeM, unit)}` : "");
  }
}
