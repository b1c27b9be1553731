// A black screen that a pocket cannot tap through: the slider must be dragged all the way.

import { byId, onClick } from "./dom.js";

/** The lock hides the page's notices, so it has its own. */
export function showOnLock(title, text = "") {
  byId("locked-title").textContent = title;
  byId("locked-text").textContent = text;
}

export function setUpLock() {
  const slider = byId("unlock");
  let reached = 0;
  const reset = () => {
    reached = 0;
    slider.value = 0;
  };
  onClick("lock", () => {
    reset();
    byId("locked").showModal();
  });
  slider.addEventListener("input", () => {
    if (slider.valueAsNumber - reached < 50) reached = slider.valueAsNumber;
    slider.value = reached;
    if (reached > 95) byId("locked").close();
  });
  slider.addEventListener("pointerup", reset);
}
