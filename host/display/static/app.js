// Ties the display together: asks the server for news, and draws when something has changed.

import { element, on, pause, remember, setText } from "./page.js";
import { drawAScope } from "./panels/ascope.js";
import { Banner } from "./panels/banner.js";
import { Guard } from "./panels/guard.js";
import { Marks } from "./panels/marks.js";
import { chooseSource, hasSent, showSignal, stateOf } from "./panels/signal.js";
import { Targets } from "./panels/targets.js";
import { echoWithin } from "./scope/echoes.js";
import { watchGestures } from "./scope/gestures.js";
import { Polar } from "./scope/polar.js";
import { Scope } from "./scope/scope.js";
import { Viewport } from "./scope/viewport.js";
import { requestJson } from "./server.js";
import { Alignment } from "./setup/alignment.js";
import { Device } from "./setup/device.js";
import { SetupPanel } from "./setup/panel.js";
import { UNITS, degreesSign, formatBearing } from "./units.js";

const SWEEP_MS = 40;
const STATUS_MS = 250;
const RETRY_MS = 1000;
const LONGEST_REST_MS = 300;

let source; // Chosen by the user, or else the first to send.
let wanted = null; // Its key; or while it has sent only plots, its radar, whose video may follow.
let state = {};
let sweep = null; // The antenna's bearing by the plots, for when there is no video.
let heldBearing = null; // Of the A-scope.
let guardEntered = false;
let frameRequested = false;
let drawingMs = 0; // What the latest frame took.

const polar = new Polar();
const viewport = new Viewport();
const scope = new Scope(viewport, polar, redraw);
const marks = new Marks(viewport, redraw);
const guard = new Guard(viewport, redraw);
const targets = new Targets(viewport, redraw);
const device = new Device();
const alignment = new Alignment(device, viewport, polar);
const setup = new SetupPanel(device, () => alignment.drop());
const banner = new Banner();

const hasVideo = () => polar.bins > 0 && !state.plotsOnly;

function redraw() {
  if (!frameRequested) requestAnimationFrame(draw);
  frameRequested = true;
}

function draw() {
  frameRequested = false;
  const started = performance.now();
  const video = hasVideo();
  scope.draw({ video, sweep: video ? polar.bearing : sweep, falling: source?.falling }, (pen) => {
    if (video && heldBearing !== null && !element("ebl").checked) pen.stroke("trace", () => pen.ray(heldBearing), { dash: [2, 6] });
    guard.draw(pen, guardEntered);
    marks.draw(pen, scope.isTrue);
    targets.draw(pen);
    alignment.draw(pen, scope.isTrue);
  });
  for (const sign of document.querySelectorAll(".degrees")) setText(sign, degreesSign(scope.isTrue));
  guard.explain(source?.plotting);

  const bearing = heldBearing ?? polar.bearing;
  drawAScope(element("ascope"), video ? polar : null, viewport, bearing, device.adcOf(source?.radar));
  setText("ascope-bearing", video ? formatBearing(bearing, scope.isTrue) : "");
  element("follow").hidden = heldBearing === null;
  drawingMs = performance.now() - started;
}

function showState(status) {
  state = stateOf(status, source);
  const { dangers, entered } = targets.judge(guard);
  const echo = !source?.plotting && guard.sector !== null && hasVideo() && echoWithin(polar, guard.sector);
  if (echo) dangers.push({ number: null, what: "in the guard zone" });
  guardEntered = entered || echo;
  const faults = [state.alarm, status && source?.alarm && source.summary].filter(Boolean);
  banner.show(faults, dangers);
  const alarmed = faults.length + dangers.length > 0;
  setText("state", alarmed && !state.alarm && !status.ended ? "Alarm" : state.state, alarmed);
  setText("notice", state.notice ?? "");
  element("scope").classList.toggle("stale", state.stale === true);
}

/** The radar's own time, which a recording or a simulation may play at any pace. */
const secondsOf = (radar) => radar.stream_s ?? radar.asked_s;

async function askStatus() {
  const status = await requestJson("api/status");
  const before = source;
  source = chooseSource(status.sources, wanted);
  if (hasSent(source)) wanted = source.videos ? source.key : source.radar;
  const scene = await requestJson(`api/targets?${new URLSearchParams({ radar: source?.radar ?? "" })}`);

  if (source) source.asked_s = performance.now() / 1000;
  if (source && source.key === before?.key) {
    polar.age(Math.max(0, secondsOf(source) - secondsOf(before)));
    // What was drawn from north would be in the wrong place from the bow, and the other way round.
    if (before.summary && before.reference !== source.reference) {
      polar.wipe();
      targets.forgetPast();
    }
  } else {
    targets.forgetPast();
    viewport.reachM = 0;
  }
  if (status.device && element("show-setup").hidden) device.watch();
  element("show-setup").hidden = !status.device;
  device.trouble = status.device_trouble ?? null;
  setText("device-trouble", device.trouble ?? "", true);
  setup.showConnection();
  device.eager = setup.open || (source?.reference === "true" && scene.heading === null);
  scope.orient(source?.reference, scene.heading ?? device.headingOf(source?.radar));
  sweep = scene.sweep;
  targets.take(scene, polar.seconds, scope.trailS);
  showSignal(status, source);
  showState(status);
  targets.list(source?.plotting);
}

/** One request at a time, so a slow browser asks less often and nothing piles up. */
async function poll() {
  let statusAt = -Infinity;
  let drawnUpTo;
  for (;;) {
    const started = performance.now();
    try {
      if (started - statusAt > STATUS_MS) {
        await askStatus();
        statusAt = started;
        redraw();
      }
      const progress = source && `${source.key} ${source.videos}`;
      const needed = !document.hidden || guard.sector; // A hidden tab draws nothing, but still keeps watch.
      if (needed && (progress !== drawnUpTo || source?.silent_s < STATUS_MS / 1000)) {
        await polar.update(source?.key ?? "");
        drawnUpTo = progress;
        redraw();
      }
      viewport.follow(hasVideo() ? polar.rangeM : Math.max(viewport.reachM, targets.reachM));
    } catch (error) {
      console.warn(error);
      showState(null);
      await pause(RETRY_MS);
    }
    // The receiver may share this computer, so a page that draws slowly leaves it most of the time.
    await pause(Math.max(SWEEP_MS - (performance.now() - started), Math.min(3 * drawingMs, LONGEST_REST_MS)));
  }
}

function click(point) {
  if (!viewport.shows(point)) return;
  const place = viewport.toPolar(point);
  if (guard.drawing) return guard.click(place);
  const live = hasVideo() && !state.stale && state.state !== "Ended";
  if (setup.open) alignment.pickAt(place, live ? source.radar : null);
  heldBearing = (alignment.picked ?? place).bearing;
  marks.place(place);
  targets.chooseAt(point);
}

/** A drag draws the guard zone, or moves the mark that it begins on. Any other pans. */
function grab(point) {
  const place = viewport.toPolar(point);
  if (guard.drawing) {
    const move = (next) => {
      guard.begin(place);
      guard.stretch(viewport.toPolar(next));
    };
    return { move, drop: () => guard.finish() };
  }
  const moveMark = marks.grab(place);
  return moveMark && { move: (next) => moveMark(viewport.toPolar(next)) };
}

function setUnit() {
  viewport.setUnit(UNITS[element("units").value] ?? UNITS.nm);
  for (const name of document.querySelectorAll(".unit")) setText(name, viewport.unit.name);
  for (const panel of [marks, guard, targets]) panel.fillIn();
  redraw();
}

watchGestures(element("overlay"), viewport, {
  grab,
  moved: () => scope.moved(),
  click(point) {
    click(point);
    redraw();
  },
  point(point) {
    scope.pointer = point;
    if (point) guard.stretch(viewport.toPolar(point));
    redraw();
  },
});
remember("units");
on("units", "change", setUnit);
on("source", "change", ({ target }) => (wanted = target.value));
on("follow", "click", () => {
  heldBearing = null;
  redraw();
});
setUnit();
viewport.restore();
poll();
