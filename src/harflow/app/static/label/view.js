// Which seconds are in view, and where the cursor is.

import { clamp } from "./spans.js";

export const LEFT = 84; // pixels for the lanes' names and the levels

const FEWEST_SAMPLES = 20;
const CONTEXT = 0.35; // of a span's length, shown on each side of it

export class View extends EventTarget {
  start = 0;
  cursor = 0;

  constructor({ duration, rate }, canvas) {
    super();
    Object.assign(this, { duration, rate, canvas, end: duration });
  }

  get seconds() {
    return this.end - this.start;
  }

  get pixels() {
    return Math.max(1, this.canvas.clientWidth - LEFT);
  }

  timeAt = (x) => this.start + ((x - LEFT) / this.pixels) * this.seconds;

  /** The function from a time to its pixel. */
  scale() {
    const { start, pixels, seconds } = this;
    return (time) => LEFT + ((time - start) / seconds) * pixels;
  }

  #allowed(seconds) {
    return clamp(seconds, FEWEST_SAMPLES / this.rate, this.duration);
  }

  show(start, seconds = this.seconds) {
    const length = this.#allowed(seconds);
    this.start = clamp(start, 0, this.duration - length);
    this.end = this.start + length;
    this.cursor = clamp(this.cursor, this.start, this.end);
    this.dispatchEvent(new Event("change"));
  }

  /** The time `around` stays where it is. */
  zoom(factor, around = this.cursor) {
    const seconds = this.#allowed(this.seconds * factor);
    this.show(around - ((around - this.start) * seconds) / this.seconds, seconds);
  }

  fit({ start, end }) {
    this.show(start - CONTEXT * (end - start), (1 + 2 * CONTEXT) * (end - start));
  }

  /** Moves the cursor, and pans no further than is needed to see it. */
  point(time) {
    this.cursor = clamp(time, 0, this.duration);
    this.show(clamp(this.start, this.cursor - this.seconds, this.cursor));
  }

  /** Brings a span into view, at the present zoom if that suits it. */
  reveal(span) {
    const share = (span.end - span.start) / this.seconds;
    if (share > 1 || share < 0.01) this.fit(span);
    else if (span.start < this.start || span.end > this.end) {
      this.show((span.start + span.end - this.seconds) / 2);
    }
    this.point(span.start);
  }
}
