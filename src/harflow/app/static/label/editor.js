// What is being labelled, and every change that the mouse or a key can make to it.

import { colourOf } from "../js/drawing.js";
import { clamp, cleared, moved, painted, partOf, resized, uncovered, within } from "./spans.js";

export class Editor extends EventTarget {
  /** `own` is the table's spans. `present` are labels that the recording has without them. */
  lanes = { own: [], suggested: [], present: [] };
  /** `{ lane, span }`. The lane of a stretch that is only marked is null. */
  chosen = null;
  names = [];
  #history = [];
  #step = 0;

  constructor(recording) {
    super();
    this.recording = recording;
    this.lanes.own = recording.rows.spans.reduce(painted, []); // a later row wins
    this.lanes.present = recording.present;
    this.learn([...recording.labels, ...this.lanes.own.map(({ label }) => label)]);
    this.#history = [{ own: this.lanes.own, chosen: null }];
  }

  get canUndo() {
    return this.#step > 0;
  }

  get canRedo() {
    return this.#step < this.#history.length - 1;
  }

  /** The table's spans, without a drag that is under way. */
  get committed() {
    return this.#history[this.#step].own;
  }

  colourOf = (label) => colourOf(this.names.indexOf(label));

  learn(labels) {
    this.names = [...new Set([...this.names, ...labels])].filter(Boolean);
  }

  /** The time of the nearest sample. */
  snap(time) {
    const { rate, duration } = this.recording;
    return clamp(Math.round(time * rate) / rate, 0, duration);
  }

  choose(lane, span) {
    this.chosen = span ? { lane, span } : null;
    this.dispatchEvent(new Event("change"));
  }

  mark(from, to) {
    const [start, end] = [this.snap(Math.min(from, to)), this.snap(Math.max(from, to))];
    this.choose(null, start < end ? { start, end } : null);
  }

  suggest(spans) {
    this.learn(spans.map(({ label }) => label));
    this.lanes.suggested = this.lanes.suggested.reduce(painted, spans);
    this.dispatchEvent(new Event("change"));
  }

  /** Shows other spans, which `commit` then makes one step of the history. */
  preview(own, span) {
    this.lanes.own = own;
    this.choose("own", span);
  }

  commit(chosenBefore = this.chosen) {
    if (JSON.stringify(this.lanes.own) === JSON.stringify(this.committed)) {
      this.#history[this.#step].own = this.lanes.own;
      return;
    }
    this.#history[this.#step].chosen = chosenBefore;
    this.#history.splice(this.#step + 1, Infinity, { own: this.lanes.own, chosen: this.chosen });
    this.travel(1);
  }

  /** Undoes for -1, and redoes for 1. */
  travel(steps) {
    if (!this.#history[this.#step + steps]) return;
    this.#step += steps;
    ({ own: this.lanes.own, chosen: this.chosen } = this.#history[this.#step]);
    this.dispatchEvent(new Event("change"));
    this.dispatchEvent(new Event("commit"));
  }

  #change(own, span) {
    const before = this.chosen;
    this.preview(own, span);
    this.commit(before);
  }

  /** A label is a model's for as long as it is the one that the model suggested. */
  name(label) {
    if (!this.chosen) throw new Error("First drag across the signals, or click a span.");
    const { lane, span } = this.chosen;
    const kept = lane === "suggested" ? "model" : span.source;
    const source = (label === span.label && kept) || "person";
    const named = { start: span.start, end: span.end, label, source, cells: span.cells };
    this.learn([label]);
    this.#change(painted(this.lanes.own, named), named);
  }

  /** Suggestions in `stretch` go only where there is no label yet. */
  acceptAll({ start, end }) {
    const { own, present, suggested } = this.lanes;
    const [first, last] = [this.snap(start), this.snap(end)];
    const accepted = within(suggested, { start, end })
      .map((span) => ({
        start: Math.max(first, span.start),
        end: Math.min(last, span.end),
        label: span.label,
        source: "model",
      }))
      .flatMap((span) => uncovered(span, own))
      .flatMap((span) => uncovered(span, present))
      .filter((span) => span.end - span.start >= 1 / this.recording.rate);
    if (!accepted.length) throw new Error("All that is suggested here has a label already.");
    this.#change([...own, ...accepted].sort((a, b) => a.start - b.start));
  }

  get canRemove() {
    const { lane, span } = this.chosen ?? {};
    if (!span || lane === "suggested") return false;
    return this.#hidesPresent() || (lane !== "present" && within(this.lanes.own, span).length > 0);
  }

  /** Only a project's corrections can take a label away, by a row with none. */
  #hidesPresent() {
    const { lane, span } = this.chosen;
    return lane !== "own" && this.recording.corrects && within(this.lanes.present, span).length > 0;
  }

  remove() {
    if (!this.canRemove) return;
    if (this.#hidesPresent()) this.name("");
    else this.#change(cleared(this.lanes.own, this.chosen.span));
  }

  split(time) {
    const { lane, span } = this.chosen ?? {};
    const at = this.snap(time);
    if (lane !== "own" || at <= span.start || at >= span.end) return;
    const later = partOf(span, { start: at });
    this.#change(painted(this.lanes.own, later), later);
  }

  /** The table's spans with the chosen one moved, and its new self; for `preview`. */
  moving({ own, span }, seconds) {
    const { rate, duration } = this.recording;
    const spans = moved(own, span, Math.round(seconds * rate) / rate, duration);
    return [spans, spans[own.indexOf(span)]];
  }

  /** Likewise, with one edge moved. */
  resizing({ own, span }, edge, time, alone) {
    const spans = resized(own, span, edge, this.snap(time), 1 / this.recording.rate, alone);
    return [spans, spans[own.indexOf(span)]];
  }

  move(seconds) {
    const { lane, span } = this.chosen ?? {};
    if (lane === "own") this.#change(...this.moving({ own: this.lanes.own, span }, seconds));
    else if (span) this.mark(span.start + seconds, span.end + seconds);
  }

  setEdge(edge, time) {
    const { lane, span } = this.chosen;
    if (lane === "own") this.#change(...this.resizing({ own: this.lanes.own, span }, edge, time));
    else this.mark(time, span[edge === "start" ? "end" : "start"]);
  }
}
