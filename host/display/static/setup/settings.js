// @ts-check
// A form for the device's settings, built from their definitions.

import { Field } from "../field.js";
import { element, make } from "../page.js";
import { Reply } from "./reply.js";

/**
 * @import { Device } from "./device.js"
 * @typedef {{ key: string, help: string, allowed?: string, unit: string, words?: string[] | null }} Setting
 */

/** @param {Device} device @param {Record<string, Setting[]>} groups Each title's settings. */
export function buildSettings(device, groups) {
  const group = (/** @type {[string, Setting[]]} */ [title, settings]) =>
    make("details", {}, make("summary", {}, title), ...settings.map((setting) => row(device, setting)));
  element("settings").replaceChildren(make("h2", {}, "Settings"), ...Object.entries(groups).map(group));
}

/** @param {Device} device @param {Setting} setting */
function row(device, { key, help, allowed, unit, words }) {
  const id = `setting-${key}`;
  const control = words
    ? make("select", { id }, ...words.map((word) => new Option(word)))
    : make("input", { id, autocomplete: "off", autocapitalize: "off", spellcheck: false });
  const said = make("p", { className: "reply", role: "status" });
  const mark = make("small", { className: "unsaved" }, "unsaved");

  // A reply names every setting that it is about.
  const reply = new Reply(device, said, ({ changed }) =>
    changed.some((other) => other === key || said.textContent.includes(`${other} =`)),
  );
  const field = new Field(control, (value) => reply.to("set", { key, value }));
  const show = () => {
    field.show(device.state?.settings[key] ?? "");
    mark.hidden = !device.state?.unsaved_settings.includes(key);
  };
  device.listen(show);
  show();

  return make(
    "div",
    { className: "setting" },
    make("span", {}, make("label", { htmlFor: id }, key), " ", mark),
    words ? control : make("span", { className: "field" }, control, make("span", {}, unit)),
    make("p", { className: "hint" }, words || !allowed ? `${help}.` : `${help}. Allowed: ${allowed}.`),
    said,
  );
}
