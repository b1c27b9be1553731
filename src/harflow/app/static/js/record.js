// The Record screen.

import { sensorCharts } from "./charts.js";
import { button, byId, clock, notify, onClick, remember, required } from "./dom.js";
import { gapFinder } from "./gaps.js";
import { beforeLeaving } from "./journal.js";
import { channelsOf } from "./sensors.js";
import { sense, stop } from "./session.js";
import { allTrials, discard, newTrial, save } from "./store.js";

const USUAL_ACTIVITIES = ["walking", "running", "sitting", "standing", "upstairs", "downstairs"];
const BLOCK_SECONDS = 1; // the most that a crash of the browser loses
const NOTABLE_PAUSE_SECONDS = 0.5;
const SHORTEST_SECONDS = 1;

export function setUpRecord(model) {
  remember("activity", "activity");
  remember("duration", "duration");
  remember("delay", "delay");
  byId("activity").addEventListener("input", markChosen);
  onClick("record-stop", stop);
  onClick("record-start", () => {
    const plan = {
      subject: required("record-subject", "Say who the subject is."),
      label: required("activity", "Say which activity this is."),
      duration: Number(byId("duration").value),
      delay: Number(byId("delay").value),
    };
    return sense((kinds) => recorder(plan, kinds, model));
  });
  return async () => {
    await suggestActivities(model);
    await tellOfInterruption();
  };
}

/** Once, of the recording that was running when the page was last closed. */
async function tellOfInterruption() {
  const [trial] = await allTrials();
  if (!trial?.cutShort || trial.told) return;
  notify(`The page was closed while it recorded. ${saved(trial)}`, "problem");
  await save({ ...trial, told: true });
}

const saved = ({ seconds, label, cutShort }) =>
  `Saved ${clock(seconds)} of ${label}${cutShort ? ", cut short" : ""}.`;

/** One spelling per activity matters, so those of the model and of earlier recordings are near. */
async function suggestActivities(model) {
  const used = (await allTrials()).flatMap((trial) => trial.label ?? []);
  const chips = [...new Set([...(model?.labels ?? USUAL_ACTIVITIES), ...used])].map((label) =>
    button(label, "", () => {
      byId("activity").value = label;
      byId("activity").dispatchEvent(new Event("input"));
    }),
  );
  byId("activities").replaceChildren(...chips);
  markChosen();
}

function markChosen() {
  for (const chip of byId("activities").children) {
    chip.setAttribute("aria-pressed", chip.textContent === byId("activity").value.trim());
  }
}

function recorder({ subject, label, duration, delay }, kinds, model) {
  const channels = channelsOf(kinds, model?.position);
  // It counts as cut short until it ends well, since a closing page may get no last word.
  const trial = { ...newTrial("recording", subject, channels), label, seconds: 0, cutShort: true };
  const chart = sensorCharts(byId("charts"), kinds);
  const isGap = gapFinder();
  let rows = [];
  let last = null;
  let lost = 0;
  const failed = []; // blocks that go with the next save
  const flush = async () => {
    const blocks = [
      ...failed.splice(0),
      ...(rows.length ? [{ start: rows[0][0], label, rows }] : []),
    ];
    rows = [];
    try {
      await save(trial, blocks);
    } catch (error) {
      failed.push(...blocks);
      throw error;
    }
  };
  const keep = (fail) => rows.length && flush().catch(fail);
  const forget = beforeLeaving(() => keep(() => {}));
  return {
    push(row, fail) {
      const time = row[0] - delay;
      chart(row);
      showProgress(time, duration, `${label} · ${subject}`);
      if (time < 0) return;
      if (last === null) navigator.vibrate?.(150);
      const step = Math.min(time, duration) - (last ?? 0);
      // The first step is the wait for a first row, which says nothing of the rate.
      if (last === null || isGap(step)) lost += step;
      else trial.seconds += step;
      last = time;
      // Time runs on through a gap: after it, the person may be doing something else.
      if (time >= duration) return stop();
      rows.push([time, ...row.slice(1)]);
      if (time - rows[0][0] >= BLOCK_SECONDS) keep(fail);
    },
    pause(fail) {
      byId("record-what").textContent = `No signal: ${label} · ${subject}`;
      keep(fail);
    },
    async end(isCutShort) {
      forget();
      navigator.vibrate?.([150, 100, 150]);
      const isProblem = lost >= NOTABLE_PAUSE_SECONDS;
      const gaps = isProblem
        ? ` The sensors paused for ${lost.toFixed(1)} s. Keep the screen on and this page in front.`
        : "";
      if (trial.seconds < SHORTEST_SECONDS) {
        await discard(trial);
        return { text: `Nothing was saved: it lasted under a second.${gaps}`, isProblem };
      }
      Object.assign(trial, { cutShort: isCutShort, told: true });
      await flush();
      if (failed.length) await flush();
      await suggestActivities(model);
      return { text: saved(trial) + gaps, isProblem };
    },
  };
}

function showProgress(time, duration, what) {
  const texts = {
    "record-what": time < 0 ? `Get ready: ${what}` : `Recording ${what}`,
    "record-clock": time < 0 ? String(Math.ceil(-time)) : clock(Math.floor(time)),
  };
  for (const [id, text] of Object.entries(texts)) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  byId("record-progress").hidden = duration === Infinity;
  byId("record-progress").value = Math.max(0, time / duration).toFixed(2);
}
