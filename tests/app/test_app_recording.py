import numpy as np
import pandas as pd
import pytest
from phones import ACC, GYRO, INSECURE_HOST, IPHONE, LIN, read_export, swaying

WAKE_LOCKS = """
window.held = 0;
navigator.wakeLock.request = async () => (held += 1, { release: () => { held -= 1; } });
"""


def test_emulated_sensors_arrive_in_the_pipelines_units_axes_and_signs(phone, plain_page):
    """Chromium's own sensors speak Android's convention, which is the pipeline's."""
    readings = {
        "accelerometer": [1.0, -2.0, 9.5],
        "linear-acceleration": [0.5, -0.3, 0.2],
        "gyroscope": [0.5, -1.0, 2.0],
    }
    devtools = phone.context.new_cdp_session(phone.page)
    phone.open(plain_page)
    for kind, values in readings.items():
        devtools.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": kind})
        reading = {"xyz": dict(zip("xyz", values, strict=True))}
        devtools.send("Emulation.setSensorOverrideReadings", {"type": kind, "reading": reading})
    phone.start_recording(duration="Until stopped")
    phone.expect("#charts canvas").to_have_count(3)
    phone.page.wait_for_selector("#record-clock:text-matches('0:(0[4-9]|[1-5])')")
    phone.tap("Stop").expect("#notice").to_contain_text("Saved")

    table = read_export(phone.export_all())
    expected = np.tile(np.ravel(list(readings.values())), (len(table), 1))
    np.testing.assert_allclose(table[ACC + LIN + GYRO], expected, atol=0.002)
    assert (table["time"].diff()[1:] > 0).all()
    assert table["time"].iloc[-1] >= 4


def test_an_iphone_is_asked_and_its_signs_are_turned(new_phone, plain_page):
    phone = new_phone(user_agent=IPHONE)
    phone.context.add_init_script("""
        const answers = ["denied", "granted"];
        DeviceMotionEvent.requestPermission = async () =>
          navigator.userActivation.isActive ? answers.shift() : "denied";
    """)
    phone.open(plain_page).start_recording()
    phone.expect("#notice").to_contain_text("denied. Close the browser")
    motion = swaying(11)
    phone.record(motion, sign=-1)
    table = read_export(phone.export_all())
    np.testing.assert_allclose(
        table[motion.columns],
        motion[:600],
        atol=1e-4,
    )


def test_a_recording_waits_lasts_its_duration_and_outlives_a_reload(phone, plain_page):
    phone.context.add_init_script(WAKE_LOCKS)
    motion = swaying(17, columns=ACC)
    phone.open(plain_page).start_recording(delay="5 s")
    phone.move(motion[:100])
    phone.expect("#record-what").to_have_text("Get ready: walking · ann")
    assert phone.page.evaluate("held") == 1
    phone.move(motion[100:])
    phone.expect("#notice").to_contain_text("Saved 0:10 of walking.")
    assert phone.page.evaluate("held") == 0

    table = read_export(phone.open(plain_page).export_all())
    assert list(table) == ["time", "subject", "trial", "label", *ACC]
    np.testing.assert_allclose(table[ACC], motion[ACC][300:900], atol=1e-6)
    np.testing.assert_allclose(table["time"], np.arange(600) / 60, atol=1e-4)
    assert all(url.startswith((plain_page, "blob:")) for url in phone.requests)

    phone.page.once("dialog", lambda dialog: dialog.accept())
    phone.tap("Delete").expect("#saved-empty").to_be_visible()


def test_a_pause_is_told_and_stays_a_gap(phone, plain_page):
    phone.open(plain_page).record(pd.concat([swaying(3), swaying(5, start=7)]))
    phone.expect("#notice").to_contain_text("Saved 0:06 of walking. The sensors paused for 4.0 s")
    assert read_export(phone.export_all())["time"].diff().max() == pytest.approx(4, abs=0.02)


def test_a_slow_sensor_is_not_taken_for_pauses(phone, plain_page):
    phone.open(plain_page).record(swaying(11, rate=5))
    phone.expect("#notice-text").to_have_text("Saved 0:10 of walking.")


def test_text_stays_text(phone, plain_page):
    subject, activity = "=1+1/../ü", '<b>"Gehen", über</b>'
    phone.open(plain_page).record(swaying(11), subject=subject, activity=activity)
    path = phone.export_all()
    phone.expect("#trials").to_contain_text(activity)
    phone.expect("b").to_have_count(0)
    assert path.name.startswith("harflow-_1_1_ü-recording-")
    assert set(read_export(path)["subject"]) == {f"'{subject}"}
    assert set(read_export(path)["label"]) == {activity}


def test_export_new_leaves_out_what_was_exported(phone, plain_page):
    phone.open(plain_page).record(swaying(11), activity="first")
    phone.export_all()
    phone.record(swaying(11), activity="second")
    assert set(read_export(phone.tap("Saved").download("Export 1 new"))["label"]) == {"second"}
    assert read_export(phone.export_all()).groupby("trial").size().tolist() == [600, 600]


def test_a_tap_does_not_unlock_the_screen_and_a_slide_does(phone, plain_page):
    phone.open(plain_page).start_recording()
    phone.move(swaying(2))
    box = phone.tap("Lock").page.locator("#unlock").bounding_box()
    left, right, y = box["x"] + 25, box["x"] + box["width"] - 10, box["y"] + 25
    phone.page.mouse.click(right, y)
    assert phone.page.is_visible("#locked")
    phone.page.mouse.move(left, y)
    phone.page.mouse.down()
    phone.page.mouse.move(right, y, steps=6)
    phone.expect("#locked").to_be_hidden()


def test_missing_names_sensors_and_model_are_each_explained(phone, plain_page):
    phone.open(plain_page).tap("Start recording")
    phone.expect("#notice").to_contain_text("Say who the subject is")
    phone.start_recording()
    phone.expect("#notice").to_contain_text("No motion sensors answered")
    phone.tap("Recognise").expect("#recognise").to_contain_text("without a model")


def test_blocked_sensors_are_explained(phone, plain_page):
    phone.open(plain_page)
    phone.context.grant_permissions([])  # denies all others
    phone.start_recording()
    phone.expect("#notice").to_contain_text("denied. Allow motion sensors")


def test_an_insecure_origin_is_explained(phone, plain_page):
    phone.open(plain_page.replace("127.0.0.1", INSECURE_HOST))
    phone.expect("#notice").to_contain_text("only to secure pages")
