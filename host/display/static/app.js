// @ts-check
// Ties the display together: hands each part the station's news, and draws when something has changed.

import { Feed } from "./feed.js";
import { Orders } from "./orders.js";
import { element, input, on, remember, select, setText } from "./page.js";
import { AlarmList } from "./panels/alarms.js";
import { drawAScope } from "./panels/ascope.js";
import { Banner } from "./panels/banner.js";
import { Cpa } from "./panels/cpa.js";
import { Guard } from "./panels/guard.js";
import { Hand } from "./panels/hand.js";
import { Leftovers } from "./panels/leftovers.js";
import { TargetList } from "./panels/list.js";
import { Marks } from "./panels/marks.js";
import { showSignal } from "./panels/signal.js";
import { alarmsOf, showState } from "./panels/state.js";
import { TimeBar } from "./panels/timebar.js";
import { offerZones } from "./panels/zones.js";
import { ChartLayer } from "./scope/chart.js";
import { watchGestures } from "./scope/gestures.js";
import { Polar } from "./scope/polar.js";
import { Scope } from "./scope/scope.js";
import { Sketch } from "./scope/sketch.js";
import { Symbols } from "./scope/symbols.js";
import { Trails } from "./scope/trails.js";
import { Viewport } from "./scope/viewport.js";
import { ZoneLayer } from "./scope/zones.js";
import { Alignment } from "./setup/alignment.js";
import { Device } from "./setup/device.js";
import { SetupPanel } from "./setup/panel.js";
import { degreesSign, formatBearing, UNITS } from "./units.js";

/**
 * @import { Pen } from "./scope/pen.js"
 * @import { Point } from "./types.js"
 */

const LONGEST_REST_MS = 300;

/** @type {number | null} Of the A-scope. */
let heldBearing = null;
let frameRequested = false;
let drawingMs = 0; // What the latest frame took.
let drawnNews = "";

const polar = new Polar();
const viewport = new Viewport();
const feed = new Feed(polar);
const orders = new Orders();
const device = new Device(feed);

const scope = new Scope(viewport, polar, redraw);
const sketch = new Sketch(redraw);
const chart = new ChartLayer(redraw);
const zones = new ZoneLayer(redraw);
const trails = new Trails(polar, viewport);
const symbols = new Symbols(viewport, redraw);
const marks = new Marks(viewport, redraw);

const guard = new Guard(orders, viewport, sketch, feed);
const cpa = new Cpa(orders, viewport);
const leftovers = new Leftovers(orders, feed);
const hand = new Hand(orders, feed, sketch, viewport, polar);
const list = new TargetList(viewport, (number) => choose(number === hand.chosen ? null : number));
const banner = new Banner(orders);
const timeBar = new TimeBar(feed);
const alarmList = new AlarmList(orders, (utc, radar) => timeBar.open(utc, radar));
const alignment = new Alignment(device, viewport, polar);
const setup = new SetupPanel(device, () => alignment.drop());
offerZones(orders, sketch, feed);

function redraw() {
  if (!frameRequested) requestAnimationFrame(draw);
  frameRequested = true;
}

function draw() {
  frameRequested = false;
  const started = performance.now();
  const { hasVideo, scene, source } = feed;
  const sweep = hasVideo ? polar.bearing : scene.sweep;
  scope.draw({ video: hasVideo, sweep, falling: source?.falling }, (/** @type {Pen} */ pen) => {
    chart.draw(pen);
    if (hasVideo && heldBearing !== null && !input("ebl").checked) {
      pen.stroke("trace", () => pen.ray(heldBearing), { dash: [2, 6] });
    }
    zones.draw(pen, scene);
    sketch.draw(pen);
    marks.draw(pen, scope.isTrue);
    symbols.draw(pen, hand.chosen);
    alignment.draw(pen, scope.isTrue);
  });
  for (const sign of document.querySelectorAll(".degrees")) setText(sign, degreesSign(scope.isTrue));

  const bearing = heldBearing ?? polar.bearing;
  drawAScope(element("ascope"), hasVideo ? polar : null, viewport, bearing, device.adc);
  setText("ascope-bearing", hasVideo ? formatBearing(bearing, scope.isTrue) : "");
  element("follow").hidden = heldBearing === null;
  drawingMs = performance.now() - started;
}

function followReach() {
  viewport.follow(feed.hasVideo ? polar.rangeM : Math.max(viewport.reachM, symbols.reachM));
}

/** @param {boolean} anew Whether it is of another picture. */
function takeNews(anew) {
  const { base, watch, status, source, scene } = feed;
  if (anew) {
    symbols.forgetPast();
    hand.choose(null);
    alignment.drop();
    viewport.reachM = 0;
  }
  if (watch) orders.follow(watch.orders);
  device.follow(setup.open);
  zones.follow(base, source?.radar ?? "", scene);
  chart.follow(base, source?.from_video ? source.radar : null);
  scope.orient(source?.reference, scene.heading ?? device.heading);
  trails.take(scene);
  symbols.take(scene, polar.seconds, scope.trailS, trails.own);
  followReach();

  const alarms = alarmsOf(feed, scope.headUpLost);
  banner.show(alarms, source?.radar);
  showState(feed, alarms.length > 0);
  if (status) showSignal(status, source);
  alarmList.show(watch);
  list.show(scene, source, hand.chosen);
  hand.show();
  guard.explain();
  leftovers.check();
  setup.showConnection();
  alignment.offer(scene.alignment, feed.liveRadar);

  const news = JSON.stringify([scene, source?.reference, feed.hasVideo, viewport.reachM, device.heading, device.adc]);
  if (news !== drawnNews) redraw();
  drawnNews = news;
}

/** @param {number | null} number */
function choose(number) {
  hand.choose(number);
  list.show(feed.scene, feed.source, number);
  redraw();
}

/** @param {Point} point */
function click(point) {
  if (!viewport.shows(point)) return;
  redraw();
  const place = viewport.toPolar(point);
  if (sketch.shape) return sketch.click(place);
  if (setup.open) alignment.pickAt(place, feed.liveRadar);
  heldBearing = (alignment.picked ?? place).bearing;
  marks.place(place);
  choose(symbols.numberAt(point));
}

/** A drag draws a sector, or moves the mark that it begins on. Any other pans. @param {Point} point */
function grab(point) {
  const place = viewport.toPolar(point);
  const drawing = sketch.shape === "sector";
  const move = drawing ? (/** @type {typeof place} */ next) => sketch.stretch(next, place) : marks.grab(place);
  return (
    move && { move: (/** @type {Point} */ next) => move(viewport.toPolar(next)), drop: () => drawing && sketch.drop() }
  );
}

function setUnit() {
  viewport.setUnit(select("units").value === "km" ? UNITS.km : UNITS.nm);
  for (const name of document.querySelectorAll(".unit")) setText(name, viewport.unit.name);
  for (const panel of [marks, guard, cpa]) panel.fillIn();
  redraw();
}

watchGestures(element("overlay"), viewport, {
  grab,
  click,
  moved: () => scope.moved(),
  point(/** @type {Point | null} */ point) {
    scope.pointer = point;
    if (point) sketch.stretch(viewport.toPolar(point));
    redraw();
  },
});
remember("units");
on("units", "change", setUnit);
on("source", "change", () => select("source").value && feed.choose(select("source").value));
on("follow", "click", () => {
  heldBearing = null;
  redraw();
});
setUnit();
viewport.restore();
feed.run({
  news: takeNews,
  video() {
    followReach();
    redraw();
  },
  // The receiver may share this computer, so a page that draws slowly leaves it most of the time.
  restMs: () => Math.min(3 * drawingMs, LONGEST_REST_MS),
});
