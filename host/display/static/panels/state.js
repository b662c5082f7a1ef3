// @ts-check
// What the page says of itself: the word in the top bar, and the alarms that are about this browser's picture.

import { isAbout } from "../feed.js";
import { element, setText } from "../page.js";
import { textOf } from "./banner.js";

/**
 * @import { Feed } from "../feed.js"
 * @import { Alarm } from "../types.js"
 */

/** The station's alarms, and those that it cannot know of. @param {Feed} feed @param {boolean} headUpLost */
export function alarmsOf({ watch, state, source, replaying }, headUpLost) {
  const alarms = [...(watch?.alarms ?? [])];
  const isSilent = alarms.some((alarm) => isAbout(alarm, "radar_silent", source));
  /** @param {string} id @param {string} text */
  const raise = (id, text) => alarms.push({ id, kind: "page", text, state: "raised" });
  if (!watch) raise("offline", "No answer from the station: this picture is old, and no alarm can come");
  else if (state.alarm && !replaying && !isSilent) raise("old", state.alarm);
  if (headUpLost && watch && !replaying) raise("head-up", "The heading is lost, so the picture is now north-up");
  return alarms;
}

/** @param {Feed} feed @param {boolean} alarmed */
export function showState({ watch, status, state, source, replaying }, alarmed) {
  const word = replaying && watch ? "Replay" : alarmed && !state.stale && !status?.ended ? "Alarm" : state.state;
  setText("state", word, alarmed || (state.stale === true && !replaying));
  setText("notice", replaying ? "" : (state.notice ?? ""));
  document.body.classList.toggle("stale", state.stale === true);
  document.body.classList.toggle("replay", replaying);
  setText("replay-alarms", replaying && status?.alarms.length ? `Then: ${textOf(status.alarms, source?.radar)}` : "");
  element("look-back").hidden = !watch?.recording && !replaying;
}
