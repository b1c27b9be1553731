// Causal smoothing, as in harflow/models/smoothing.py and postprocessing.py.

import { argmax, dot, mean, sum } from "./counting/samples.js";
import { UNKNOWN, UNKNOWN_ABOVE } from "./model.js";

const DOUBT = 0.05;

/** A function from each window's probabilities to the belief, given the windows up to it. */
function filter(transitions, evidence) {
  let belief = null;
  return (probabilities) => {
    const joint = probabilities.map((probability, state) => {
      const arrivals = transitions.map((row) => row[state]);
      const doubted = (1 - DOUBT) * probability + DOUBT / transitions.length;
      return doubted ** evidence * (belief ? dot(belief, arrivals) : 1);
    });
    belief = joint.map((each) => each / sum(joint));
    return belief;
  };
}

/** A function from each window's outputs to its smoothed answer. */
export function smoother({ labels, smoothing: { transitions, evidence } }, rejects) {
  const stay = mean(transitions.map((row, state) => row[state]));
  const ofLabels = filter(transitions, evidence);
  // biome-ignore format: a matrix
  const ofUnknown = filter([[stay, 1 - stay], [1 - stay, stay]], evidence);
  return ({ probabilities, unknown }) => {
    const label = labels[argmax(ofLabels(probabilities))];
    return rejects && ofUnknown([1 - unknown, unknown])[1] > UNKNOWN_ABOVE ? UNKNOWN : label;
  };
}
