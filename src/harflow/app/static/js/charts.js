// The live charts of the sensors, and the timeline of answers.

import { element } from "./dom.js";
import { drawLevels, drawLine, legendEntry, rangeFor, SENSORS, surface } from "./drawing.js";
import { AXES } from "./sensors.js";

export const TIMELINE_SECONDS = 60;

const CHART_SECONDS = 5;
const LONGEST_LINE_SECONDS = 0.3;

/** Fills `container` with a chart per sensor, and returns the function that takes rows. */
export function sensorCharts(container, kinds) {
  const canvases = kinds.map((kind) =>
    element("canvas", { role: "img", ariaLabel: SENSORS[kind].title }),
  );
  const cards = kinds.map((kind, index) => {
    const axes = AXES.map((axis) => legendEntry(axis, `var(--${axis})`));
    const heading = element(
      "div",
      { className: "heading" },
      element("h2", {}, SENSORS[kind].title),
      element("div", { className: "legend" }, ...axes),
    );
    return element("div", { className: "card" }, heading, canvases[index]);
  });
  container.replaceChildren(...cards);
  const rows = [];
  let due = false;
  const draw = () => {
    due = false;
    if (document.querySelector("dialog[open]")) return;
    for (const [index, kind] of kinds.entries()) {
      drawSensor(canvases[index], rows, 1 + 3 * index, SENSORS[kind].smallestRange);
    }
  };
  return (row) => {
    rows.push(row);
    while (rows[0][0] < row[0] - CHART_SECONDS) rows.shift();
    // Events arrive on this thread, and drawing at every frame would make them late.
    if (!due) setTimeout(() => requestAnimationFrame(draw), 40);
    due = true;
  };
}

function drawSensor(canvas, rows, column, smallestRange) {
  const sheet = surface(canvas);
  const { pen, width, height, colour } = sheet;
  const sizes = rows.flatMap((row) => row.slice(column, column + 3).map(Math.abs));
  const range = rangeFor(Math.max(...sizes), smallestRange);
  const left = 28;
  const x = (time) => width - ((rows.at(-1)[0] - time) / CHART_SECONDS) * (width - left);
  const y = (value) => height / 2 - (value / range) * (height / 2 - 6);
  drawLevels(sheet, [range, 0, -range], left, y);
  for (const [offset, axis] of AXES.entries()) {
    const points = rows.flatMap((row, index) => {
      const point = [x(row[0]), y(row[column + offset])];
      return index && row[0] - rows[index - 1][0] > LONGEST_LINE_SECONDS ? [null, point] : [point];
    });
    drawLine(pen, points, colour(axis));
  }
}

/** A bar per answer, in its label's colour and as tall as its confidence. */
export function drawTimeline(canvas, answers, stepSeconds) {
  const { pen, width, height, colour } = surface(canvas);
  const floor = height - 16;
  for (const [share, textAlign] of [
    [0, "left"],
    [0.5, "center"],
    [1, "right"],
  ]) {
    const ago = (1 - share) * TIMELINE_SECONDS;
    pen.textAlign = textAlign;
    pen.fillText(ago ? `−${ago} s` : "latest", share * width, height - 2);
  }
  pen.fillStyle = colour("page");
  pen.fillRect(0, 0, width, floor);
  const x = (time) => Math.round(width * (1 - (answers.at(-1).end - time) / TIMELINE_SECONDS));
  for (const { end, confidence, colour: fill } of answers) {
    const from = x(end - stepSeconds);
    pen.fillStyle = fill;
    pen.fillRect(from, floor * (1 - confidence), x(end) - from, floor * confidence);
  }
}
