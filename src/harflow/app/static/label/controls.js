// The buttons and fields around the picture.

import { button, byId, coloured, element, onClick, percent, reporting } from "../js/dom.js";
import { accept, travel, ZOOM } from "./keys.js";
import { length } from "./times.js";

const NUMBERED = 9;

export function setUpControls(editor, view, picture) {
  const actions = {
    undo: () => travel(editor, view, -1),
    redo: () => travel(editor, view, 1),
    help: () => byId("keys").showModal(),
    accept: () => accept(editor, view),
    "accept-all": () => editor.acceptAll(view),
    remove: () => editor.remove(),
    "zoom-in": () => view.zoom(1 / ZOOM, (view.start + view.end) / 2),
    "zoom-out": () => view.zoom(ZOOM, (view.start + view.end) / 2),
    whole: () => view.show(0, view.duration),
  };
  for (const [id, action] of Object.entries(actions)) onClick(id, action);
  // After a click, Enter is for the span again, and not for the button.
  document.addEventListener("click", ({ detail, target }) => {
    if (detail && target.closest("button") && !byId("keys").open) view.canvas.focus();
  });

  const onTyped = ({ key, target, isComposing }) => {
    const label = target.value.normalize().replace(/\s+/g, " ").trim();
    if (key !== "Enter" || isComposing || !label) return;
    editor.learn([label]);
    if (editor.chosen) editor.name(label);
    else editor.choose(null, null);
    target.value = "";
    view.canvas.focus();
  };
  byId("label").addEventListener("keydown", reporting(onTyped));
  for (const edge of ["start", "end"]) {
    byId(edge).addEventListener("change", ({ target }) => {
      if (editor.chosen && target.value) editor.setEdge(edge, target.valueAsNumber);
    });
  }
  if (picture.sensors.length > 1) {
    byId("sensors").append(...picture.sensors.map((sensor) => sensorChip(sensor, picture)));
  }

  let shown = [];
  const refresh = () => {
    const now = [editor.committed, editor.names.length];
    if (now.some((each, at) => each !== shown[at])) showLabels(editor, view);
    shown = now;
    showChosen(editor);
  };
  editor.addEventListener("change", refresh);
  refresh();
}

function sensorChip(sensor, picture) {
  const chip = button(sensor.name, "", () => {
    if (!picture.shown.delete(sensor)) picture.shown.add(sensor);
    chip.ariaPressed = picture.shown.has(sensor);
    picture.redraw();
  });
  chip.ariaPressed = picture.shown.has(sensor);
  return chip;
}

/** A button per label, with its key and how much the table has of it. */
function showLabels(editor, view) {
  const spans = Map.groupBy(editor.committed, ({ label }) => label);
  const chips = editor.names.map((name, index) => {
    const total = spans.get(name)?.reduce((sum, { start, end }) => sum + end - start, 0);
    const chip = button(name, "", () => {
      view.canvas.focus(); // this button is about to be replaced
      editor.name(name);
    });
    if (index < NUMBERED) chip.prepend(element("kbd", {}, index + 1));
    if (total) chip.append(element("span", { className: "caption" }, length(total)));
    return coloured(chip, editor.colourOf(name));
  });
  byId("labels").replaceChildren(...chips);
  byId("known").replaceChildren(...editor.names.map((name) => new Option(name)));
}

function describe({ lane, span }) {
  const size = length(span.end - span.start);
  if (!lane) return `${size} marked. Press a label's number, or Enter to type one.`;
  const sure = span.confidence ? ` at ${percent(span.confidence)}` : "";
  if (lane === "suggested") return `Suggested${sure}: ${span.label}, ${size}. Enter accepts it.`;
  return `${span.label || "No label"}, ${size}${span.source === "model" ? ", from a model" : ""}`;
}

function showChosen(editor) {
  const { chosen } = editor;
  byId("chosen").textContent = chosen
    ? describe(chosen)
    : "Drag across the signals to mark a stretch. The wheel zooms.";
  byId("editor").hidden = !chosen;
  byId("accept").hidden = chosen?.lane !== "suggested";
  byId("accept-all").hidden = !editor.lanes.suggested.length;
  byId("remove").hidden = !editor.canRemove;
  byId("undo").disabled = !editor.canUndo;
  byId("redo").disabled = !editor.canRedo;
  for (const edge of chosen ? ["start", "end"] : []) {
    byId(edge).value = Number(chosen.span[edge].toFixed(3));
  }
}
