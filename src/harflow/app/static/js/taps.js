// A tap often puts another button under the finger, so the second of a double tap is dropped.

const DOUBLE_TAP_MS = 600;
const FINGER_PIXELS = 40;

export function dropDoubleTaps() {
  let last = null;
  const onTap = (event) => {
    if (!event.detail || !event.target.closest("button")) return; // a key, or no button
    const { clientX: x, clientY: y, timeStamp: time } = event;
    const isNear = last && Math.hypot(x - last.x, y - last.y) < FINGER_PIXELS;
    if (isNear && time - last.time < DOUBLE_TAP_MS) {
      event.preventDefault();
      event.stopPropagation();
    }
    last = { x, y, time };
  };
  document.addEventListener("click", onTap, { capture: true });
}
