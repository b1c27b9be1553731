// Talking to `harflow label`. Each change is saved at once, and one that fails is tried again.

import { byId, notify } from "../js/dom.js";

export const UNREACHABLE = "harflow label does not answer. Is it still running?";

const RETRY_MS = 3000;

export async function ask(path, options) {
  const response = await fetch(path, options).catch(() => null);
  if (!response) throw new Error(UNREACHABLE);
  const answer = await response.json().catch(() => ({ error: UNREACHABLE }));
  if (answer.error) throw new Error(answer.error);
  return answer;
}

export function setUpSaving(editor) {
  const { table, rows } = editor.recording;
  let { version } = rows;
  let saved = editor.committed;
  let isBusy = false;
  let failure = "";
  const show = (textContent, className = "") =>
    Object.assign(byId("status"), { textContent, className });

  const save = async () => {
    if (isBusy || (saved === editor.committed && !failure)) return;
    const spans = editor.committed;
    isBusy = true;
    if (!failure) show("Saving…");
    try {
      ({ version } = await ask("rows", {
        method: "PUT",
        body: JSON.stringify({ spans, version }),
      }));
      saved = spans;
      failure = "";
      notify("");
      if (saved === editor.committed) show(`Saved in ${table}`);
    } catch (error) {
      if (failure !== error.message) notify(`Not saved: ${error.message}`, "problem");
      failure = error.message;
      show("Not saved", "problem");
    }
    isBusy = false;
    setTimeout(save, failure ? RETRY_MS : 0);
  };
  show(`Changes go to ${table}`);
  editor.addEventListener("commit", save);
  addEventListener("beforeunload", (event) => saved !== editor.committed && event.preventDefault());
}
