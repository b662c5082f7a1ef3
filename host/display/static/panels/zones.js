// @ts-check
// The list of further zones, guard and exclusion alike, and the form that adds one.

import { MAIN_ZONE } from "../orders.js";
import { element, input, make, onSubmit, select, setText } from "../page.js";
import { onTheEarth } from "../scope/ground.js";
import { bearingsOf } from "./guard.js";

/**
 * @import { Feed } from "../feed.js"
 * @import { Orders } from "../orders.js"
 * @import { Sketch } from "../scope/sketch.js"
 * @import { Place, Scene } from "../types.js"
 */

const NO_GROUND = "An area needs the radar's position, and where north is.";

/** @param {Orders} orders @param {Sketch} sketch @param {Feed} feed */
export function offerZones(orders, sketch, feed) {
  orders.listen(() => list(orders));
  onSubmit("new-zone", () => (sketch.button === "zone-draw" ? sketch.cancel() : add(orders, sketch, feed)));
}

/** @param {Orders} orders */
function list(orders) {
  const zones = orders.standing.zones.filter(({ name }) => name !== MAIN_ZONE);
  const rows = zones.map((zone) => {
    const { name, kind } = zone;
    const where = "corners" in zone ? "on the ground" : zone.bearings === "true" ? "from north" : "from the bow";
    const remove = make("button", { ariaLabel: `Remove ${name}` }, "Remove");
    remove.addEventListener("click", () => orders.setZone(name, null, "zone-reply"));
    const what = make("small", {}, `${kind === "guard" ? "Guard" : "Exclusion"}, ${where}`);
    return make("li", { className: "line" }, make("span", {}, name, " ", what), remove);
  });
  element("zone-list").replaceChildren(...rows);
  setText("zone-count", zones.length ? String(zones.length) : "");
}

/** @param {Orders} orders @param {Sketch} sketch @param {Feed} feed */
async function add(orders, sketch, feed) {
  const isTaken = (/** @type {string} */ name) =>
    name === MAIN_ZONE || orders.standing.zones.some((zone) => zone.name === name);
  const onGround = select("zone-shape").value === "area";
  if (isTaken(input("zone-name").value.trim())) return setText("zone-reply", "Another zone has that name.", true);
  if (onGround && !feed.scene.position) return setText("zone-reply", NO_GROUND, true);
  setText("zone-reply", "");
  const drawn = await (onGround ? sketch.corners("zone-draw") : sketch.sector("zone-draw"));
  if (!drawn) return;

  let number = 1;
  while (isTaken(`Zone ${number}`)) number++;
  const name = input("zone-name").value.trim() || `Zone ${number}`;
  const kind = select("zone-kind").value === "guard" ? "guard" : "exclude";
  const shape = Array.isArray(drawn) ? areaOf(drawn, feed.scene) : { ...drawn, bearings: bearingsOf(feed) };
  if (!shape) return setText("zone-reply", NO_GROUND, true);
  if (await orders.setZone(name, { name, kind, ...shape }, "zone-reply")) input("zone-name").value = "";
}

/** @param {Place[]} places @param {Scene} scene */
function areaOf(places, { position, zero: { ground } }) {
  if (!position || ground === null) return null;
  return { corners: places.map(({ bearing, rangeM }) => onTheEarth(position, { bearing: bearing - ground, rangeM })) };
}
