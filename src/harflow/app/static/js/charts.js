// The live charts of the sensors, and the timeline of answers.

import { coloured, element } from "./dom.js";
import { AXES } from "./sensors.js";

export const TIMELINE_SECONDS = 60;

const CHART_SECONDS = 5;
const LONGEST_LINE_SECONDS = 0.3;
const SENSORS = {
  acc: { title: "Acceleration, m/s²", smallestRange: 15 },
  lin: { title: "Without gravity, m/s²", smallestRange: 2 },
  gyro: { title: "Rotation, rad/s", smallestRange: 1 },
};
// biome-ignore format: a palette
const COLOURS = [
  "#3b8fd4", "#e69f00", "#12a67c", "#cc79a7", "#d55e00", "#8a74e0", "#22c3dd", "#9db52c",
  "#e0407b", "#9a6a3a", "#4553c9", "#e3cf1c",
];

// The only grey.
const NO_LABEL_COLOUR = "#b9bec4";

/** Of the label with this index, or of -1 for an answer that is none of the labels. */
export function colourOf(index) {
  if (index < 0) return NO_LABEL_COLOUR;
  return COLOURS[index] ?? `hsl(${(index * 137.5) % 360} 55% 55%)`;
}

export const legendEntry = (text, colour) => coloured(element("span", {}, text), colour);

/** A cleared context that counts in CSS pixels. */
function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui", fillStyle: style.color, lineJoin: "round" });
  return { pen, width, height, colour: (name) => style.getPropertyValue(`--${name}`) };
}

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
  const { pen, width, height, colour } = surface(canvas);
  const sizes = rows.flatMap((row) => row.slice(column, column + 3).map(Math.abs));
  const range = smallestRange * Math.max(1, Math.ceil(Math.max(...sizes) / smallestRange));
  const left = 28;
  const x = (time) => width - ((rows.at(-1)[0] - time) / CHART_SECONDS) * (width - left);
  const y = (value) => height / 2 - (value / range) * (height / 2 - 6);
  Object.assign(pen, { textAlign: "right", textBaseline: "middle", strokeStyle: colour("line") });
  for (const level of [range, 0, -range]) {
    pen.fillText(String(level).replace("-", "−"), left - 6, y(level));
    pen.moveTo(left, y(level));
    pen.lineTo(width, y(level));
  }
  pen.stroke();
  for (const [offset, axis] of AXES.entries()) {
    Object.assign(pen, { strokeStyle: colour(axis), lineWidth: 1.6 });
    pen.beginPath();
    for (const [index, row] of rows.entries()) {
      const joined = index && row[0] - rows[index - 1][0] <= LONGEST_LINE_SECONDS;
      pen[joined ? "lineTo" : "moveTo"](x(row[0]), y(row[column + offset]));
    }
    pen.stroke();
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
