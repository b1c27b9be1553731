// The two canvases: times, lanes of spans and signals; and the whole recording below them.

import { percent } from "../js/dom.js";
import { surface } from "../js/drawing.js";
import { within } from "./spans.js";
import { Clock } from "./times.js";
import { drawBand, drawPanel, sensorsOf } from "./traces.js";
import { LEFT } from "./view.js";

const RULER = 26;
const LANE = 32;
const TICK_PIXELS = 110;
const FIRST_SENSORS = 3;

export class Picture {
  #due = false;

  constructor(editor, view, tiles, overview) {
    Object.assign(this, { editor, view, tiles, overview });
    this.clock = new Clock(editor.recording.offsets);
    this.sensors = sensorsOf(editor.recording.channels);
    this.shown = new Set(this.sensors.slice(0, FIRST_SENSORS));
    for (const source of [editor, view, tiles]) source.addEventListener("change", this.redraw);
    new ResizeObserver(this.redraw).observe(view.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", this.redraw);
  }

  /** From the top, as [lane, title]. */
  get lanes() {
    const { lanes, recording } = this.editor;
    return [
      lanes.present.length && ["present", recording.corrects ? "Dataset" : "In the file"],
      ["own", recording.corrects ? "Corrections" : "Labels"],
      (recording.model || lanes.suggested.length) && ["suggested", "Suggested"],
    ].filter(Boolean);
  }

  /** "ruler", a lane, or "signals". */
  partAt(y) {
    return y < RULER ? "ruler" : (this.lanes[Math.floor((y - RULER) / LANE)]?.[0] ?? "signals");
  }

  redraw = () => {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#drawSignals();
      this.#drawOverview();
    });
  };

  #drawSignals() {
    const { editor, view } = this;
    const sheet = surface(view.canvas);
    const { pen, height } = sheet;
    const scale = view.scale();
    const x = (time) => scale(Math.min(Math.max(time, view.start), view.end));
    const top = RULER + LANE * this.lanes.length;
    pen.font = "12px system-ui";
    this.#drawRuler(sheet, x, top);
    pen.globalAlpha = 0.13;
    for (const span of within(editor.lanes.own, view)) {
      pen.fillStyle = editor.colourOf(span.label);
      pen.fillRect(x(span.start), top, x(span.end) - x(span.start), height);
    }
    pen.globalAlpha = 1;
    for (const [index, lane] of this.lanes.entries()) {
      this.#drawLane(sheet, x, lane, RULER + LANE * index);
    }
    const columns = this.tiles.columns(view, view.pixels);
    const sensors = this.sensors.filter((sensor) => this.shown.has(sensor));
    const each = (height - top) / sensors.length;
    for (const [index, sensor] of sensors.entries()) {
      drawPanel(sheet, columns, sensor, scale, top + index * each, each);
    }
    this.#drawChosen(sheet, x, top);
    this.#drawCursor(sheet, x);
  }

  #drawRuler({ pen, width, height, colour }, x, top) {
    Object.assign(pen, { textAlign: "left", textBaseline: "middle" });
    pen.fillText(this.clock.date(this.view.start), 6, RULER / 2, LEFT - 10);
    for (const [time, text] of this.clock.ticks(this.view, this.view.pixels / TICK_PIXELS)) {
      const at = Math.round(x(time));
      pen.fillStyle = colour("quiet");
      if (at + 5 + pen.measureText(text).width < width) pen.fillText(text, at + 5, RULER / 2);
      pen.fillStyle = colour("line");
      pen.fillRect(at, 6, 1, RULER - 8);
      pen.fillStyle = colour("page");
      pen.fillRect(at, top, 1, height);
    }
  }

  /** A suggestion is only outlined. */
  #drawLane({ pen, width, colour }, x, [lane, title], top) {
    const { editor, view } = this;
    Object.assign(pen, { textAlign: "right", fillStyle: colour("quiet"), lineWidth: 1.5 });
    pen.fillText(title, LEFT - 6, top + LANE / 2);
    Object.assign(pen, { textAlign: "left", fillStyle: colour("page") });
    pen.fillRect(LEFT, top + 2, width, LANE - 4);
    let drawn = -Infinity;
    for (const span of within(editor.lanes[lane], view)) {
      const [left, right] = [Math.round(x(span.start)), Math.round(x(span.end))];
      if (right <= drawn) continue; // a day has far more spans than pixels
      drawn = right;
      const size = right - left;
      const box = [left, top + 2, size > 3 ? size - 1 : Math.max(1, size), LANE - 4];
      pen.fillStyle = pen.strokeStyle = editor.colourOf(span.label);
      const isOutlined = lane === "suggested" && size > 8;
      pen.globalAlpha = isOutlined ? 0.12 : lane === "own" ? 0.55 : 0.35;
      pen.fillRect(...box);
      pen.globalAlpha = 1;
      if (isOutlined) {
        pen.setLineDash([4, 3]);
        pen.strokeRect(left + 1, top + 3, size - 3, LANE - 6);
        pen.setLineDash([]);
      } else if (lane === "own") pen.fillRect(left, top + LANE - 5, box[2], 3);
      if (size < 28) continue;
      pen.fillStyle = colour("text");
      pen.fillText(fitted(pen, span, size - 12), left + 6, top + LANE / 2);
    }
  }

  #drawChosen({ pen, height, colour }, x, top) {
    const { lane, span } = this.editor.chosen ?? {};
    if (!span || span.end < this.view.start || span.start > this.view.end) return;
    const [left, right] = [x(span.start), x(span.end)];
    const row = this.lanes.findIndex(([name]) => name === (lane ?? "own"));
    Object.assign(pen, { fillStyle: colour("text"), strokeStyle: colour("text"), lineWidth: 2 });
    pen.strokeRect(left, RULER + LANE * row + 2, right - left, LANE - 4);
    for (const edge of [span.start, span.end]) {
      if (edge >= this.view.start && edge <= this.view.end)
        pen.fillRect(x(edge) - 0.5, top, 1, height);
    }
    pen.globalAlpha = lane === "own" ? 0.03 : 0.07;
    pen.fillRect(left, top, right - left, height);
    pen.globalAlpha = 1;
  }

  #drawCursor({ pen, width, height, colour }, x) {
    const { cursor, seconds } = this.view;
    const text = this.clock.time(cursor, seconds > 1200 ? 0 : seconds > 120 ? 1 : 2);
    const size = pen.measureText(text).width + 12;
    const left = Math.min(Math.max(x(cursor) - size / 2, LEFT), width - size);
    pen.fillStyle = colour("accent");
    pen.fillRect(Math.round(x(cursor)), RULER - 4, 1, height);
    pen.beginPath();
    pen.roundRect(left, 3, size, RULER - 7, 5);
    pen.fill();
    Object.assign(pen, { fillStyle: colour("on-accent"), textAlign: "left" });
    pen.fillText(text, left + 6, RULER / 2);
  }

  #drawOverview() {
    const { editor, view } = this;
    const { pen, width, height, colour } = surface(this.overview);
    const x = (time) => LEFT + (time / view.duration) * (width - LEFT);
    Object.assign(pen, { textAlign: "right", textBaseline: "middle", font: "12px system-ui" });
    pen.fillText("Overview", LEFT - 6, height / 2);
    pen.fillStyle = colour("page");
    pen.fillRect(LEFT, 0, width, height);
    const columns = this.tiles.columns({ start: 0, end: view.duration }, view.pixels / 2);
    const { channels } = this.sensors[0];
    const size = columns.values.reduce(
      (most, value, at) =>
        at % columns.stride < 2 * channels.length && Math.abs(value) > most
          ? Math.abs(value)
          : most,
      1,
    );
    const y = (value) => ((height - 8) / 2) * (1 - value / size);
    Object.assign(pen, { fillStyle: colour("quiet"), globalAlpha: 0.35 });
    for (const channel of channels) drawBand(pen, columns, channel, x, y);
    for (const lane of ["present", "own"]) {
      pen.globalAlpha = lane === "own" ? 1 : 0.4;
      let drawn = -Infinity;
      for (const { start, end, label } of editor.lanes[lane]) {
        if (x(end) < drawn + 0.5) continue;
        drawn = x(end);
        pen.fillStyle = editor.colourOf(label);
        pen.fillRect(x(start), height - 8, Math.max(1, drawn - x(start)), 8);
      }
    }
    const box = [x(view.start) + 1, 1, Math.max(2, x(view.end) - x(view.start) - 2), height - 2];
    Object.assign(pen, { fillStyle: colour("accent"), strokeStyle: colour("accent") });
    pen.globalAlpha = 0.1;
    pen.fillRect(...box);
    Object.assign(pen, { globalAlpha: 1, lineWidth: 2 });
    pen.strokeRect(...box);
  }
}

/** As much of a span's text as there is room for. */
function fitted(pen, { label, source, confidence }, room) {
  const name = label || "no label";
  const note = confidence ? ` ${percent(confidence)}` : source === "model" ? " · model" : "";
  if (pen.measureText(name + note).width <= room) return name + note;
  const share = room / pen.measureText(name).width;
  return share >= 1 ? name : `${name.slice(0, Math.max(1, share * name.length - 2))}…`;
}
