"""The page's counts against those of the Python counters and of a Python stream."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from phones import ACC, GYRO, WATCH, served, watch_recording

import harflow
from harflow.bundles.built_in import NAMES
from harflow.counting.bouts import counter_for

COUNT = """async ([kind, rate, blocks]) => {
  const module = await import(`./js/counting/${kind}.js`);
  const counter = new (module.StepCounter ?? module.RepetitionCounter)(rate);
  const live = JSON.parse(blocks).map((block) => {
    for (const row of block) counter.push(row);
    return counter.count;
  });
  return [...live, counter.close()];
}"""


def walks(rate):
    """Gaits of changing cadence and strength, with stops between them."""
    random = np.random.default_rng(0)
    cadences = np.repeat(random.uniform(1.3, 3, 12), round(9.3 * rate))
    strength = np.repeat(random.choice([0, 0.6, 2, 5], 12), round(9.3 * rate))
    phase = 2 * np.pi * np.cumsum(cadences) / rate
    bounce = 9.81 + strength * (np.sin(phase) + 0.4 * np.sin(phase / 2))
    return np.outer(bounce, [0.6, 0, 0.8]) + random.normal(0, 0.2, (len(phase), 3))


@pytest.mark.parametrize("kind", ["steps", "repetitions"])
def test_the_counters_agree_with_python_at_every_moment(phone, plain_page, kind):
    table = watch_recording("6")
    signals = [(50, table[ACC].to_numpy()), (59.7, walks(59.7)), (12.5, walks(12.5))]
    signals += [(50, part[ACC].to_numpy()) for _, part in table.groupby("label")]
    phone.open(plain_page)
    totals = []
    for rate, acc in signals:
        blocks, counter, expected = np.array_split(acc, 11), counter_for(kind, rate), []
        for block in blocks:
            counter.push(block)
            expected.append(counter.count)
        totals.append(counter.close())
        found = phone.page.evaluate(
            COUNT, [kind, rate, json.dumps([block.tolist() for block in blocks])]
        )
        assert found == [*expected, totals[-1]]
    assert max(totals) > 50


def test_a_real_workout_with_a_gap_is_counted_as_a_stream_counts_it(phone, watch_page):
    table = watch_recording("6")
    parts = table[:3010], table[3100:8000]
    stream = harflow.load_model(WATCH).stream(count=True, smoothing="causal")
    answers = stream.push(parts[0][ACC + GYRO].to_numpy()) + stream.restart(62.0)
    answers += stream.push(parts[1][ACC + GYRO].to_numpy()) + stream.close()

    phone.open(watch_page, "Recognise").tap("Start recognising").move(*parts)
    phone.expect("#count").to_contain_text("repetitions")
    phone.stop_recognising()
    found = pd.read_csv(phone.download("Export timeline"))
    assert found["bout"].tolist() == [answer.activity for answer in answers]
    assert found["count"].tolist() == [answer.count for answer in answers]
    assert len(stream.counts) >= 3
    shown = phone.page.locator("#totals tr").all_inner_texts()
    assert {
        row.split("\t")[0]: int(row.split("\t")[1].split()[0]) for row in shown
    } == stream.counts


@pytest.mark.parametrize("name", NAMES)
def test_a_built_in_model_answers_and_counts_steps_as_a_stream(phone, tmp_path, name):
    acc = walks(50)[:3000]
    model = harflow.load_model(name)
    stream = model.stream(rate=50, count=True, smoothing="causal")
    answers = stream.push(acc) + stream.close()
    with served(tmp_path / "page", Path(name)) as address:
        phone.open(address, "Recognise").tap("Start recognising")
        phone.move(pd.DataFrame(acc, columns=ACC).assign(time=np.arange(len(acc)) / 50))
        phone.stop_recognising()
    found = pd.read_csv(phone.download("Export timeline"), dtype={"count": "Int64"})
    expected = pd.DataFrame(answers).astype({"count": "Int64"})[: len(found)]
    assert len(found) >= len(answers) - 1 > 20  # resampling may round the last window away
    assert found["bout"].tolist() == expected["activity"].tolist()
    assert found["count"].equals(expected["count"])
