// The figures and warnings beside the picture. Text from the network is only ever set as text.

const SILENT_S = 2;
const NONE = "–";

export const element = (id) => document.getElementById(id);

export function setText(id, text, bad = false) {
  const target = element(id);
  if (target.textContent !== text) target.textContent = text; // Leaves a selection alone.
  target.classList.toggle("bad", bad);
}

const whole = (number) => number.toLocaleString("en");
const sending = (source) => source.videos > 0 && source.silent_s < SILENT_S;

/** The user's choice if there is one. Otherwise stay with the source shown, unless only another is sending. */
export function chooseSource(sources, chosenKey, shownKey) {
  const shown = sources.find(({ key }) => key === shownKey);
  return (
    sources.find(({ key }) => key === chosenKey) ??
    (shown && sending(shown) ? shown : sources.find(sending)) ??
    shown ??
    sources[0]
  );
}

export function showStatus(status, source) {
  showSources(status.sources, source);
  const silent = !source || !sending(source);
  const current = (value, format) => (value == null || (silent && !status.ended) ? NONE : format(value));
  setText("rpm", current(source?.rpm, (rpm) => `${rpm.toFixed(rpm < 100 ? 1 : 0)} rpm`));
  setText("radials", current(source?.radials_a_turn, whole));
  setText("rate", current(source?.bit_rate, (rate) => `${(rate / 1e6).toFixed(1)} Mbit/s`));
  setText("lost", source ? whole(source.lost) : NONE, source?.lost > 0);
  const alarm = /\balarm/i.test(source?.summary ?? "");
  setText("summary", source?.summary ?? "None received", alarm);
  showTroubles(status);

  element("waiting").hidden = source?.videos > 0;
  element("waiting-live").hidden = !status.live;
  element("waiting-file").hidden = status.live;
  for (const name of document.querySelectorAll(".input")) name.textContent = status.input;

  if (status.ended) showState("Ended", status.ended, status.live);
  else if (!source?.videos) showState("Waiting", "");
  else if (silent) showState("No video", `No video for ${Math.floor(source.silent_s)} s: this picture is old`, true);
  else if (source.rpm === 0) showState("Stopped", "The antenna is not turning: this picture is old", true);
  else if (alarm) showState("Alarm", source.summary);
  else showState(status.live ? "Live" : "Playing", "");
}

export function showState(state, warning, stale = false) {
  setText("state", state, warning !== "");
  setText("banner", warning);
  element("banner").hidden = warning === "";
  element("scope").classList.toggle("stale", stale);
}

function showSources(sources, shown) {
  const select = element("source");
  const keys = sources.map(({ key }) => key);
  if (keys.join() !== [...select.options].map(({ value }) => value).join()) {
    select.replaceChildren(...sources.map(({ name, key }) => new Option(name, key)));
  }
  if (shown && select.value !== shown.key) select.value = shown.key;
  select.disabled = sources.length === 0;
}

function showTroubles({ dropped, damaged, last_damage, unwatched }) {
  const troubles = [
    dropped && `Dropped in this host's socket: ${whole(dropped)}`,
    damaged && `Damaged: ${whole(damaged)}. The latest is ${last_damage}`,
    unwatched && `Not shown, from too many sources: ${whole(unwatched)}`,
  ];
  const item = (textContent) => Object.assign(document.createElement("li"), { textContent });
  element("troubles").replaceChildren(...troubles.filter(Boolean).map(item));
}
