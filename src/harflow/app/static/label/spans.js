// Lists of { start, end, label }, in time order and without overlaps. None is changed in place.

const SLIVER_SECONDS = 1e-3;

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const lasts = ({ start, end }) => end - start >= SLIVER_SECONDS;

/** The index of the first span that ends after `time`. */
function firstAfter(spans, time) {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

function indicesWithin(spans, { start, end }) {
  const first = firstAfter(spans, start);
  const last = firstAfter(spans, end);
  return [first, last + (spans[last]?.start < end)];
}

export const within = (spans, stretch) => spans.slice(...indicesWithin(spans, stretch));

export function spanAt(spans, time) {
  const span = spans[firstAfter(spans, time)];
  return span?.start <= time ? span : null;
}

/** A part keeps its row's other cells, but not a count of steps or repetitions in the whole. */
export const partOf = (span, edges) => ({
  ...span,
  ...edges,
  cells: span.cells && { ...span.cells, count: "" },
});

/** With `stretch` cleared, and then `added` put there. */
export function cleared(spans, stretch, ...added) {
  const [first, stop] = indicesWithin(spans, stretch);
  const before = first < stop ? [partOf(spans[first], { end: stretch.start })] : [];
  const after = first < stop ? [partOf(spans[stop - 1], { start: stretch.end })] : [];
  return spans.toSpliced(first, stop - first, ...[...before, ...added, ...after].filter(lasts));
}

export const painted = (spans, span) => cleared(spans, span, span);

/** The parts of `span` that none of `spans` covers. */
export const uncovered = (span, spans) =>
  within(spans, span).reduce((parts, other) => cleared(parts, other), [span]);

/** `span` moved by up to `seconds`, as far as its neighbours and the recording's ends allow. */
export function moved(spans, span, seconds, duration) {
  const index = spans.indexOf(span);
  const earliest = spans[index - 1]?.end ?? Math.min(0, span.start);
  const latest = spans[index + 1]?.start ?? Math.max(duration, span.end);
  const shift = clamp(seconds, earliest - span.start, latest - span.end);
  const start = Math.max(earliest, span.start + shift);
  return spans.with(index, { ...span, start, end: Math.min(latest, span.end + shift) });
}

/** With one `edge` of `span` at `time`. A neighbour that touches it follows, unless `alone`. */
export function resized(spans, span, edge, time, shortest, alone = false) {
  const index = spans.indexOf(span);
  const [side, other] = edge === "start" ? [-1, "end"] : [1, "start"];
  const neighbour = spans[index + side];
  const follows = !alone && Math.abs(neighbour?.[other] - span[edge]) < SLIVER_SECONDS;
  const outer = follows ? neighbour[edge] - side * shortest : neighbour?.[other];
  const limits = [span[other] + side * shortest, outer ?? side * Infinity];
  const [low, high] = side > 0 ? limits : limits.reverse();
  const at = low <= high ? clamp(time, low, high) : span[edge];
  const changed = spans.with(index, { ...span, [edge]: at });
  return follows ? changed.with(index + side, { ...neighbour, [other]: at }) : changed;
}
