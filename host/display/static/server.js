// @ts-check
// Asking the server, and giving it the secret where it wants one.

import { element, input, on, onSubmit, setText } from "./page.js";

const PATIENCE_MS = 5000;

/** The server's answer was an error, and the message is its own. */
export class Refused extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {Response} response */
async function accepted(response) {
  if (!response.ok) throw new Refused(response.status, await response.text());
  return response;
}

/** Fetch, but fail rather than wait on a server that has hung: the picture must not pass for live. @param {string} url */
export const request = async (url) =>
  accepted(await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) }));

/** @param {string} url */
export const requestJson = async (url) => (await request(url)).json();

/** What to tell the user of a request that failed. @param {unknown} error */
export const causeOf = (error) => (error instanceof Refused ? error.message : "No answer from the station");

let secret = "";

/** @type {((given: boolean) => void)[]} */
const awaitingSecret = [];

/** @param {boolean} given */
function closeUnlock(given) {
  element("unlock").hidden = true;
  for (const resume of awaitingSecret.splice(0)) resume(given);
}

onSubmit("unlock", () => {
  secret = input("secret").value.trim();
  closeUnlock(true);
});
on("unlock-cancel", "click", () => closeUnlock(false));

/** @returns {Promise<boolean>} Whether the user typed one. */
function askSecret() {
  setText("unlock-reply", secret ? "That is not the secret." : "", true);
  element("unlock").hidden = false;
  input("secret").focus();
  return new Promise((resume) => awaitingSecret.push(resume));
}

/**
 * A request that may need the secret. It is a POST if it has a `body`. Unless it is `quiet`, the user is asked for
 * the secret, and it is sent again with that.
 * @param {string} url
 * @param {{ body?: object, quiet?: boolean }} options
 */
export async function guarded(url, { body, quiet = false } = {}) {
  for (;;) {
    const headers = { "Content-Type": "application/json", Authorization: `Bearer ${encodeURIComponent(secret)}` };
    const post = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(url, { headers, cache: "no-store", ...post });
    if (response.status !== 401) return (await accepted(response)).json();
    if (quiet || !(await askSecret())) throw new Refused(401, "This needs the secret.");
  }
}
