// One thing runs at a time, with the screen awake. So no sample is ever saved in two trials.

import { byId, notify } from "./dom.js";
import { showOnLock } from "./lock.js";
import { askPermission, listen } from "./sensors.js";

const FINISHED = "Finished";
const NO_WAKE_LOCK = "The screen could not be kept awake, and this stops when it turns off.";

let current = null;

/** Claims the page until the returned controller aborts. Null if something else is running. */
export function claim() {
  if (current) return null;
  current = new AbortController();
  const { signal } = current;
  const status = byId("status").textContent;
  notify("");
  setTabsDisabled(true);
  keepAwake(signal);
  document.addEventListener("visibilitychange", () => keepAwake(signal), { signal });
  signal.addEventListener("abort", () => {
    current = null;
    setTabsDisabled(false);
    document.body.classList.remove("running");
    byId("status").textContent = status;
  });
  return current;
}

export function stop() {
  current?.abort(FINISHED);
}

/**
 * Runs the sensors, and waits longer for the `needed` kinds. `begin(kinds)` is called on the first
 * row. It gives `push(row, fail)`; `pause(fail)`, for when rows stop coming; and `end(isCutShort)`,
 * which may resolve to a `{ text, isProblem }` to show.
 */
export async function sense(begin, needed = []) {
  const session = claim();
  if (!session) return;
  const fail = (error) => session.abort(error);
  let consumer, mark, silence;
  showOnLock("");
  session.signal.addEventListener("abort", () => conclude(consumer, session.signal, silence));

  const onRow = (row, kinds) => {
    if (!consumer) {
      consumer = begin(kinds);
      document.body.classList.add("running");
      document.querySelector("section:not([hidden]) .content").scrollTop = 0;
    }
    if (silence) {
      silence = null;
      notify("");
      showOnLock("");
      byId("status").textContent = "";
    }
    mark ??= { seconds: row[0], rows: -1 };
    mark.rows += 1;
    if (row[0] - mark.seconds >= 1) {
      byId("status").textContent = `${Math.round(mark.rows / (row[0] - mark.seconds))} Hz`;
      mark = { seconds: row[0], rows: 0 };
    }
    consumer.push(row, fail);
  };
  const onSilence = (text) => {
    [silence, mark] = [text, null];
    byId("status").textContent = "No signal";
    notify(`${text} Keep the screen on and this page in front.`, "problem");
    showOnLock("No signal", text);
    consumer.pause(fail);
  };
  try {
    await askPermission();
    byId("status").textContent = "Waiting for the sensors…";
    const onLate = (text) => notify(text, "problem");
    listen(session.signal, needed, { onRow, onSilence, onLate, onFailure: fail });
  } catch (error) {
    fail(error);
  }
}

/** Says how it ended, once all is saved. No later success hides a failure. */
async function conclude(consumer, { reason }, silence) {
  let failure = reason === FINISHED ? silence : reason?.message || String(reason);
  let outcome;
  try {
    outcome = await consumer?.end(Boolean(failure));
  } catch (error) {
    failure = error.message;
  }
  const text = [failure, outcome?.text].filter(Boolean).join(" ");
  if (text) notify(text, failure || outcome.isProblem ? "problem" : "news");
  showOnLock(failure ? "Stopped early" : FINISHED, text);
}

function setTabsDisabled(disabled) {
  for (const tab of document.querySelectorAll("nav button")) {
    tab.disabled = disabled && tab.getAttribute("aria-current") !== "true";
  }
}

/** The browser lets go of the lock whenever the page is hidden, so it is taken again on return. */
async function keepAwake(signal) {
  if (document.hidden) return;
  try {
    const lock = await navigator.wakeLock.request("screen");
    if (signal.aborted) lock.release();
    else signal.addEventListener("abort", () => lock.release());
  } catch {
    if (!signal.aborted) notify(NO_WAKE_LOCK);
  }
}
