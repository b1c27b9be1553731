from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harflow.core.errors import HarflowError
from harflow.inference.timeline import MinimumBoutFilter, Span, spans


def windows(answers):
    return [Span(second, second + 2, answer, 0.8) for second, answer in enumerate(answers)]


def settled(answers, seconds):
    return "".join(
        window.activity for window in MinimumBoutFilter(seconds, 1).run(windows(answers))
    )


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ("aaabbaaa", "aaaaaaaa"),
        ("aaabbbaaa", "aaabbbaaa"),
        ("aaabccc", "aaaaccc"),
        ("baaab", "aaaaa"),
        ("aaabbabbabba", "aaabbbbbbbbb"),  # never three in a row, but b is what goes on
        ("aaababababa", "aaaaaaaaaaa"),
        ("abb", "bbb"),
        ("", ""),
    ],
)
def test_three_seconds_by_hand(answers, expected):
    assert settled(answers, 3) == expected


@given(st.text("abc", max_size=40), st.integers(0, 5))
def test_no_window_is_lost_no_bout_is_short_and_no_long_bout_is_touched(answers, seconds):
    result = settled(answers, seconds)
    assert len(result) == len(answers)
    assert all(len(list(run)) >= min(seconds, len(answers)) for _, run in groupby(result))
    for _, run in groupby(zip(answers, result, strict=True), key=lambda pair: pair[0]):
        pairs = list(run)
        assert len(pairs) < seconds or all(before == after for before, after in pairs)


def test_a_stream_waits_only_while_a_rival_leads():
    lasting = MinimumBoutFilter(2.5, 1)
    assert [len(lasting.push([w])) for w in windows("aaaabaabbb")] == [0, 0, 3, 1, 0, 2, 1, 0, 0, 3]


def test_overruled_windows_lower_the_confidence_of_their_bout():
    (bout,) = spans(MinimumBoutFilter(2, 1).run(windows("aaba")))
    assert bout == (0, 5, "a", pytest.approx(0.6))


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf"), "2s", None])
def test_what_is_no_duration_is_refused(seconds):
    with pytest.raises(HarflowError, match="shortest bout must be 0 or more seconds"):
        MinimumBoutFilter(seconds, 1)
