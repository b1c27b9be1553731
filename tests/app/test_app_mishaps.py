"""The phone page when it is closed, tapped twice, or let down by its sensors or its storage."""

import numpy as np
import pandas as pd
import pytest
from phones import ACC, GYRO, LIN, read_export, swaying

# As when the page goes before its transactions are committed.
DROP_WRITES = """() => {
  const transaction = IDBDatabase.prototype.transaction;
  IDBDatabase.prototype.transaction = function (...given) {
    const begun = transaction.apply(this, given);
    if (begun.mode === "readwrite") Object.defineProperty(begun, "onabort", { set() {} });
    if (begun.mode === "readwrite") queueMicrotask(() => begun.abort());
    return begun;
  };
}"""
FAIL_WRITES = """(times) => {
  const put = IDBObjectStore.prototype.put;
  IDBObjectStore.prototype.put = function (value) {
    if (times-- > 0) throw new DOMException("full", "QuotaExceededError");
    return put.call(this, value);
  };
}"""
# What the first release stored, written without the page's code.
RELEASED_STORAGE = """() => new Promise((done) => {
  const request = indexedDB.open("harflow", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("trials", { keyPath: "id" }).put({
      id: "recording-1", kind: "recording", subject: "ann", label: "walking", seconds: 4,
      channels: ["acc_x", "acc_y", "acc_z"], created: new Date(),
    });
    const blocks = request.result.createObjectStore("blocks", { keyPath: ["trial", "start"] });
    for (const start of [0, 2]) {
      const rows = [[start, 1, 2, 3], [start + 1, 4, 5, 6]];
      blocks.put({ trial: "recording-1", start, label: "walking", rows });
    }
  };
  request.onsuccess = () => done(request.result.close());
})"""
COLOURS = """async () => {
  const { colourOf } = await import("./js/drawing.js");
  const pen = document.createElement("canvas").getContext("2d");
  return Array.from({ length: 31 }, (_, index) => {
    pen.fillStyle = colourOf(index - 1);
    return [1, 3, 5].map((at) => Number.parseInt(pen.fillStyle.slice(at, at + 2), 16));
  });
}"""


def answering(phone, address, seconds=3):
    phone.open(address, "Recognise").field("Subject").fill("ann")
    phone.tap("Start recognising").move(swaying(seconds))
    phone.expect("#right").to_be_enabled()
    return phone.page.inner_text("#answer")


@pytest.mark.parametrize(("seconds", "how"), [(0.8, "reload"), (3.7, "close"), (3.7, "dropped")])
def test_leaving_in_the_middle_keeps_every_sample_and_marks_it(phone, plain_page, seconds, how):
    motion = swaying(seconds)
    phone.open(plain_page).start_recording(duration="Until stopped")
    if how == "dropped":
        phone.page.evaluate(DROP_WRITES)
    phone.move(motion)
    phone.expect("#record-what").to_contain_text("Recording")
    if how == "close":
        phone.page.close()
        phone.page = phone.context.new_page()
    phone.page.goto(plain_page)
    phone.expect("#notice").to_contain_text("closed while it recorded")
    np.testing.assert_allclose(read_export(phone.export_all())[ACC], motion[ACC], atol=1e-6)
    phone.expect("#trials").to_contain_text("cut short")


def test_what_the_first_release_stored_opens_whole(phone, plain_page):
    phone.page.goto(f"{plain_page}icon.svg")
    phone.page.evaluate(RELEASED_STORAGE)
    table = read_export(phone.open(plain_page).export_all())
    assert table[["time", "acc_x"]].to_numpy().tolist() == [[0, 1], [1, 4], [2, 1], [3, 4]]
    phone.expect("#trials").not_to_contain_text("cut short")

    questions = []
    phone.page.once("dialog", lambda dialog: (questions.append(dialog.message), dialog.dismiss()))
    phone.tap("Delete")
    assert "may not have finished" in questions[0]


def test_a_double_tap_chooses_nothing_and_feedback_can_be_undone(phone, watch_page):
    first = answering(phone, watch_page)
    phone.double_tap("Wrong, it was…", where=(0.5, 0.1)).expect("#correction").to_be_visible()
    chosen = phone.page.locator("#corrections button").last.inner_text()
    phone.double_tap(chosen).expect("#verdict").to_contain_text(f"0:00–0:03 as “{chosen}”")
    phone.expect("#tally").to_contain_text("0 right, 1 wrong")
    phone.tap("Right").expect("#verdict").to_contain_text(f"“{first}”")
    phone.tap("Undo").expect("#tally").to_contain_text("0 right, 1 wrong")

    phone.double_tap("Stop").expect("#recognise-start").to_be_visible()
    assert phone.page.inner_text("#status") != "Waiting for the sensors…"
    assert pd.read_csv(phone.download("Export timeline"))["activity"].tolist() == [first]
    phone.tap("Undo").expect("#verdict").to_be_hidden()
    phone.tap("Saved").expect("#saved-empty").to_be_visible()


def test_feedback_on_a_neighbouring_window_keeps_the_one_before(phone, watch_page):
    answering(phone, watch_page)
    phone.correct("rest")
    phone.move(swaying(1.5, start=3))  # the window from 1.28 s
    phone.correct("jump")
    phone.expect("#verdict").to_contain_text("“rest” now ends at 0:01")
    phone.expect("#tally").to_contain_text("0 right, 2 wrong")
    phone.stop_recognising()
    spans = read_export(phone.export_all()).groupby("label", sort=False)["time"].agg(["min", "max"])
    assert spans.index.tolist() == ["rest", "jump"]
    np.testing.assert_allclose(spans, [[0, 1.27], [1.28, 3.93]], atol=0.02)


def test_no_answer_or_rate_outlives_the_sensors(phone, watch_page):
    answering(phone, watch_page)
    phone.stall()
    phone.expect("#status").to_have_text("No signal")
    phone.expect("#answer").to_have_text("…")
    phone.expect("#right").to_be_disabled()
    phone.move(swaying(1.5, start=9))
    phone.expect("#confidence").to_have_text("Filling a window")
    phone.expect("#status").to_have_text("60 Hz")
    phone.move(swaying(2, start=10.5))
    phone.expect("#right").to_be_enabled()
    phone.move(pd.concat([swaying(1, start=start) for start in (13, 14.5, 16, 17.5)]))
    phone.expect("#answer").to_have_text("…")  # rows come, but never a whole window


def test_a_gyroscope_that_stops_is_named_on_the_lock_screen_too(phone, plain_page):
    phone.open(plain_page).start_recording()
    phone.move(swaying(3))
    phone.tap("Lock").move(swaying(1, start=3, columns=ACC + LIN))
    phone.expect("#locked").to_contain_text("The gyroscope stopped")
    phone.page.keyboard.press("Escape")
    phone.tap("Stop").expect("#notice").to_contain_text("Saved 0:03 of walking, cut short")


@pytest.mark.parametrize("failures", [1, 1000])
def test_failed_storage_is_never_called_finished(phone, plain_page, failures):
    phone.open(plain_page).start_recording()
    phone.move(swaying(2.5))
    phone.tap("Lock").settle().page.evaluate(FAIL_WRITES, failures)
    phone.move(swaying(1, start=2.5))
    phone.expect("#locked-title").to_have_text("Stopped early")
    phone.expect("#locked").to_contain_text("storage failed (QuotaExceededError)")
    phone.page.keyboard.press("Escape")
    if failures == 1:  # the block that failed went with the next
        assert len(read_export(phone.export_all())) == 210


def test_a_sensor_that_wakes_late_is_waited_for_or_named(phone, plain_page):
    def record(asleep):
        phone.start_recording(duration="Until stopped")
        phone.move(swaying(asleep, columns=ACC), swaying(2, start=asleep))
        phone.expect("#record-what").to_be_visible()
        notice = phone.page.text_content("#notice-text")
        phone.tap("Stop").expect("#notice").to_contain_text("Saved")
        return list(read_export(phone.tap("Saved").download("Export 1 new")))[4:], notice

    phone.open(plain_page)
    assert record(asleep=0.5) == (ACC + LIN + GYRO, "")
    phone.open(plain_page)
    channels, notice = record(asleep=2)
    assert (channels, "woke late" in notice) == (ACC, True)
    assert record(asleep=2) == (ACC + LIN + GYRO, "")  # now it is expected


def test_only_unknown_is_grey(phone, plain_page):
    unknown, *labels = np.array(phone.open(plain_page).page.evaluate(COLOURS))
    assert np.ptp(unknown) < 20
    assert np.ptp(labels, axis=1).min() > 80
    assert len(np.unique(labels, axis=0)) == len(labels)
