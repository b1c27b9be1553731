"""The labelling page in Chromium, on a minute of motion whose picture has a pixel per 0.05 s."""

import threading
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
from phones import ACC, PATIENCE_MS, WATCH, swaying, watch_recording

import harflow
from harflow.app.labelling.opening import open_recording
from harflow.app.labelling.page import Page
from harflow.app.labelling.server import serve_page
from harflow.reading.options import Options

LEFT, WIDTH = 84, 1200
LANES = {"first": 42, "second": 74, "signals": 300}
INK = """([x, y, height]) => {
  const { data } = signals.getContext("2d").getImageData(x, y, 5, height);
  return data.some((red, at) => at % 4 === 0 && data[at + 3] > 150 && red - data[at + 2] > 150);
}"""


class Desk:
    def __init__(self, page, folder, stack):
        self.page, self.stack = page, stack
        self.file, self.table = folder / "walk.csv", folder / "labels.csv"
        swaying(60, rate=50, columns=ACC).to_csv(self.file, index=False)

    def open(self, model=None, at=None):
        opened = open_recording(self.file, self.table, Options(), {})
        server, address = serve_page(Page(opened, model, at))
        self.stack.enter_context(server)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        self.stack.callback(server.shutdown)
        self.page.goto(address)
        self.expect("#status").to_contain_text("Changes go to")
        self.page.evaluate(f"signals.style.width = '{LEFT + WIDTH}px'")
        return self

    def expect(self, selector):
        from playwright.sync_api import expect

        return expect(self.page.locator(selector))

    def point(self, second, lane="signals"):
        box = self.page.locator("#signals").bounding_box()
        return box["x"] + LEFT + second * WIDTH / 60, box["y"] + LANES[lane]

    def drag(self, start, end, lane="signals"):
        self.page.mouse.move(*self.point(start, lane))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(end, lane), steps=3)
        self.page.mouse.up()
        return self

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        return self

    def name(self, label):
        self.press("Enter").page.keyboard.insert_text(label)
        return self.press("Enter")

    def saved(self, *columns):
        self.expect("#status").to_contain_text("Saved in")
        table = pd.read_csv(self.table, keep_default_na=False).round(1)
        return table[["start", "end", "label", *columns]].to_numpy().tolist()


@pytest.fixture
def desk(browser, tmp_path):
    errors = []
    with ExitStack() as stack:
        context = stack.enter_context(browser.new_context(viewport={"width": 1400, "height": 700}))
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.message))
        yield Desk(page, tmp_path, stack)
    assert not errors


def test_the_mouse_draws_moves_resizes_and_removes_with_undo(desk):
    desk.open()
    assert not desk.table.exists()
    desk.drag(10, 20).name("<b>=walk</b>").drag(30, 15).name("=run")
    assert desk.saved() == [[10, 15, "<b>=walk</b>"], [15, 30, "'=run"]]
    desk.expect("b").to_have_count(0)
    assert [row[:2] for row in desk.drag(15, 12).saved()] == [[10, 12], [12, 30]]
    assert [row[:2] for row in desk.drag(20, 25, "first").saved()] == [[10, 12], [17, 35]]
    assert [row[:2] for row in desk.drag(20, 2, "first").saved()] == [[10, 12], [12, 30]]
    desk.page.click("#remove")
    assert len(desk.saved()) == 1
    desk.page.click("#undo")
    desk.page.click("#undo")
    assert desk.saved()[1] == [17, 35, "'=run"]

    desk.page.reload()
    desk.expect("#labels").to_contain_text("2=run18 s")


def test_the_keyboard_alone_does_the_same(desk):
    """A step of the cursor is a hundredth of the view."""
    desk.open().press(*["ArrowRight"] * 5, *["Shift+ArrowRight"] * 10).name("walk")
    assert desk.saved("source") == [[3, 9, "walk", "person"]]
    assert desk.press(".", ".", ",").saved() == [[3.6, 9.6, "walk"]]
    assert desk.press("End", "o").saved() == [[3.6, 60, "walk"]]
    desk.press(*["ArrowLeft"] * 10, "s").name("rest")
    assert desk.saved() == [[3.6, 54, "walk"], [54, 60, "rest"]]
    assert desk.press("p", "2", "n", "Delete").saved() == [[3.6, 54, "rest"]]
    assert desk.press("Control+z", "Control+z").saved() == [[3.6, 54, "walk"], [54, 60, "rest"]]
    assert desk.press("Control+y", "Control+y", "p", "Delete").saved() == []


def test_only_accepted_suggestions_are_saved_and_they_say_so(desk):
    watch_recording("6").drop(columns="label").to_csv(desk.file, index=False)
    desk.table.write_text("start,end,label\n0,1,mine\n")
    model = harflow.load_model(WATCH)
    timeline = model.timeline(model.predict_file(desk.file, smoothing="offline"))
    expected = timeline[["start", "end", "activity"]].round(1).to_numpy().tolist()
    assert len(expected) >= 5
    desk.open(model).expect("#about").to_contain_text("suggestions by")
    assert desk.table.read_text() == "start,end,label\n0,1,mine\n"

    desk.press("n", "n", "Enter").page.fill("#label", "other")
    assert desk.press("Enter").saved("source") == [
        [0, 1, "mine", "person"],
        [*expected[1], "model"],
        [*expected[2][:2], "other", "person"],
    ]
    rows = desk.press("0", "a").saved("source")
    assert rows[:2] == [[0, 1, "mine", "person"], [1, *expected[0][1:], "model"]]
    assert rows[3][2] == "other"
    assert rows[4:] == [[*row, "model"] for row in expected[3:]]


def test_a_doubtful_stretch_is_corrected_with_one_key(desk):
    desk.table.write_text("start,end,label,note\n0,60,sitting,ok\n")
    desk.open(at={"start": 12, "end": 40, "label": "walking"}).press("Enter")
    assert desk.saved("source", "note") == [
        [0, 12, "sitting", "person", "ok"],
        [12, 40, "walking", "model", ""],
        [40, 60, "sitting", "person", "ok"],
    ]


def test_a_failed_save_is_told_and_made_up_for(desk):
    desk.open().table.mkdir()
    desk.drag(10, 20).name("walk").expect("#status").to_have_text("Not saved")
    desk.table.rmdir()
    assert desk.saved() == [[10, 20, "walk"]]

    desk.table.write_text("file,start,end,label\nwalk.csv,1,2,by hand\n")
    desk.drag(30, 40).press("1").expect("#notice").to_contain_text("changed elsewhere")
    assert desk.table.read_text().endswith("1,2,by hand\n")


def test_one_sample_in_an_hour_is_drawn_where_it_is(desk):
    still = pd.DataFrame(np.random.default_rng(0).normal([0, 0, 9.8], 0.02, (180_000, 3)))
    still.iloc[135_000, 0] = 14
    desk.file = desk.file.with_suffix(".parquet")
    still.set_axis(ACC, axis=1).assign(time=still.index / 50).to_parquet(desk.file)
    desk.open().page.wait_for_function(INK, arg=[LEFT + 900 - 2, 100, 150])
    assert not desk.page.evaluate(INK, [LEFT + 880, 100, 150])
