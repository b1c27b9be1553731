// A sensor's panel, from the columns that `Tiles` gives.

import { drawLevels, drawLine, rangeFor, SENSORS } from "../js/drawing.js";
import { LEFT } from "./view.js";

const AXES = ["x", "y", "z"];
const [USUAL_SHARE, HEADROOM] = [0.98, 1.25];

/** The channels by sensor, as `{ name, title, smallestRange, channels }`. */
export function sensorsOf(names) {
  const groups = Map.groupBy(names.keys(), (index) => names[index].replace(/_[xyz]$/, ""));
  return [...groups].map(([name, channels]) => {
    const [kind, position] = name.split(".").reverse();
    const { title = kind, smallestRange } = SENSORS[kind] ?? {};
    return { name, title: position ? `${position}: ${title}` : title, smallestRange, channels };
  });
}

/**
 * The levels to show. Motion has 0 in the middle, and may cut off a rare knock, which would
 * flatten all else. Other channels, such as air pressure, span their values.
 */
function levelsOf({ values, stride, count }, { channels, smallestRange }) {
  const offsets = channels.flatMap((channel) => [2 * channel, 2 * channel + 1]);
  const sorted = (pick) =>
    Float32Array.from({ length: count }, (_, column) =>
      pick(offsets.map((offset) => values[column * stride + offset])),
    )
      .filter((value) => !Number.isNaN(value))
      .sort();
  if (smallestRange) {
    const sizes = sorted((column) => Math.max(...column.map(Math.abs)));
    const usual = sizes[Math.floor(USUAL_SHARE * sizes.length)];
    const range = rangeFor(Math.min(HEADROOM * usual, sizes.at(-1)) || 0, smallestRange);
    return [-range, 0, range];
  }
  const low = sorted((column) => Math.min(...column))[0] ?? 0;
  const high = sorted((column) => Math.max(...column)).at(-1) ?? 0;
  const step = 10 ** Math.floor(Math.log10(high - low || 1));
  const steps = [Math.floor(low / step), Math.floor(high / step) + 1];
  return steps.map((count) => Number((count * step).toPrecision(7)));
}

/** Each column reaches to the one before it, so that a steep line is unbroken. */
export function drawBand(pen, { values, stride, count, start, seconds }, channel, x, y) {
  for (let column = 0; column < count; column += 1) {
    const at = column * stride + 2 * channel;
    if (Number.isNaN(values[at])) continue;
    const before = column && !Number.isNaN(values[at - stride]) ? at - stride : at;
    const low = Math.min(values[at], values[before + 1]);
    const high = Math.max(values[at + 1], values[before]);
    const left = Math.round(x(start + column * seconds) * devicePixelRatio) / devicePixelRatio;
    const right =
      Math.round(x(start + (column + 1) * seconds) * devicePixelRatio) / devicePixelRatio;
    pen.fillRect(left, y(high) - 0.6, right - left || 1 / devicePixelRatio, y(low) - y(high) + 1.2);
  }
}

export function drawPanel(sheet, columns, sensor, x, top, height) {
  const { pen, width, colour } = sheet;
  const levels = levelsOf(columns, sensor);
  const [low, high] = [levels[0], levels.at(-1)];
  const y = (value) => top + height - 8 - ((value - low) / (high - low)) * (height - 30);
  drawLevels(sheet, levels, LEFT, y);
  const colours = sensor.channels.length > 1 ? AXES.map(colour) : [colour("accent")];
  Object.assign(pen, { textAlign: "left", fillStyle: colour("text") });
  pen.fillText(sensor.title, LEFT + 4, top + 11);
  const after = LEFT + 16 + pen.measureText(sensor.title).width;
  pen.save();
  pen.beginPath();
  pen.rect(LEFT, top, width, height);
  pen.clip();
  for (const [axis, channel] of sensor.channels.entries()) {
    Object.assign(pen, { fillStyle: colours[axis], globalAlpha: 1 });
    if (colours.length > 1) pen.fillText(`● ${AXES[axis]}`, after + 28 * axis, top + 11);
    if (columns.level) {
      pen.globalAlpha = 0.75;
      drawBand(pen, columns, channel, x, y);
      continue;
    }
    const points = Array.from({ length: columns.count }, (_, column) => {
      const value = columns.values[column * columns.stride + 2 * channel];
      return Number.isNaN(value) ? null : [x(columns.start + column * columns.seconds), y(value)];
    });
    drawLine(pen, points, colours[axis]);
  }
  pen.restore();
}
