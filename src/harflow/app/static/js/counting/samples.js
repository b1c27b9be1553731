// As harflow/counting/samples.py.

export const LOWEST_RATE = 8;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const dot = (a, b) => a.reduce((total, value, at) => total + value * b[at], 0);
export const range = (count, make = (at) => at) =>
  Array.from({ length: count }, (_, at) => make(at));
export const argmax = (values) => values.indexOf(Math.max(...values));

/** Halves go up, whatever the order of summing did to the last digits. */
export const whole = (count) => Math.floor(count + 0.501);

/** A function from each sample to those that it completes: the means over their periods. */
export function boxResampler(rate, newRate) {
  const stride = rate / newRate;
  let [taken, made] = [0, 0];
  let sums;
  return (sample) => {
    const completed = [];
    const add = (share) => sample.map((value, channel) => (sums?.[channel] ?? 0) + share * value);
    let position = taken;
    taken += 1;
    while (made + 1 <= taken / stride + 1e-6) {
      made += 1;
      const edge = Math.min(made * stride, taken);
      completed.push(add(edge - position).map((total) => total / stride));
      [position, sums] = [edge, null];
    }
    sums = add(taken - position);
    return completed;
  };
}
