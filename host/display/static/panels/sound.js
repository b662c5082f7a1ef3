// @ts-check
// The beep of an alarm. A browser may refuse it until the page has been touched, and then the page says so.

import { element } from "../page.js";

const BEEP = { hertz: 880, seconds: 0.2, everyMs: 2000, loudness: 0.15 };
const START_MS = 500; // A context that is allowed to run has begun to by then.

export class Sound {
  #audio = new AudioContext();
  #timer = 0;

  constructor() {
    for (const event of ["click", "keydown"]) addEventListener(event, () => this.#audio.resume(), { capture: true });
    // On a later turn of the loop, so that the page does not shift under the click that has allowed it.
    const tell = () => setTimeout(() => (element("mute").hidden = this.#audio.state === "running"), START_MS);
    this.#audio.addEventListener("statechange", tell);
    tell();
  }

  /** @param {boolean} ringing */
  ring(ringing) {
    if (ringing === (this.#timer !== 0)) return;
    clearInterval(this.#timer);
    this.#timer = ringing ? setInterval(() => this.#beep(), BEEP.everyMs) : 0;
    if (ringing) this.#beep();
  }

  #beep() {
    const audio = this.#audio;
    if (audio.state !== "running") return;
    const tone = new OscillatorNode(audio, { frequency: BEEP.hertz });
    tone.connect(new GainNode(audio, { gain: BEEP.loudness })).connect(audio.destination);
    tone.start();
    tone.stop(audio.currentTime + BEEP.seconds);
  }
}
