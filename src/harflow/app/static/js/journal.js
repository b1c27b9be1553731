// A closing page's IndexedDB transactions may be dropped, but `localStorage` is written at once.
// So while the page is out of sight, its open writes are noted there, for the next visit.

const PREFIX = "harflow.unsaved.";
const KEY = PREFIX + crypto.getRandomValues(new Uint32Array(1))[0];

const open = new Set();
const keepers = new Set();
let isNoted = false;

function note() {
  isNoted = open.size > 0;
  try {
    if (isNoted) localStorage.setItem(KEY, JSON.stringify([...open]));
    else localStorage.removeItem(KEY);
  } catch {
    // Storage is blocked or full. The write itself will say so.
  }
}

function onLeaving() {
  for (const keep of keepers) keep();
  note();
}

addEventListener("pagehide", onLeaving);
document.addEventListener("visibilitychange", () => document.hidden && onLeaving());

/** Calls `keep` whenever the page is hidden or closed, until the returned function is called. */
export function beforeLeaving(keep) {
  keepers.add(keep);
  return () => keepers.delete(keep);
}

/** Runs `write(change)`. If the page closes first, `change` is among the next visit's leftovers. */
export async function journalled(change, write) {
  open.add(change);
  if (document.hidden) note();
  try {
    await write(change);
  } finally {
    open.delete(change);
    if (isNoted) note();
  }
}

/** Runs `write(change)` for each change that an earlier visit left. */
export async function writeLeftovers(write) {
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith(PREFIX))) {
    for (const change of JSON.parse(localStorage.getItem(key)) ?? []) await write(change);
    localStorage.removeItem(key);
  }
}
