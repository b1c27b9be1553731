"""`accurate` on real recordings: in a browser, and adapted to the feedback that is given there."""

from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd
from phones import ACC, GYRO, Phone, chromium, served, watch_recording
from synthetic_bundles import NETWORK, fit, with_context

import harflow
from harflow.bundles.manifest import read_manifest
from harflow.bundles.save import save_bundle
from harflow.datasets.prepare import Selection, prepare
from harflow.datasets.public import watch
from harflow.models.rejection.rejector import Rejector
from harflow.project.adapt import adapt
from harflow.reading.options import Names, Options
from harflow.signals.index import WindowIndex
from harflow.signals.stretches import ReadReport


def accurate_bundle(folder):
    raw = Path(distribution("seglearn").locate_file("seglearn/data"))
    recordings = prepare(
        watch.read(raw, {}, ReadReport()), Selection(subjects=list("1356")), ReadReport()
    )
    index = WindowIndex.within_segments(recordings, 128, 64)
    train, test = index[index.subjects != "6"], index[index.subjects == "6"]
    fitted = with_context(fit("gravity_frame", {"from": "accurate", "copies": 0}, train), train)
    folder.mkdir()
    save_bundle(
        folder,
        name="accurate",
        fitted=replace(fitted, rejector=Rejector.fit(train, 0.05)),
        shipped=None,
        held_out=test.windows,
        held_out_labels=test.labels,
        step=64,
        precisions=["float32"],
        **{key: read_manifest(NETWORK)[key] for key in ("derived", "cell", "scores", "provenance")},
    )
    return folder


def test_the_page_answers_as_python_does_and_its_feedback_adapts_the_model(tmp_path):
    bundle, table = accurate_bundle(tmp_path / "bundle"), watch_recording("6")
    table.loc[4000:4600, ACC + GYRO] = [0, 0, 9.8, 0, 0, 0]  # laid on a table
    expected = harflow.load_model(bundle).predict(table[ACC + GYRO])
    truth = table["label"].iloc[-1]
    with chromium() as browser, served(tmp_path / "page", bundle) as address:
        phone = Phone(browser, tmp_path).open(address, "Recognise")
        phone.field("Subject").fill("6")
        phone.tap("Start recognising").move(table.drop(columns="label"))
        phone.expect("#answer").to_have_text(expected["activity"].iloc[-1])
        phone.correct(truth)
        phone.stop_recognising()
        found = pd.read_csv(phone.download("Export timeline"))
        feedback = phone.export_all()
    assert not phone.errors
    assert len(found) == len(expected) > 100 and found["activity"].nunique() >= 7
    assert "unknown" in set(found["activity"])
    assert np.mean(found["activity"] == expected["activity"]) >= 0.99

    list(adapt(bundle, [feedback], tmp_path / "new", Options(), Names()))
    (record,) = read_manifest(tmp_path / "new")["adapted"]
    assert record["subjects"] == ["6"] and record["agreement"] == {"float32": 1}
    assert record["labels"][truth]["right_after"] == 1
