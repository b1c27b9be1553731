// Opens the recording, and joins the page's parts.

import { byId, notify, onClick, report, rounded } from "../js/dom.js";
import { setUpControls } from "./controls.js";
import { Editor } from "./editor.js";
import { setUpKeys } from "./keys.js";
import { Picture } from "./picture.js";
import { setUpPointer } from "./pointer.js";
import { ask, setUpSaving, UNREACHABLE } from "./saving.js";
import { Tiles } from "./tiles.js";
import { length } from "./times.js";
import { View } from "./view.js";

function openAt({ start, end, label }, editor, view) {
  const span = { start: editor.snap(start), end: editor.snap(end), label };
  if (label) {
    editor.suggest([span]);
    editor.choose("suggested", span);
  } else editor.mark(start, end);
  view.fit(span);
  view.point(span.start);
}

async function start() {
  onClick("notice-close", () => notify(""));
  const recording = await ask("recording");
  const { name, duration, rate, model, at, warnings } = recording;
  const about = `${length(duration)} at ${rounded(rate)} Hz`;
  document.title = `${name} · harflow label`;
  byId("name").textContent = name;
  byId("about").textContent = about;
  notify(warnings.join("\n"));

  const editor = new Editor(recording);
  const view = new View(recording, byId("signals"));
  const tiles = new Tiles(recording);
  const picture = new Picture(editor, view, tiles, byId("overview"));
  tiles.addEventListener("error", () => notify(UNREACHABLE, "problem"));
  setUpControls(editor, view, picture);
  setUpPointer(editor, view, picture);
  setUpKeys(editor, view, picture);
  setUpSaving(editor);
  if (at) openAt(at, editor, view);
  view.canvas.focus();

  if (!model) return;
  byId("about").textContent = `${about} · ${model} is at work…`;
  try {
    editor.suggest((await ask("suggestions")).spans);
    byId("about").textContent = `${about} · suggestions by ${model}`;
  } catch (error) {
    byId("about").textContent = about;
    throw new Error(`No suggestions: ${error.message}`);
  }
}

start().catch(report);
