// Cutting a model's windows from live rows, where `harflow predict` cuts them from a file.

import { gapFinder } from "./gaps.js";
import { evenly, gravityIn, rateOf, reachOf, resample } from "./resample.js";
import { AXES, channelsOf } from "./sensors.js";

const SETTLING_SECONDS = 10; // after which the gravity filter has forgotten how it began
const SPARE_SECONDS = 0.25;
const CLOCK_SECONDS = 1e-4;

export class Windower {
  #rows = [];
  #origin = 0;
  #next = 0; // where the next window starts, in the model's samples from the origin
  #reach;
  #isGap = gapFinder();

  /** `step` is in the model's samples, and `kinds` are the sensors in each row. */
  constructor(model, kinds, step) {
    Object.assign(this, { model, kinds, step });
    this.#reach = reachOf(model.rate, model.rate);
    const recorded = channelsOf(kinds, model.position);
    const known = [...recorded, ...channelsOf(["grav", "lin"], model.position)];
    // A model that learnt from filtered gravity must not be given the device's own.
    this.filters = model.derived.length > 0 || !kinds.includes("lin");
    this.columns = model.channels.map((name) =>
      this.filters ? known.lastIndexOf(name) : known.indexOf(name),
    );
    if (this.columns.includes(-1)) {
      throw new Error("This model needs a gyroscope, and this device gives none.");
    }
    this.derives = this.columns.some((column) => column >= recorded.length);
  }

  /** Takes a row, and returns the windows that it completes. */
  push(row) {
    const isGap = this.#rows.length && this.#isGap(row[0] - this.#rows.at(-1)[0]);
    const before = isGap ? this.flush() : [];
    if (!this.#rows.length) [this.#origin, this.#next] = [row[0], 0];
    this.#rows.push(row);
    return [...before, ...this.#windowsUntil(row[0] - this.#reach)];
  }

  /** Ends the stretch, and returns the windows that were waiting for the filter. */
  flush() {
    const last = this.#rows.length > 1 ? this.#windowsUntil(this.#rows.at(-1)[0]) : [];
    this.#rows = [];
    return last;
  }

  #windowsUntil(time) {
    const { rate, window } = this.model;
    const windows = [];
    while (this.#origin + (this.#next + window - 1) / rate <= time + CLOCK_SECONDS) {
      const start = this.#origin + this.#next / rate;
      windows.push(this.#cut(start, start + window / rate));
      this.#next += this.step;
    }
    return windows;
  }

  #cut(start, end) {
    const { rate, window } = this.model;
    const lead = this.#reach + (this.derives ? SETTLING_SECONDS : SPARE_SECONDS);
    this.#rows = this.#rows.filter((row) => row[0] >= start - lead);
    const even = evenly(this.#rows);
    this.#reach = reachOf(even.rate, rate);
    const samples = this.derives ? this.#withGravity(even) : even.samples;
    const picked = samples.map((sample) => this.columns.map((column) => sample[column]));
    const values = resample({ ...even, samples: picked }, start, rate, window).flat();
    return {
      origin: this.#origin,
      start,
      end,
      values: Float32Array.from(values),
      sensorRate: rateOf(this.#rows),
      rows: this.#rowsAround(start, end),
    };
  }

  /** Each sample, followed by `grav` and `lin`. */
  #withGravity({ samples, rate }) {
    const lin = 3 * this.kinds.indexOf("lin");
    const gravity = AXES.map((_, axis) => {
      const acc = samples.map((sample) => sample[axis]);
      if (this.filters) return gravityIn(acc, rate);
      return acc.map((a, at) => a - samples[at][lin + axis]);
    });
    return samples.map((sample, at) => [
      ...sample,
      ...gravity.map((axis) => axis[at]),
      ...gravity.map((axis, index) => sample[index] - axis[at]),
    ]);
  }

  /** With a margin, so that a whole window is left when the pipeline has resampled them. */
  #rowsAround(start, end) {
    const margin = Math.max(0.1, 2 / this.model.rate);
    return this.#rows.filter(([time]) => time >= start - margin && time < end + margin);
  }
}
