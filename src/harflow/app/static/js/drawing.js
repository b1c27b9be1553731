// Colours and canvases, for the phone page and the labelling page.

import { coloured, element } from "./dom.js";

// A still sensor is drawn flat, and not as its noise.
export const SENSORS = {
  acc: { title: "Acceleration, m/s²", smallestRange: 15 },
  lin: { title: "Without gravity, m/s²", smallestRange: 2 },
  grav: { title: "Gravity, m/s²", smallestRange: 10 },
  gyro: { title: "Rotation, rad/s", smallestRange: 1 },
  mag: { title: "Magnetic field, µT", smallestRange: 25 },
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
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui", fillStyle: style.color, lineJoin: "round" });
  return { pen, width, height, colour: (name) => style.getPropertyValue(`--${name}`) };
}

/** The range, in steps of `smallest`, that holds values up to this size. */
export const rangeFor = (size, smallest) => smallest * Math.max(1, Math.ceil(size / smallest));

/** A numbered line from `left` to the right edge, at the height `y(level)` of each level. */
export function drawLevels({ pen, width, colour }, levels, left, y) {
  Object.assign(pen, { textAlign: "right", textBaseline: "middle", lineWidth: 1 });
  Object.assign(pen, { strokeStyle: colour("line"), fillStyle: colour("quiet") });
  pen.beginPath();
  for (const level of levels) {
    pen.fillText(String(level).replace("-", "−"), left - 6, y(level));
    pen.moveTo(left, y(level));
    pen.lineTo(width, y(level));
  }
  pen.stroke();
}

/** A line through points of [x, y], which breaks at each null. */
export function drawLine(pen, points, strokeStyle) {
  Object.assign(pen, { strokeStyle, lineWidth: 1.6 });
  pen.beginPath();
  for (const [index, point] of points.entries()) {
    if (point) pen[points[index - 1] ? "lineTo" : "moveTo"](...point);
  }
  pen.stroke();
}
