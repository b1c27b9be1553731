// The keyboard. One table gives both what each key does and the list that people are shown.

import { byId, element, reporting } from "../js/dom.js";
import { spanAt } from "./spans.js";

export const ZOOM = 1.6;

const STEP_SHARE = 0.01; // of the view

/** Accepts the chosen suggestion, and goes on to the next. */
export function accept(editor, view) {
  const { span } = editor.chosen;
  editor.name(span.label);
  const next = editor.lanes.suggested.find(({ start }) => start > span.start);
  if (!next) return;
  editor.choose("suggested", next);
  view.reveal(next);
}

export function travel(editor, view, steps) {
  editor.travel(steps);
  const span = editor.chosen?.span;
  if (span && (span.end < view.start || span.start > view.end)) view.reveal(span);
}

/** Rows of [keys as shown, what they do, keys, action(the key's index)]. */
function shortcuts(editor, view, picture) {
  const sign = (index) => (index ? 1 : -1);
  const step = (index) => sign(index) * Math.max(STEP_SHARE * view.seconds, 1 / view.rate);
  let lane = null;
  const laneNow = () => {
    const filled = picture.lanes.map(([name]) => name).filter((name) => editor.lanes[name].length);
    lane = editor.chosen?.lane ?? (filled.includes(lane) ? lane : filled.at(-1)) ?? "own";
    return [lane, filled];
  };
  const go = (to, span) => {
    if (!span) return;
    editor.choose(to, span);
    view.reveal(span);
  };
  const neighbour = (index) => {
    const spans = editor.lanes[laneNow()[0]];
    const from = editor.chosen?.span.start ?? view.cursor - 1e-6;
    go(lane, index ? spans.find((s) => s.start > from) : spans.findLast((s) => s.start < from));
  };
  const otherLane = (index) => {
    const [now, filled] = laneNow();
    const to = (editor.chosen && filled[filled.indexOf(now) + sign(index)]) || now;
    const spans = editor.lanes[to];
    const later = spans.find(({ start }) => start >= view.cursor);
    go(to, spanAt(spans, view.cursor) ?? later ?? spans.at(-1));
  };
  const extend = (index) => {
    const { lane: chosenLane, span } = editor.chosen ?? {};
    const from = editor.snap(view.cursor);
    const ends = chosenLane === null ? [span.start, span.end] : [];
    const anchor = ends.includes(from) ? ends.find((end) => end !== from) : from;
    view.point(view.cursor + step(index));
    editor.mark(anchor, view.cursor);
  };
  const setEdge = (index) => {
    if (editor.chosen) editor.setEdge(index ? "end" : "start", view.cursor);
    else editor.mark(view.cursor, index ? view.start : view.end);
  };
  const enter = () =>
    editor.chosen?.lane === "suggested" ? accept(editor, view) : byId("label").focus();
  // biome-ignore format: a table
  return [
    ["1 to 9", "Give that label", [..."123456789"], (at) => editor.names[at] && editor.name(editor.names[at])],
    ["Enter", "Accept the suggestion, or type a label", ["Enter"], enter],
    ["A", "Accept those in view, where there is no label", ["a"], () => editor.acceptAll(view)],
    ["P, N", "Choose the previous or next span", ["p", "n"], neighbour],
    ["↑ ↓", "Choose a span in another lane", ["ArrowUp", "ArrowDown"], otherLane],
    ["← →", "Move the cursor", ["ArrowLeft", "ArrowRight"], (at) => view.point(view.cursor + step(at))],
    ["Shift ← →", "Mark a stretch", ["Shift+ArrowLeft", "Shift+ArrowRight"], extend],
    ["I, O", "Put the start or the end at the cursor", ["i", "o"], setEdge],
    ["Comma, full stop", "Move the span", [",", "."], (at) => editor.move(step(at))],
    ["S", "Split the span at the cursor", ["s"], () => editor.split(view.cursor)],
    ["Delete", "Remove the span", ["Delete", "Backspace"], () => editor.remove()],
    ["Esc", "Choose nothing", ["Escape"], () => editor.choose(null, null)],
    ["Ctrl Z, Ctrl Y", "Undo and redo", ["Ctrl+z", "Ctrl+y", "Ctrl+Shift+z"], (at) => travel(editor, view, sign(at))],
    ["− +", "Zoom", ["-", "+", "="], (at) => view.zoom(ZOOM ** -sign(at))],
    ["F, 0", "Zoom to the span, or to the whole", ["f", "0"], (at) => view.fit((!at && editor.chosen?.span) || { start: 0, end: view.duration })],
    ["Page Up, Down", "Pan", ["PageUp", "PageDown"], (at) => view.show(view.start + sign(at) * 0.8 * view.seconds)],
    ["Home, End", "Go to the start or the end", ["Home", "End"], (at) => view.point(at * view.duration)],
    ["?", "Show this list", ["?"], () => byId("keys").showModal()],
  ];
}

function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  const isControlled = ctrlKey || metaKey;
  // Some layouts need Shift for a digit or a sign.
  const isShifted = shiftKey && (isControlled || key.length > 1);
  const plain = key.length > 1 ? key : key.toLowerCase();
  return `${isControlled ? "Ctrl+" : ""}${isShifted ? "Shift+" : ""}${plain}`;
}

export function setUpKeys(editor, view, picture) {
  const rows = shortcuts(editor, view, picture);
  for (const [shown, meaning] of rows) {
    byId("shortcuts").append(element("dt", {}, shown), element("dd", {}, meaning));
  }
  const onKey = (event) => {
    const name = nameOf(event);
    if (name === "Escape" && event.target.matches("input")) return view.canvas.focus();
    const isTaken = event.target.closest(
      name === "Enter" ? "input, dialog, button" : "input, dialog",
    );
    const row = rows.find(([, , keys]) => keys.includes(name));
    if (!row || isTaken || event.altKey || editor.lanes.own !== editor.committed) return;
    event.preventDefault();
    row[3](row[2].indexOf(name));
  };
  document.addEventListener("keydown", reporting(onKey));
}
