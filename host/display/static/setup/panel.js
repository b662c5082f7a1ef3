// @ts-check
// The installer's panel: the device's status, and the commands that act on all its settings.

import { element, isPressed, make, on, setPressed, setText } from "../page.js";
import { guarded } from "../server.js";
import { Reply } from "./reply.js";
import { buildSettings } from "./settings.js";

/** @import { Device, State, Values } from "./device.js" */

const FIGURES = ["prf", "rpm", "pulses_last_turn", "azimuth", "clipping", "radial", "link_load"];

/** @param {string} id @param {Values} status @param {string[]} keys */
function list(id, status, keys) {
  const texts = keys.flatMap((key) => [key, status[key]]);
  const rows = element(id);
  if (rows.children.length !== texts.length) rows.replaceChildren(...texts.map((_, at) => make(at % 2 ? "dd" : "dt")));
  for (const [at, text] of texts.entries()) setText(rows.children[at], text);
}

/** @param {State} state */
const unsavedOf = ({ unsaved, unsaved_settings }) => (unsaved ? unsaved_settings.join(", ") || "some settings" : "");

export class SetupPanel {
  #device;
  #reply;
  #hasForm = false;

  /** @param {Device} device @param {() => void} toggled */
  constructor(device, toggled) {
    this.#device = device;
    this.#reply = new Reply(device, element("device-reply"), ({ changed }) => changed.length > 0);
    device.listen(() => this.#fillIn());
    on("show-setup", "click", () => {
      this.#setOpen(!this.open);
      toggled();
    });
    on("autoset", "click", () => this.#reply.to("autoset", {}, "Measuring the radar, which takes a few turns…"));
    on("save", "click", () => this.#reply.to("save", {}, "Saving…", "Saved."));
    on("reboot", "click", () => this.#askToRestart());
    on("reboot-anyway", "click", () => this.#restart());
    on("reboot-cancel", "click", () => (element("reboot-question").hidden = true));
  }

  get open() {
    return isPressed("show-setup");
  }

  /** @param {boolean} open */
  async #setOpen(open) {
    setPressed("show-setup", open);
    [element("setup").hidden, element("operator").hidden] = [!open, open];
    if (!open) return;
    await this.#device.refresh(false).catch(console.warn);
    if (this.#device.locked) this.#setOpen(false);
  }

  /** The device is asked afresh, for another program may just have changed something. */
  async #askToRestart() {
    await this.#device.refresh(false).catch(console.warn);
    const unsaved = this.#device.state ? unsavedOf(this.#device.state) : "";
    if (!unsaved) return this.#restart();
    setText("reboot-drops", `A restart drops what is not saved: ${unsaved}.`, true);
    element("reboot-question").hidden = false;
    element("reboot-cancel").focus();
  }

  #restart() {
    element("reboot-question").hidden = true;
    this.#reply.to("reboot", {}, "Restarting…", "Restarted with the saved settings.");
  }

  async #fillIn() {
    const { state } = this.#device;
    if (!state) return;
    const { status } = state;
    const keys = Object.keys(status).filter((key) => key !== "alarms" && key !== "unsaved");
    const [figures, others] = [FIGURES.filter((key) => key in status), keys.filter((key) => !FIGURES.includes(key))];
    list("device-figures", status, figures);
    list("device-status", status, others);
    setText("device-unsaved", state.unsaved ? `Not saved: ${unsavedOf(state)}` : "");
    element("save").classList.toggle("due", state.unsaved);
    if (!state.unsaved) element("reboot-question").hidden = true;
    element("device").hidden = false;
    this.showConnection();

    if (!this.open || this.#hasForm) return;
    this.#hasForm = true;
    try {
      buildSettings(this.#device, await guarded("api/device/settings"));
    } catch {
      this.#hasForm = false; // The next answer tries again.
    }
  }

  /** Figures from before the connection was lost are struck out. No field is disabled, for that would send it. */
  showConnection() {
    const { state, trouble } = this.#device;
    const alarms = state?.status.alarms;
    const text = trouble
      ? "Not connected"
      : !state
        ? "Connecting…"
        : alarms === "none"
          ? "No alarms"
          : `Alarms: ${alarms}`;
    setText("device-alarms", text, trouble !== null || (state !== null && alarms !== "none"));
    element("device").classList.toggle("old", trouble !== null);
  }
}
