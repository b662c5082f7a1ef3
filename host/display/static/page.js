// @ts-check
// What every part of the page needs of the browser. Text from the network is only ever set as text.

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @param {string} id */
export const select = (id) => /** @type {HTMLSelectElement} */ (element(id));

/** @param {string} id */
export const button = (id) => /** @type {HTMLButtonElement} */ (element(id));

/**
 * @template {keyof HTMLElementEventMap} Name
 * @param {string} id
 * @param {Name} event
 * @param {(event: HTMLElementEventMap[Name]) => unknown} action
 */
export const on = (id, event, action) => element(id).addEventListener(event, action);

/** @param {string} id @param {() => unknown} action */
export const onSubmit = (id, action) =>
  on(id, "submit", (event) => {
    event.preventDefault();
    action();
  });

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {Element | string} target An element or its id. @param {string} text */
export function setText(target, text, bad = false) {
  const found = typeof target === "string" ? element(target) : target;
  if (found.textContent !== text) found.textContent = text; // Leaves a selection alone.
  found.classList.toggle("bad", bad);
}

/** @param {string} id */
export const isPressed = (id) => element(id).getAttribute("aria-pressed") === "true";

/** @param {string} id @param {boolean} pressed */
export const setPressed = (id, pressed) => element(id).setAttribute("aria-pressed", String(pressed));

/**
 * What was kept from an earlier visit, where the browser allows it.
 * @template T
 * @param {string} name
 * @param {T} otherwise
 * @returns {T}
 */
export function recall(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`literadar.${name}`) ?? "null") ?? otherwise;
  } catch {
    return otherwise;
  }
}

/** @param {string} name @param {unknown} value */
export function keep(name, value) {
  try {
    localStorage.setItem(`literadar.${name}`, JSON.stringify(value));
  } catch {
    // Storage is turned off.
  }
}

/** Keep a control's value from one visit to the next. @param {string} id */
export function remember(id) {
  const control = input(id);
  const property = control.type === "checkbox" ? "checked" : "value";
  Object.assign(control, { [property]: recall(id, control[property]) });
  on(id, "change", () => keep(id, control[property]));
}

/** Match a canvas to its size on the page, and return its context, cleared and in CSS pixels. @param {HTMLCanvasElement} canvas */
export function sharpContext(canvas) {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(context, { font: "11px system-ui, sans-serif", lineJoin: "round", textBaseline: "middle" });
}

/** A colour of the style sheet, by day or by night. @param {string} name */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
