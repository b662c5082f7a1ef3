// @ts-check
// A control for a value that lives elsewhere. Half-typed text is never sent, and never overwritten.

export class Field {
  #control;
  #send;
  #held = "";
  #typing = false;
  #sending = 0;

  /**
   * `send` is called on Enter or when the user leaves the field, and Escape drops what was typed.
   * @param {HTMLInputElement | HTMLSelectElement} control
   * @param {(text: string) => Promise<unknown> | undefined} send
   */
  constructor(control, send) {
    this.#control = control;
    this.#send = send;
    control.addEventListener("input", () => {
      this.#typing = true;
      if (control instanceof HTMLSelectElement) this.#enter();
    });
    // A window that goes to the background blurs its field too, but the field stays the active one.
    control.addEventListener("blur", () => document.activeElement === control || this.#enter());
    /** @type {HTMLElement} */ (control).addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.#enter();
      if (key === "Escape") this.drop();
    });
  }

  async #enter() {
    if (!this.#typing) return;
    this.#typing = false;
    this.#sending++;
    try {
      await this.#send(this.#control.value);
    } finally {
      this.#sending--;
      this.show(this.#held);
    }
  }

  /** Forget what is being typed. */
  drop() {
    this.#typing = false;
    this.show(this.#held);
  }

  /** Take the value that really holds. @param {string} text */
  show(text) {
    this.#held = text;
    if (!this.#typing && !this.#sending && this.#control.value !== text) this.#control.value = text;
  }
}
