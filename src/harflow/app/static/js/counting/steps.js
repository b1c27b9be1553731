// As harflow/counting/steps.py, which explains the method and its constants.

import { argmax, boxResampler, dot, mean, range, sum, whole } from "./samples.js";

const RATE = 16;
const MARGIN = 2 * RATE;
const WINDOW = RATE + 2 * MARGIN;
const HANN = range(WINDOW, (at) => Math.sin((Math.PI * (at + 0.5)) / WINDOW) ** 2 / (WINDOW / 2));
const CADENCES = range(51, (at) => (22 + at) / 20);
const MULTIPLES = [1, 0.5, 1.5, 2];
const WEIGHTS = [1, 0.6, 0.5, 0.3];
const LONE_HARMONIC = 3;
const [STILL, NOISE] = [0.04, 0.2];
const [GENTLE_CADENCE, CADENCE_PER_SD, HARD_CADENCE, CADENCE_SPREAD] = [1.4, 0.22, 2.8, 0.8];
const [EVIDENCE_NEEDED, START_COST, CHANGE_COST] = [0.2, 2, 2];
const PAUSE = 0.25;

// State 0 is not walking.
const STEPS = [0, ...CADENCES];
const cost = (to, from) =>
  to && (from ? CHANGE_COST * Math.abs(STEPS[to] - STEPS[from]) : START_COST);

export class StepCounter {
  #sizes = []; // from the start of the next second's window
  #scores = STEPS.map((_, state) => -cost(state, 0));
  #totals = STEPS.map(() => 0); // along the best path to each state
  #isOpen = false;

  constructor(rate) {
    this.resample = boxResampler(rate, RATE);
  }

  get count() {
    return whole(this.#totals[argmax(this.#scores)]);
  }

  push(acc) {
    for (const [size] of this.resample([Math.hypot(...acc)])) {
      if (!this.#sizes.length) this.#sizes = Array(MARGIN).fill(size);
      this.#sizes.push(size);
      this.#advance(1);
    }
  }

  close() {
    const missing = (RATE - (this.#sizes.length % RATE)) % RATE;
    for (let left = this.#sizes.length && missing + MARGIN; left > 0; left -= 1) {
      this.#sizes.push(this.#sizes.at(-1));
      this.#advance(left > 1 ? 1 : 1 - missing / RATE);
    }
    this.#sizes = [];
    return this.count;
  }

  /** One step of the Viterbi algorithm, once the next second's window is whole. */
  #advance(share) {
    if (this.#sizes.length < WINDOW) return;
    const { gains, moved } = evidenceIn(this.#sizes);
    this.#sizes.splice(0, RATE);
    if (!this.#isOpen && Math.max(...gains) <= 0) return;
    const best = STEPS.map((_, to) => argmax(this.#scores.map((s, from) => s - cost(to, from))));
    const scores = best.map((from, to) => this.#scores[from] - cost(to, from) + gains[to]);
    const highest = Math.max(...scores);
    this.#totals = best.map((from, to) => this.#totals[from] + (moved ? STEPS[to] * share : 0));
    this.#scores = scores.map((score) => score - highest);
    this.#isOpen = Math.max(...this.#scores.slice(1)) > -START_COST;
    if (!this.#isOpen) this.#totals.fill(this.#totals[argmax(this.#scores)]);
  }
}

function powerAt(values, hertz) {
  const turn = (2 * Math.PI * hertz) / RATE;
  const part = (wave) => sum(values.map((value, at) => value * wave(turn * at)));
  return 2 * (part(Math.cos) ** 2 + part(Math.sin) ** 2);
}

function evidenceIn(window) {
  const centre = dot(window, HANN);
  const centred = window.map((size) => size - centre);
  const tapered = centred.map((value, at) => value * HANN[at]);
  const variance = dot(centred, tapered);
  const usual = Math.min(GENTLE_CADENCE + CADENCE_PER_SD * Math.sqrt(variance), HARD_CADENCE);
  const evidence = (cadence) => {
    const harmonics = MULTIPLES.map((times, at) => WEIGHTS[at] * powerAt(tapered, times * cadence));
    const all = sum(harmonics);
    const power = Math.min(all, LONE_HARMONIC * (all - Math.max(...harmonics.slice(1))));
    return power / (variance + NOISE) / (1 + ((cadence - usual) / CADENCE_SPREAD) ** 4);
  };
  const gains = CADENCES.map((each) => (variance > STILL ? evidence(each) : 0) - EVIDENCE_NEEDED);
  const second = centred.slice(MARGIN, -MARGIN);
  const level = mean(second);
  const moved = mean(second.map((value) => (value - level) ** 2)) > PAUSE * variance;
  return { gains: [0, ...gains], moved };
}
