"""The phone page in Chromium, at a phone's size, driven as a person would drive it."""

import shutil
import threading
from contextlib import ExitStack, contextmanager
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from harflow.app import runtime
from harflow.app.page import write_page
from harflow.app.server import make_server
from harflow.datasets.public import watch
from harflow.signals.stretches import ReadReport

WATCH = Path(__file__).parent / "app/bundle"
PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) Version/17.4 Safari/604.1"
INSECURE_HOST = "phone.test"
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    f"--host-resolver-rules=MAP {INSECURE_HOST} 127.0.0.1",
]
PATIENCE_MS = 90_000
ACC, LIN, GYRO = ([f"{kind}_{axis}" for axis in "xyz"] for kind in ("acc", "lin", "gyro"))

# Events carry the given time stamps, so nothing depends on how fast this machine is.
REPLAY = """
const queued = [];
let listener;
const add = window.addEventListener.bind(window);
window.addEventListener = (type, handler, options) => {
  add(type, handler, options);
  if (type !== "devicemotion") return;
  listener = options.signal;
  window.latest = null;
  queueMicrotask(() => window.replay([]));
};
const send = ([timeStamp, readings]) => {
  const event = new DeviceMotionEvent("devicemotion", readings);
  dispatchEvent(Object.defineProperty(event, "timeStamp", { value: timeStamp }));
};
window.replay = (events) => {
  queued.push(...events);
  if (!listener || listener.aborted) return;
  for (window.latest of queued.splice(0)) send(latest);
};
// Between replays the sensors stay alive, and their time stands still.
setInterval(() => window.latest && !listener.aborted && send(latest), 300);
// Likewise for taps: each comes `pace` milliseconds after the one before.
let tapped = 0;
window.pace = 2000;
const stamp = (event) => Object.defineProperty(event, "timeStamp", { value: (tapped += pace) });
add("click", stamp, { capture: true });
"""


def needs_runtime():
    if not (shutil.which("npm") or runtime.cache_path().is_file()):
        pytest.skip("npm, which fetches the page's runtime, is not installed")


@contextmanager
def chromium():

    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if found is None:
        pytest.skip("Chromium is not installed")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=PATIENCE_MS)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=FLAGS)


@contextmanager
def served(folder, bundle=None):
    """Writes a page, and yields its address."""
    if bundle:
        needs_runtime()
    write_page(folder, bundle)
    with ExitStack() as stack:
        server = stack.enter_context(make_server(folder))
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        stack.callback(server.shutdown)
        yield f"http://127.0.0.1:{server.server_port}/"


def motion_events(table, sign=1):
    """What a browser would report for rows in the pipeline's units."""

    def readings(columns, keys, factor):
        if columns[0] not in table:
            return [None] * len(table)
        return (table[columns] * factor).set_axis(keys, axis=1).to_dict("records")

    fields = {
        "accelerationIncludingGravity": readings(ACC, list("xyz"), sign),
        "acceleration": readings(LIN, list("xyz"), sign),
        "rotationRate": readings(GYRO, ["alpha", "beta", "gamma"], 180 / np.pi),
    }
    return [
        [5000 + 1000 * seconds, {key: rows[at] for key, rows in fields.items() if rows[at]}]
        for at, seconds in enumerate(table["time"].tolist())
    ]


def read_export(path):
    text = dict.fromkeys(["subject", "trial", "label"], str)
    table = pd.read_csv(path, dtype=text, keep_default_na=False)
    return table.rename(columns=lambda title: title.split()[0])  # without the units


class Phone:
    def __init__(self, browser, downloads, **options):
        self.context = browser.new_context(**{**PHONE, **options})
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(REPLAY)
        self.page = self.context.new_page()
        self.downloads = downloads
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error.message))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, address, screen="Record"):
        self.page.goto(address)
        self.page.wait_for_selector("#unstarted", state="detached")
        return self.tap(screen)

    def tap(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self

    def double_tap(self, name, where=(0.5, 0.5)):
        """The second tap lands on whatever is there by then."""
        button = self.page.get_by_role("button", name=name, exact=True).first
        button.click(trial=True)
        box = button.bounding_box()
        point = box["x"] + where[0] * box["width"], box["y"] + where[1] * box["height"]
        self.page.touchscreen.tap(*point)
        self.settle().page.evaluate("pace = 250")
        self.page.touchscreen.tap(*point)
        self.settle().page.evaluate("pace = 2000")
        return self

    def settle(self):
        """Until what the page has begun to save is saved."""
        self.page.evaluate("import('./js/store.js').then((store) => store.allTrials())")
        return self

    def stall(self):
        """The sensors send no more events."""
        self.page.evaluate("latest = null")

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True)

    def expect(self, selector):
        from playwright.sync_api import expect

        return expect(self.page.locator(selector))

    def move(self, *tables, sign=1):
        """Rows that come before the page listens are held until it does."""
        events = pd.Series([event for table in tables for event in motion_events(table, sign)])
        text = events.to_json(orient="values", double_precision=12)
        self.page.evaluate("events => replay(JSON.parse(events))", text)

    def start_recording(self, subject="ann", activity="walking", duration="10 s", delay="No wait"):
        self.tap("Record")
        self.page.fill("#record-subject", subject)
        self.page.fill("#activity", activity)
        self.field("Duration").select_option(label=duration)
        self.field("Start after").select_option(label=delay)
        self.tap("Start recording")

    def record(self, table, sign=1, **plan):
        """`table` must outlast the duration."""
        self.start_recording(**plan)
        self.move(table, sign=sign)
        self.expect("#notice").to_contain_text("Saved")

    def correct(self, label):
        self.tap("Wrong, it was…")
        self.page.get_by_placeholder("Another activity").fill(label)
        self.tap("Save")

    def stop_recognising(self):
        self.tap("Stop")
        self.expect("#result").to_be_hidden()

    def download(self, button):
        with self.page.expect_download() as started:
            self.tap(button)
        path = self.downloads / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def export_all(self):
        return self.tap("Saved").download("Export all")


def watch_recording(subject, trial="right"):
    """Seven exercises of a real person, end to end, at 50 Hz."""
    folder = Path(distribution("seglearn").locate_file("seglearn/data"))
    parts = [
        pd.DataFrame(stretch.signals, columns=stretch.channels, dtype=float).assign(
            label=stretch.labels
        )
        for stretch in watch.read(folder, {}, ReadReport())
        if (stretch.subject, stretch.trial) == (subject, trial)
    ]
    table = pd.concat(parts, ignore_index=True)
    return table.assign(time=table.index / watch.RATE)


def swaying(seconds, rate=60, start=0, jitter=0, hertz=1.7, columns=ACC + LIN + GYRO):
    """Made motion: a function of time, so any rate and jitter sample the same signal."""
    time = start + np.arange(round(seconds * rate)) / rate
    time[1:] += np.random.default_rng(0).uniform(-jitter, jitter, len(time) - 1)
    waves = np.sin(2 * np.pi * hertz * time[:, None] + np.arange(9)) + np.sin(time[:, None]) / 4
    table = pd.DataFrame(waves * np.repeat([3, 2, 1], 3), columns=ACC + LIN + GYRO)
    return table.assign(acc_z=table["acc_z"] + 9.81)[columns].assign(time=time)
