// What the Recognise screen shows: the answer, the last minute, and what has been counted.

import { drawTimeline, TIMELINE_SECONDS } from "./charts.js";
import { byId, coloured, element, percent } from "./dom.js";
import { colourOf, legendEntry } from "./drawing.js";
import { UNKNOWN } from "./model.js";

const RANKED = 3;

const counted = (count, plural) => `${count} ${count === 1 ? plural.slice(0, -1) : plural}`;

export function showNoAnswer(caption) {
  byId("result").hidden = false;
  showHeadline("…", caption);
  byId("ranking").replaceChildren();
}

function showHeadline(label, caption) {
  // Screen readers speak each change.
  if (byId("answer").textContent !== label) byId("answer").textContent = label;
  byId("confidence").textContent = caption;
  showCount(null);
}

/** With no ranking: on such a window, the labels' probabilities mean nothing. */
export function showRejection() {
  showHeadline(UNKNOWN, "Unlike anything that the model learnt");
  byId("ranking").replaceChildren();
}

export function showAnswer(labels, probabilities, { label, confidence }) {
  showHeadline(label, `${percent(confidence)} confidence`);
  const order = [...labels.keys()].sort((a, b) => probabilities[b] - probabilities[a]);
  const cells = order.slice(0, RANKED).flatMap((index) => {
    const bar = element("progress", { value: probabilities[index], ariaLabel: labels[index] });
    return [
      element("span", { className: "name" }, labels[index]),
      coloured(bar, colourOf(index)),
      element("span", {}, percent(probabilities[index])),
    ];
  });
  byId("ranking").replaceChildren(...cells);
}

export function showTimeline(answers, stepSeconds) {
  const since = answers.at(-1).end - TIMELINE_SECONDS;
  const recent = answers.slice(answers.findLastIndex(({ end }) => end <= since) + 1);
  const shown = new Map(recent.map(({ label, colour }) => [label, colour]));
  byId("history").hidden = false;
  byId("legend").replaceChildren(...[...shown].map((entry) => legendEntry(...entry)));
  drawTimeline(byId("timeline"), recent, stepSeconds);
}

/** Of the bout that is under way; null for none. */
export function showCount(count, kind, whose) {
  byId("count").textContent = count === null ? "" : counted(count, kind) + whose;
}

export function showTotals(totals, kinds) {
  const rows = [...totals].map(([label, { count, bouts }]) => {
    const sets = kinds[label] === "repetitions" ? ` in ${counted(bouts, "sets")}` : "";
    const title = element("th", { scope: "row" }, label);
    return element("tr", {}, title, element("td", {}, counted(count, kinds[label]) + sets));
  });
  byId("totals").replaceChildren(...rows);
  byId("counted").hidden = !rows.length;
}
