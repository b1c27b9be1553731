// What is kept on the phone. A trial is a recording, or the feedback of one run. Its rows lie in
// labelled blocks, which are written as they come.

import { stamp } from "./exports.js";
import { journalled, writeLeftovers } from "./journal.js";

const VERSION = 1;

let opening;

function open() {
  opening ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("harflow", VERSION);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("trials", { keyPath: "id" });
      request.result.createObjectStore("blocks", { keyPath: ["trial", "start"] });
    };
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opening;
}

async function transact(mode, work) {
  try {
    const transaction = (await open()).transaction(["trials", "blocks"], mode);
    const request = work(transaction.objectStore("trials"), transaction.objectStore("blocks"));
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    return request?.result;
  } catch (error) {
    throw new Error(
      `This browser's storage failed (${error?.name}). Export and delete older recordings, or ` +
        "allow this site to store data.",
    );
  }
}

const blocksIn = (trial) => IDBKeyRange.bound([trial.id, -Infinity], [trial.id, Infinity]);

/** Its id is its name in the pipeline. The random end keeps two phones' trials apart. */
export function newTrial(kind, subject, channels) {
  navigator.storage?.persist?.().catch(() => false);
  const created = new Date();
  const salt = crypto.getRandomValues(new Uint16Array(1))[0].toString(16).padStart(4, "0");
  return { id: `${kind}-${stamp(created)}-${salt}`, kind, subject, channels, created };
}

function write({ trial, added, withdrawn }) {
  return transact("readwrite", (trials, blocks) => {
    trials.put({ ...trial, created: new Date(trial.created) }); // text, if from the journal
    for (const { start } of withdrawn) blocks.delete([trial.id, start]);
    for (const block of added) blocks.put({ ...block, trial: trial.id });
  });
}

/** Saves a trial with more blocks of `{ start, label, rows }`, and without the `withdrawn`. */
export function save(trial, added = [], withdrawn = []) {
  return journalled({ trial: { ...trial }, added, withdrawn }, write);
}

/** Finishes the saves that a reload or a closed page interrupted. */
export const recover = () => writeLeftovers(write);

export function discard(trial) {
  return transact("readwrite", (trials, blocks) => {
    trials.delete(trial.id);
    blocks.delete(blocksIn(trial));
  });
}

/** The newest first. */
export async function allTrials() {
  const found = await transact("readonly", (trials) => trials.getAll());
  return found.sort((a, b) => b.created - a.created);
}

/** In time order. */
export function blocksOf(trial) {
  return transact("readonly", (_, blocks) => blocks.getAll(blocksIn(trial)));
}
