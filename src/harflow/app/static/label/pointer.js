// The mouse, a pen or a finger on the two canvases.

import { spanAt, within } from "./spans.js";
import { LEFT } from "./view.js";

const GRIP_PIXELS = 5;
const CLICK_PIXELS = 3;
const ZOOM_PER_PIXEL = 0.002;
const LINE_PIXELS = 30;

/** `begin(event)` returns `{ drag(event), drop(), click(), cancel() }`, each but `drag` optional. */
function onDrag(canvas, begin) {
  canvas.addEventListener("pointerdown", (down) => {
    if (down.button === 2 || !down.isPrimary) return;
    const gesture = begin(down);
    const over = new AbortController();
    let hasMoved = false;
    const on = (type, action) => canvas.addEventListener(type, action, { signal: over.signal });
    const finish = (name) => {
      over.abort();
      gesture[name]?.();
    };
    canvas.setPointerCapture(down.pointerId);
    on("pointermove", (event) => {
      hasMoved ||= Math.abs(event.clientX - down.clientX) > CLICK_PIXELS;
      if (hasMoved) gesture.drag(event);
    });
    on("pointerup", () => finish(hasMoved ? "drop" : "click"));
    on("pointercancel", () => finish("cancel"));
  });
}

export function setUpPointer(editor, view, picture) {
  const { canvas } = view;
  const timeOf = (event) => view.timeAt(event.offsetX);

  /** The edge under the pointer. Of two that touch, that of the span which the pointer is in. */
  const gripAt = (event) => {
    if (!["own", "signals"].includes(picture.partAt(event.offsetY))) return null;
    const [time, reach] = [timeOf(event), (GRIP_PIXELS * view.seconds) / view.pixels];
    const near = within(editor.lanes.own, { start: time - reach, end: time + reach });
    const { lane, span } = editor.chosen ?? {};
    const spans = [lane === null && span, spanAt(near, time), ...near].filter(Boolean);
    return spans
      .filter((each) => each.end - each.start > 2 * reach)
      .flatMap((each) => ["start", "end"].map((edge) => ({ span: each, edge })))
      .find((grip) => Math.abs(grip.span[grip.edge] - time) <= reach);
  };

  onDrag(canvas, (down) => {
    const [part, from, grip] = [picture.partAt(down.offsetY), timeOf(down), gripAt(down)];
    const { own } = editor.lanes;
    const lane = part in editor.lanes ? part : "own";
    const under = spanAt(editor.lanes[lane], from);
    const click = () => editor.choose(lane, under);
    const editing = (span, change) => ({
      click,
      drag: (event) => editor.preview(...change({ own, span }, event)),
      drop: () => editor.commit({ lane: "own", span }),
      cancel: () => editor.preview(own, span),
    });
    if (part === "ruler" || down.button === 1 || down.shiftKey) {
      return { drag: (event) => view.show(view.start + from - timeOf(event)) };
    }
    if (grip && own.includes(grip.span)) {
      return editing(grip.span, (at, event) =>
        editor.resizing(at, grip.edge, timeOf(event), event.altKey),
      );
    }
    if (part === "own" && under && !grip) {
      return editing(under, (at, event) => editor.moving(at, timeOf(event) - from));
    }
    const anchor = grip ? grip.span[grip.edge === "start" ? "end" : "start"] : from;
    return { click, drag: (event) => editor.mark(anchor, timeOf(event)) };
  });

  canvas.addEventListener("pointermove", (event) => {
    const time = timeOf(event);
    // Past the edge, a drag takes the view along.
    view.point(event.buttons ? time : Math.max(view.start, Math.min(view.end, time)));
    if (event.buttons) return;
    const part = picture.partAt(event.offsetY);
    const isOnSpan = part in editor.lanes && spanAt(editor.lanes[part], time);
    const shape = isOnSpan ? (part === "own" ? "move" : "pointer") : "crosshair";
    canvas.style.cursor = part === "ruler" ? "grab" : gripAt(event) ? "col-resize" : shape;
  });
  canvas.addEventListener("dblclick", () => editor.chosen && view.fit(editor.chosen.span));

  const onWheel = (event) => {
    event.preventDefault();
    const unit = event.deltaMode ? LINE_PIXELS : 1;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
      view.show(view.start + ((across || down) * view.seconds) / view.pixels);
    } else {
      // A pinch comes as the wheel with Ctrl, in far smaller steps.
      view.zoom(Math.exp(down * ZOOM_PER_PIXEL * (event.ctrlKey ? 5 : 1)));
    }
  };
  for (const each of [canvas, picture.overview]) {
    each.addEventListener("wheel", onWheel, { passive: false });
  }

  onDrag(picture.overview, (down) => {
    const at = (event) => ((event.offsetX - LEFT) / view.pixels) * view.duration;
    const isInside = at(down) >= view.start && at(down) <= view.end;
    const lead = isInside ? at(down) - view.start : view.seconds / 2;
    const drag = (event) => view.show(at(event) - lead);
    drag(down);
    return { drag };
  });
}
