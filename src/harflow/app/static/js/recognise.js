// The Recognise screen.

import {
  showAnswer,
  showCount,
  showNoAnswer,
  showRejection,
  showTimeline,
  showTotals,
} from "./answers.js";
import { BoutCounter } from "./counting/bouts.js";
import { byId, notify, onClick, rounded } from "./dom.js";
import { colourOf } from "./drawing.js";
import { csvLine, download, stamp } from "./exports.js";
import { Feedback } from "./feedback.js";
import { UNKNOWN, UNKNOWN_ABOVE } from "./model.js";
import { channelsOf } from "./sensors.js";
import { sense, stop } from "./session.js";
import { smoother } from "./smoothing.js";
import { Windower } from "./windows.js";

const INTERVALS = [0.5, 1, 2, 5, 10];
const OVERDUE_SECONDS = 2; // after the next answer was due, the last is no longer shown
const FILLING = "Filling a window";
// The limits of `harflow predict`, as shares of the model's rate.
const LOWEST_RATE = 0.5;
const QUIET_RATE = 0.9;

export function setUpRecognise(model, loading) {
  const feedback = new Feedback(model);
  const seconds = (samples) => `${rounded(samples / model.rate)} s`;
  const others = INTERVALS.map((interval) => Math.max(1, Math.round(interval * model.rate)));
  const steps = [...new Set([model.step, ...others])].sort((a, b) => a - b);
  byId("interval").append(
    ...steps.map((step) => new Option(seconds(step), step, false, step === model.step)),
  );
  byId("precision").append(...model.exports.map((entry, at) => new Option(entry.precision, at)));
  byId("about").textContent =
    `Each answer is about the last ${seconds(model.window)}. ` +
    `The model knows: ${model.labels.join(", ")}.`;
  byId("rejection").hidden = !model.rejects;

  let answers = [];
  const needed = model.channels.some((name) => /gyro_.$/.test(name)) ? ["gyro"] : [];
  const begin = (kinds) => {
    const compiling = loading.then((exports) => exports[byId("precision").value].compile());
    const own = [];
    // The last run's timeline stays until this one has an answer.
    return recogniser(model, kinds, compiling, feedback, (answer) => {
      own.push(answer);
      answers = own;
      return own;
    });
  };
  onClick("recognise-stop", stop);
  onClick("recognise-start", () => sense(begin, needed));
  onClick("timeline-export", () => {
    const rows = answers.map((a) => [a.start, a.end, a.label, a.confidence, a.bout, a.count ?? ""]);
    const lines = [["start", "end", "activity", "confidence", "bout", "count"], ...rows].map(
      csvLine,
    );
    download(["timeline", stamp()], "csv", lines);
  });
  return () => feedback.refresh();
}

/** `keep(answer)` returns all of this run's answers. */
function recogniser(model, kinds, compiling, feedback, keep) {
  const windower = new Windower(model, kinds, Number(byId("interval").value));
  const rejects = byId("unlike").value === UNKNOWN;
  // One stray answer must not cut a set in two, so bouts are those of the smoothed answers.
  const smooth = smoother(model, rejects && model.rejects);
  const counter = new BoutCounter(model.counts, windower.step / model.rate);
  let queue = compiling;
  let hasAnswered = false;
  let warned = false;
  let now = 0;
  let silentFrom = -Infinity;
  let shownUntil = Infinity;
  const withdraw = (caption) => {
    shownUntil = Infinity;
    feedback.offer(null);
    showNoAnswer(caption);
  };
  feedback.begin(channelsOf(kinds, model.position));
  withdraw(FILLING);

  const classify = async (window) => {
    const { start, end, values, rows } = window;
    const { probabilities, unknown } = await (await compiling).run(values);
    const highest = Math.max(...probabilities);
    if (!Number.isFinite(highest + unknown)) {
      throw new Error("The model gave no number for this signal.");
    }
    const rejected = rejects && unknown > UNKNOWN_ABOVE;
    const label = rejected ? UNKNOWN : model.labels[probabilities.indexOf(highest)];
    const colour = colourOf(model.labels.indexOf(label));
    const bout = smooth({ probabilities, unknown });
    const [confidence, count] = [rejected ? unknown : highest, counter.count(window, bout)];
    const answers = keep({ start, end, colour, label, confidence, bout, count });
    hasAnswered = true;
    showTotals(counter.totals, model.counts);
    showTimeline(answers, windower.step / model.rate);
    const until = end + windower.step / model.rate + OVERDUE_SECONDS;
    if (until < now || end - 2 / model.rate < silentFrom) return;
    shownUntil = until;
    feedback.offer({ start, end, rows, label });
    if (rejected) showRejection();
    else showAnswer(model.labels, probabilities, answers.at(-1));
    showCount(count, model.counts[bout], bout === label ? "" : ` of ${bout}`);
  };
  const enqueue = (window) => {
    const share = Number((window.sensorRate / model.rate).toFixed(2));
    const rates = `This browser gives ${rounded(window.sensorRate, 2)} Hz, and the model takes ${model.rate} Hz`;
    if (share < LOWEST_RATE) throw new Error(`${rates}: too slow. Train a model at a lower rate.`);
    if (share < QUIET_RATE && !warned) notify(`${rates}. Expect lower accuracy.`);
    warned ||= share < QUIET_RATE;
    queue = queue.then(() => classify(window));
  };
  return {
    push(row, fail) {
      if (now === silentFrom || row[0] > shownUntil) withdraw(FILLING);
      now = row[0];
      counter.add(row);
      for (const window of windower.push(row)) {
        enqueue(window);
        queue.catch(fail);
      }
    },
    pause() {
      silentFrom = now;
      withdraw("No signal from the sensors");
    },
    async end() {
      try {
        windower.flush().forEach(enqueue);
        await queue;
        counter.close();
        if (hasAnswered) showTotals(counter.totals, model.counts);
      } finally {
        feedback.end();
        byId("result").hidden = true;
        (await compiling).close();
      }
    },
  };
}
