// @ts-check
// The operator's hand on the targets: choosing one, and acquiring, naming and cancelling them.

import { Field } from "../field.js";
import { element, input, on, setText } from "../page.js";
import { echoNear } from "../scope/echoes.js";

/**
 * @import { Feed } from "../feed.js"
 * @import { Orders } from "../orders.js"
 * @import { Polar } from "../scope/polar.js"
 * @import { Sketch } from "../scope/sketch.js"
 * @import { Viewport } from "../scope/viewport.js"
 */

const PICK_PIXELS = 12;

export class Hand {
  /** @type {number | null} */
  chosen = null;
  #feed;
  #name;

  /** @param {Orders} orders @param {Feed} feed @param {Sketch} sketch @param {Viewport} viewport @param {Polar} polar */
  constructor(orders, feed, sketch, viewport, polar) {
    this.#feed = feed;
    this.#name = new Field(input("target-name"), async (name) => {
      if (await orders.give("name", { number: this.chosen, name }, "hand-reply")) this.#name.show(name);
    });
    on("target-cancel", "click", () => orders.give("cancel", { number: this.chosen }, "hand-reply"));
    on("acquire", "click", async () => {
      if (sketch.button === "acquire") return sketch.cancel();
      const place = await sketch.place("acquire");
      if (!place) return;
      // A weak echo may not stand out, and the operator knows better.
      const { bearing, rangeM } =
        (feed.hasVideo && echoNear(polar, place, PICK_PIXELS * viewport.metresAPixel)) || place;
      const taken = await orders.give("acquire", { radar: feed.source?.radar, bearing, range_m: rangeM }, "hand-reply");
      if (taken) this.choose(taken.number ?? null);
    });
  }

  /** @param {number | null} number */
  choose(number) {
    input("target-name").blur(); // What was typed is for the one before.
    this.chosen = number;
    setText("hand-reply", "");
    this.show();
  }

  show() {
    const track = this.#feed.scene.tracks.find(({ number }) => number === this.chosen);
    if (!track) this.#name.drop();
    element("chosen").hidden = !track || track.sensor === "ais" || this.#feed.replaying;
    setText("chosen-title", track ? `${track.status === "tentative" ? "Acquiring" : "Target"} ${track.number}` : "");
    this.#name.show(track?.name ?? "");
  }
}
