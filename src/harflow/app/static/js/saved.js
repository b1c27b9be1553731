// The Saved screen: the only way by which recordings leave the phone.

import { button, byId, clock, element, notify, onClick } from "./dom.js";
import { download, stamp, trialHeader, trialLines } from "./exports.js";
import { tallyOf } from "./feedback.js";
import { allTrials, blocksOf, discard, save } from "./store.js";

const WHEN = { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" };
// A browser does not tell a page how a download ended.
const UNCONFIRMED =
  "An export was started, but may not have finished. Check that you have the file first.";

const isNew = (trial) => !trial.exported;
const titleOf = (trial) => trial.label ?? "Feedback";

export function setUpSaved() {
  onClick("export-all", async () => exportTrials(await allTrials()));
  onClick("export-new", async () => exportTrials((await allTrials()).filter(isNew)));
  return showTrials;
}

async function showTrials() {
  const trials = await allTrials();
  const fresh = trials.filter(isNew).length;
  byId("trials").replaceChildren(...trials.map(entry));
  byId("saved-empty").hidden = trials.length > 0;
  byId("saved-hint").hidden = !trials.length;
  byId("export-all").disabled = !trials.length;
  byId("export-new").disabled = !fresh;
  byId("export-new").textContent = fresh ? `Export ${fresh} new` : "Export new";
}

function entry(trial) {
  const badges = [
    isNew(trial) ? element("span", { className: "badge" }, "new") : "",
    trial.cutShort ? element("span", { className: "badge problem" }, "cut short") : "",
  ];
  const size = trial.kind === "feedback" ? tallyOf([trial]) : clock(trial.seconds);
  const when = trial.created.toLocaleString([], WHEN);
  return element(
    "li",
    { className: "card" },
    element("h2", {}, `${titleOf(trial)} · ${trial.subject}`, ...badges),
    element("div", { className: "caption" }, element("p", {}, size), element("p", {}, when)),
    button("Delete", "small plain", () => remove(trial)),
    button("Export", "small", () => exportTrials([trial])),
  );
}

async function remove(trial) {
  const warning = isNew(trial) ? "It has not been exported." : UNCONFIRMED;
  if (!confirm(`Delete “${titleOf(trial)}” of ${trial.subject}? ${warning}`)) return;
  await discard(trial);
  await showTrials();
}

/** One file, unless the trials differ in their channels. */
async function exportTrials(trials) {
  for (const [index, header] of [...new Set(trials.map(trialHeader))].entries()) {
    const alike = trials.filter((trial) => trialHeader(trial) === header).reverse();
    const parts = [header];
    for (const trial of alike) parts.push(trialLines(trial, await blocksOf(trial)));
    const many = ["trials", stamp(), ...(index ? [String(index + 1)] : [])];
    const words = alike.length > 1 ? many : [alike[0].subject, alike[0].id];
    // By this prefix, `harflow add` knows that a trial may come twice.
    download(["harflow", ...words], "csv", parts);
    for (const trial of alike) await save({ ...trial, exported: true });
  }
  notify("Look for the file among your downloads. If it is not there, export again.");
  await showTrials();
}
