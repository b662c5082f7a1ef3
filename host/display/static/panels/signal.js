// The stream's figures, and what they say of the picture: whether it is live, and the radar's own alarms.

import { element, make, setText } from "../page.js";
import { whole } from "../units.js";

const SILENT_S = 2;
const NONE = "–";

const sendsVideo = (source) => source.videos > 0 && source.silent_s < SILENT_S;
const sending = (source) => sendsVideo(source) || source.plots_only;

export const hasSent = (source) => source?.videos > 0 || source?.reports > 0;

/** Stay with the radar that is wanted, also if it is silent or has been renumbered. No other takes its place unasked. */
export function chooseSource(sources, wanted) {
  if (wanted === null) return sources.find(sending) ?? sources.find(hasSent) ?? sources[0];
  return sources.find(({ radar }) => radar === wanted) ?? sources.find(({ formerly }) => formerly.includes(wanted));
}

/** The word in the top bar, with an `alarm` or a mere `notice`, and whether the picture is `stale`. */
export function stateOf(status, source, wanted) {
  const old = (state, why) => ({ state, alarm: `${why}: this picture is old`, stale: true });
  if (!status) return old("Offline", "No answer from the station");
  if (!source && wanted && status.sources.length) return { state: "Waiting", alarm: `The chosen radar, ${wanted}, is not heard. Choose another under Source` };
  if (status.ended) return status.live ? old("Ended", status.ended) : { state: "Ended", notice: status.ended };
  if (!hasSent(source)) return { state: "Waiting" };
  if (!sending(source)) {
    return source.videos ? old("No video", `No video for ${Math.floor(source.silent_s)} s`) : old("No plots", "The plots have stopped");
  }
  if (!sendsVideo(source)) return { state: "Plots only", notice: "No video comes, so only plots and tracks are drawn", plotsOnly: true };
  if (source.rpm === 0) return old("Stopped", "The antenna is not turning");
  return { state: status.live ? "Live" : "Playing" };
}

export function showSignal(status, source) {
  showSources(status.sources, source);
  const current = (value, format, live) => (value == null || !(status.ended || live(source)) ? NONE : format(value));
  setText("rpm", current(source?.rpm, (rpm) => `${rpm.toFixed(rpm < 100 ? 1 : 0)} rpm`, sending));
  setText("radials", current(source?.radials_a_turn, whole, sendsVideo));
  setText("rate", current(source?.bit_rate, (rate) => `${(rate / 1e6).toFixed(1)} Mbit/s`, sendsVideo));
  setText("lost", source?.videos ? whole(source.lost) : NONE, source?.lost > 0);
  setText("summary", source?.summary ?? "None received", source?.alarm === true);
  setText("note", status.note);
  showTroubles(status, source);

  element("waiting").hidden = status.sources.some(hasSent);
  element("waiting-live").hidden = !status.live;
  element("waiting-file").hidden = status.live;
  for (const name of document.querySelectorAll(".input")) setText(name, status.input);
}

function showSources(sources, shown) {
  const select = element("source");
  const choices = shown ? sources : [{ name: sources.length ? "Choose a radar" : "None yet", radar: "" }, ...sources];
  if (choices.map(({ radar }) => radar).join() !== [...select.options].map(({ value }) => value).join()) {
    select.replaceChildren(...choices.map(({ name, radar }) => new Option(name, radar)));
  }
  if (shown && select.value !== shown.radar) select.value = shown.radar;
  select.disabled = sources.length === 0;
}

function showTroubles({ dropped, damaged, last_damage, unwatched, untracked, notice, warnings }, source) {
  const troubles = [
    notice,
    source?.hint,
    ...warnings,
    dropped && `Dropped in this host's socket: ${whole(dropped)}`,
    damaged && `Damaged: ${whole(damaged)}. The latest is ${last_damage}`,
    unwatched && `Not shown, from too many sources: ${whole(unwatched)}`,
    untracked && `Plots that the tracker had no time or room for: ${whole(untracked)}`,
  ];
  element("troubles").replaceChildren(...troubles.filter(Boolean).map((text) => make("li", {}, text)));
}
