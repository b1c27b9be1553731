// Reads the page's settings, and sets up its four screens.

import { setUpBenchmark } from "./benchmark.js";
import { byId, notify, onClick, remember, report, reporting } from "./dom.js";
import { setUpLock } from "./lock.js";
import { loadExports } from "./model.js";
import { setUpRecognise } from "./recognise.js";
import { setUpRecord } from "./record.js";
import { setUpSaved } from "./saved.js";
import { obstacle } from "./sensors.js";
import { recover } from "./store.js";
import { dropDoubleTaps } from "./taps.js";

const MODEL_SCREENS = { recognise: "Start recognising", benchmark: "Run benchmark" };

function setUpModelScreens(model) {
  if (!model) {
    for (const name of Object.keys(MODEL_SCREENS)) {
      byId(name).replaceChildren(byId("no-model").content.cloneNode(true));
    }
    return {};
  }
  for (const hint of model.position ? document.querySelectorAll(".position") : []) {
    hint.textContent = `Carry the phone here: ${model.position}.`;
  }
  const loading = loadExports(model);
  const settle = (loaded) => {
    for (const [name, text] of Object.entries(MODEL_SCREENS)) {
      byId(`${name}-start`).textContent = loaded ? text : "The model did not load";
      byId(`${name}-start`).disabled = !loaded;
    }
  };
  loading.then(
    () => settle(true),
    (error) => {
      settle(false);
      report(error);
    },
  );
  return { recognise: setUpRecognise(model, loading), benchmark: setUpBenchmark(model, loading) };
}

async function start() {
  const response = await fetch("harflow-page.json", { cache: "no-cache" });
  if (!response.ok) throw new Error("harflow-page.json is missing. Copy the page's whole folder.");
  const { model } = await response.json();
  byId("status").textContent = model?.name ?? "No model";
  remember("subject", "record-subject", "recognise-subject");
  onClick("notice-close", () => notify(""));
  setUpLock();
  dropDoubleTaps();
  await recover().catch(report);

  // Each set-up returns what refreshes its screen.
  const refresh = { record: setUpRecord(model), saved: setUpSaved(), ...setUpModelScreens(model) };
  const tabs = [...document.querySelectorAll("nav button")];
  const show = reporting((name) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-current", tab.dataset.screen === name);
      byId(tab.dataset.screen).hidden = tab.dataset.screen !== name;
    }
    if (obstacle() && ["record", "recognise"].includes(name)) notify(obstacle(), "problem");
    return refresh[name]?.();
  });
  for (const tab of tabs) {
    tab.addEventListener("click", () => {
      notify("");
      show(tab.dataset.screen);
    });
  }
  byId("unstarted").remove();
  await show("record");
}

start().catch(report);
