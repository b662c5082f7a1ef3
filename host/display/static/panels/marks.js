// The electronic bearing line and the variable range marker.

import { element, keep, on, recall, setText } from "../page.js";
import { bearingFigure, formatBearing, formatRange, rangeFigure, wrap } from "../units.js";

const GRAB_PIXELS = 10;

export class Marks {
  #viewport;
  #bearing = recall("ebl-bearing", 45);
  #rangeM = recall("vrm-range", null); // Half the range scale, when it is first turned on.

  constructor(viewport, changed) {
    this.#viewport = viewport;
    const typed = (id, mark, take) => on(id, "input", ({ target }) => {
      if (Number.isNaN(target.valueAsNumber)) return;
      take(target.valueAsNumber);
      element(mark).checked = true;
      this.#keep();
      changed();
    });
    typed("ebl-bearing", "ebl", (degrees) => (this.#bearing = wrap(degrees)));
    typed("vrm-range", "vrm", (range) => (this.#rangeM = Math.max(0, range) * viewport.unit.metres));
    for (const id of ["ebl", "vrm"]) {
      element(id).checked = recall(id, false);
      on(id, "change", () => {
        if (element("vrm").checked) this.#rangeM ??= viewport.rangeM / 2;
        this.fillIn();
        changed();
      });
    }
  }

  /** Move those of the two that are on. */
  place({ bearing, rangeM }, ebl = element("ebl").checked, vrm = element("vrm").checked) {
    if (ebl) this.#bearing = bearing;
    if (vrm) this.#rangeM = rangeM;
    this.fillIn();
  }

  /** A drag that begins on a mark moves it. Returns what takes each new place, or null. */
  grab(place) {
    const viewport = this.#viewport;
    const at = viewport.toScreen(place);
    const near = (other) => {
      const { x, y } = viewport.toScreen({ ...place, ...other });
      return Math.hypot(x - at.x, y - at.y) < GRAB_PIXELS;
    };
    const ebl = element("ebl").checked && near({ bearing: this.#bearing });
    const vrm = element("vrm").checked && near({ rangeM: this.#rangeM });
    return ebl || vrm ? (next) => this.place(next, ebl, vrm) : null;
  }

  #keep() {
    keep("ebl-bearing", this.#bearing);
    keep("vrm-range", this.#rangeM);
    for (const id of ["ebl", "vrm"]) keep(id, element(id).checked);
  }

  fillIn() {
    this.#keep();
    element("ebl-bearing").value = element("ebl").checked ? bearingFigure(this.#bearing) : "";
    element("vrm-range").value = element("vrm").checked ? rangeFigure(this.#rangeM, this.#viewport.unit) : "";
  }

  draw(pen, isTrue) {
    const [ebl, vrm] = [element("ebl").checked, element("vrm").checked];
    const style = { width: 1.5, dash: [8, 5] };
    if (ebl) pen.outline("ebl", () => pen.ray(this.#bearing), style);
    if (vrm) pen.outline("vrm", () => pen.ring(this.#rangeM), style);
    setText("ebl-reading", ebl ? `EBL ${formatBearing(this.#bearing, isTrue)}` : "");
    setText("vrm-reading", vrm ? `VRM ${formatRange(this.#rangeM, this.#viewport.unit)}` : "");
  }
}
