// Counting in each bout of one activity, as a stream does in harflow/inference/counts.py.

import { RepetitionCounter } from "./repetitions.js";
import { LOWEST_RATE } from "./samples.js";
import { StepCounter } from "./steps.js";

const COUNTERS = { steps: StepCounter, repetitions: RepetitionCounter };

export class BoutCounter {
  #rows = []; // that wait for their window's answer
  #ended = new Map();
  #bout = null;

  /** `kinds` has what is counted for each label, and `step` the seconds between windows. */
  constructor(kinds, step) {
    Object.assign(this, { kinds: new Map(Object.entries(kinds)), step });
  }

  /** By label, `{ count, bouts }`, with the bout that is under way. */
  get totals() {
    return withBout(new Map(this.#ended), this.#bout);
  }

  add(row) {
    this.#rows.push(row.slice(0, 4));
  }

  /** Takes each window with its answer. Returns its bout's count so far, or null for none. */
  count({ origin, start, end, sensorRate }, label) {
    if (origin !== this.#bout?.origin) {
      this.close();
      this.#rows = this.#rows.filter(([time]) => time >= origin);
    } else if (label !== this.#bout.label) this.#endBout();
    if (!this.#bout) {
      const rate = Number(sensorRate.toPrecision(4));
      const Counter = rate >= LOWEST_RATE && COUNTERS[this.kinds.get(label)];
      this.#bout = { origin, label, rate, counter: Counter ? new Counter(rate) : null };
    }
    // Each moment goes to the window whose middle is nearest.
    this.#countUntil(Math.min(end, (start + end + this.step) / 2));
    return Object.assign(this.#bout, { end, count: this.#bout.counter?.count ?? null }).count;
  }

  /** Ends the bout with its last window. */
  close() {
    if (!this.#bout) return;
    this.#countUntil(this.#bout.end);
    this.#endBout();
  }

  #countUntil(seconds) {
    const { rate, counter } = this.#bout;
    const later = this.#rows.findIndex(([time]) => time >= seconds - 0.5 / rate);
    for (const [, ...acc] of this.#rows.splice(0, later < 0 ? Infinity : later)) counter?.push(acc);
  }

  #endBout() {
    withBout(this.#ended, { ...this.#bout, count: this.#bout.counter?.close() });
    this.#bout = null;
  }
}

function withBout(totals, bout) {
  if (!bout?.count) return totals;
  const { count, bouts } = totals.get(bout.label) ?? { count: 0, bouts: 0 };
  return totals.set(bout.label, { count: count + bout.count, bouts: bouts + 1 });
}
