// As harflow/counting/repetitions.py, which explains the method and its constants.

import { argmax, boxResampler, dot, mean, range, sum, whole } from "./samples.js";

const RATE = 10;
const [SHORTEST_PERIOD, LONGEST_PERIOD] = [5, 80];
const [SMOOTHING, TREND] = [1, 20];
const STILL = 0.05;
const CEILING = 1.4;
const LEAST_CORRELATION = 0.15;
const STRONG_PEAK = 0.7;
const TEMPLATES = 9;
const [LEAST_OVERLAP, LEAST_SEPARATION] = [0.3, 0.6];
const [LEAST_SIMILARITY, SHARE_OF_USUAL] = [0.3, 0.6];
const PIECE = 512;

export class RepetitionCounter {
  #held = [];
  #earlier = 0;

  constructor(rate) {
    this.resample = boxResampler(rate, RATE);
  }

  get count() {
    return whole(this.#earlier + cyclesIn(this.#held));
  }

  push(sample) {
    this.#held.push(...this.resample(sample));
    if (this.#held.length >= 2 * PIECE) this.#earlier += cyclesIn(this.#held.splice(0, PIECE));
  }

  close() {
    return this.count;
  }
}

function cyclesIn(samples) {
  if (samples.length < SHORTEST_PERIOD) return 0;
  const smooth = movingAverage(samples, SMOOTHING);
  const changes = movingAverage(smooth, TREND).map((trend, at) =>
    trend.map((level, channel) => smooth[at][channel] - level),
  );
  const sizes = changes.map((change) => Math.hypot(...change));
  const usual = mean(sizes);
  if (usual < STILL) return 0;
  const movement = changes.map((change, at) =>
    change.map((value) => value / Math.max(1, sizes[at] / (CEILING * usual))),
  );
  const period = periodOf(movement);
  if (!period) return Number(samples.length <= LONGEST_PERIOD);
  const votes = range(TEMPLATES, (index) => {
    const at = Math.floor(((movement.length - period) * (index + 1)) / (TEMPLATES + 1));
    return matches(movement, movement.slice(at, at + period));
  });
  return votes.sort((a, b) => a - b)[TEMPLATES >> 1];
}

function movingAverage(samples, reach) {
  return samples.map((sample, at) => {
    const near = samples.slice(Math.max(0, at - reach), at + reach + 1);
    return sample.map((_, channel) => mean(near.map((each) => each[channel])));
  });
}

function periodOf(movement) {
  const lags = range(Math.min(LONGEST_PERIOD + 2, Math.floor((2 * movement.length) / 3)));
  const products = lags.map((lag) => sum(movement.slice(lag).map((v, at) => dot(v, movement[at]))));
  const peaks = lags
    .slice(SHORTEST_PERIOD, -1)
    .filter((lag) => products[lag - 1] < products[lag] && products[lag] >= products[lag + 1]);
  const best = Math.max(0, ...peaks.map((lag) => products[lag]));
  if (best < LEAST_CORRELATION * products[0]) return null;
  return peaks.find((lag) => products[lag] >= STRONG_PEAK * best);
}

/** How often the template occurs. One that an end cuts counts by its share inside. */
function matches(movement, template) {
  const period = template.length;
  const places = range(movement.length + period - 1, (last) => {
    let [product, energy, inside] = [0, STILL ** 2, 0];
    for (const [at, wanted] of template.entries()) {
      const found = movement[last - period + 1 + at];
      if (!found) continue;
      product += dot(found, wanted);
      energy += dot(found, found) + dot(wanted, wanted);
      inside += 1;
    }
    const overlap = inside / period;
    return { overlap, similarity: overlap >= LEAST_OVERLAP ? (2 * product) / energy : 0 };
  });
  const reach = Math.floor(LEAST_SEPARATION * period);
  const padding = Array(reach).fill(0);
  const merits = [
    ...padding,
    ...places.map((p) => p.similarity * Math.sqrt(p.overlap)),
    ...padding,
  ];
  const found = places.filter(
    ({ similarity }, at) =>
      similarity > LEAST_SIMILARITY && argmax(merits.slice(at, at + 2 * reach + 1)) === reach,
  );
  const least = SHARE_OF_USUAL * mean(found.map(({ similarity }) => similarity));
  return sum(found.filter(({ similarity }) => similarity > least).map(({ overlap }) => overlap));
}
