// "Right" and "Wrong, it was…". A run's windows form one trial, since neighbours share samples.

import { button, byId, clock, notify, onClick, reporting, required } from "./dom.js";
import { UNKNOWN } from "./model.js";
import { allTrials, discard, newTrial, save } from "./store.js";

export function tallyOf(trials) {
  const [right, wrong] = ["right", "wrong"].map((key) =>
    trials.reduce((sum, trial) => sum + trial[key], 0),
  );
  return `${right} right, ${wrong} wrong`;
}

/** Of each window, the last word on it. */
const standing = (verdicts) => [...new Map(verdicts.map((each) => [each.start, each])).values()];

function describe(verdicts) {
  const { start, end, label } = verdicts.at(-1);
  const before = standing(verdicts).at(-2);
  const shares = before && before.label !== label && before.end > start + 1e-6;
  const rest = shares ? ` “${before.label}” now ends at ${clock(start)}.` : "";
  return `Saved ${clock(start)}–${clock(end)} as “${label}”.${rest}`;
}

export class Feedback {
  #run = null;
  #saving = Promise.resolve();
  #answer = null;
  #disputed = null; // the answer that was showing at the tap; later ones may come meanwhile

  constructor(model) {
    this.model = model;
    onClick("right", () => this.#judge(this.#answer, this.#answer.label));
    onClick("wrong", () => this.#ask());
    onClick("undo", () => this.#revise((verdicts) => verdicts.slice(0, -1)));
    onClick("correction-cancel", () => byId("correction").close());
    byId("correction").addEventListener(
      "submit",
      reporting(() => this.#correct(byId("other-label").value.trim())),
    );
  }

  begin(channels) {
    this.#run = { channels, trial: null, verdicts: [] };
    byId("verdict").hidden = true;
  }

  offer(answer) {
    this.#answer = answer;
    for (const id of ["right", "wrong"]) byId(id).disabled = !answer;
  }

  end() {
    this.offer(null);
    byId("correction").close();
    byId("recognise-subject").disabled = false;
  }

  /** On another screen the trial may have been exported or deleted, so undoing ends here. */
  refresh() {
    if (!document.body.classList.contains("running")) byId("verdict").hidden = true;
    return this.#showTally();
  }

  /** Of all the feedback on this model that is still on the phone. */
  async #showTally() {
    const own = (await allTrials()).filter((trial) => trial.model === this.#modelId);
    byId("tally").textContent = own.length ? `Your feedback: ${tallyOf(own)}` : "";
  }

  get #modelId() {
    return this.model.exports[0].sha256;
  }

  #subject() {
    return required("recognise-subject", "Feedback is saved as someone's data. Say whose.");
  }

  #ask() {
    this.#subject();
    this.#disputed = this.#answer;
    const answers = new Set([...this.model.labels, ...(this.model.rejects ? [UNKNOWN] : [])]);
    const others = [...answers].filter((label) => label !== this.#disputed.label);
    byId("corrections").replaceChildren(
      ...others.map((label) => button(label, "", () => this.#correct(label))),
    );
    byId("correction-title").textContent = `Not ${this.#disputed.label}. It was…`;
    byId("other-label").value = "";
    byId("correction").showModal();
  }

  async #correct(label) {
    byId("correction").close();
    if (label) await this.#judge(this.#disputed, label);
  }

  async #judge({ start, end, rows, label: predicted }, label) {
    const run = this.#run;
    run.trial ??= { ...newTrial("feedback", this.#subject(), run.channels), model: this.#modelId };
    byId("recognise-subject").disabled = true;
    await this.#revise((verdicts) => {
      const isRepeated = verdicts.at(-1)?.start === start && verdicts.at(-1).label === label;
      return isRepeated ? verdicts : [...verdicts, { start, end, rows, label, predicted }];
    });
    navigator.vibrate?.(30);
  }

  /** Stores `change(verdicts)`, one change at a time. They count only once they are stored. */
  #revise(change) {
    const run = this.#run;
    const store = async () => {
      const verdicts = change(run.verdicts);
      const [before, after] = [standing(run.verdicts), standing(verdicts)];
      const right = after.filter((each) => each.label === each.predicted).length;
      const trial = { ...run.trial, right, wrong: after.length - right };
      const added = after.filter((each) => !before.includes(each));
      const withdrawn = before.filter((each) => !after.includes(each));
      await (after.length ? save(trial, added, withdrawn) : discard(trial));
      run.verdicts = verdicts;
      notify("");
      byId("verdict").hidden = !after.length;
      if (after.length) byId("verdict-text").textContent = describe(verdicts);
      await this.#showTally();
    };
    this.#saving = this.#saving.then(store, store);
    return this.#saving;
  }
}
