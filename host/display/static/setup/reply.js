// @ts-check
// The device's answer to a command, which stays only for as long as it is true.

import { setText } from "../page.js";

/** @import { Device, News } from "./device.js" */

export class Reply {
  #device;
  #element;
  #waiting = 0;

  /** @param {Device} device @param {HTMLElement} element @param {(news: News) => boolean} outdates */
  constructor(device, element, outdates) {
    this.#device = device;
    this.#element = element;
    device.listen((news) => {
      if (!this.#waiting && (news.restarted || outdates(news))) setText(element, "");
    });
  }

  /** @param {string} name @param {object} body */
  async to(name, body = {}, meanwhile = "…", afterwards = "") {
    setText(this.#element, meanwhile);
    this.#waiting++;
    const { done, lines } = await this.#device.command(name, body);
    this.#waiting--;
    const bad = !done || lines.some((line) => line.startsWith("warning"));
    setText(this.#element, [...lines, done ? afterwards : ""].join("\n").trim(), bad);
  }
}
