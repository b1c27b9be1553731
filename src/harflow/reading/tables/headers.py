"""What a column's name says: its role, or its sensor, axis and unit. Letter case never counts."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from harflow.reading.units.spellings import RAW_COUNTS, Unit, unit_named

_ACC = (
    r"(?:acc(?:e|l|el(?:eration|erometer|ero)?)?|acl|beschleunigung"
    r"|acc?el(?:er(?:acion|acao|azione|ometr[oe]))?)"
)
_FILLERS = r"(?:axis|val(?:ues?)?|data|reading)?"
KINDS = {
    "lin": rf"lin|(?:lin|linear|user|body|dynamic){_ACC}|linear"
    rf"|{_ACC}(?:lin|linear|user|(?:without|no|excluding)g(?:ravity)?)",
    "grav": rf"grav(?:ity)?(?:{_ACC})?",
    "acc": rf"(?:total|accelerometer)?{_ACC}(?:(?:including|with)g(?:ravity)?)?"
    r"|a|ac(?=[xyz])|gf|gforce",
    "gyro": r"gyr(?:o(?:scope|skop|meter|rotation)?)?|giro(?:scopio)?|gy(?=[xyz])"
    r"|rot(?:ation)?rate"
    r"|ang(?:ular)?(?:vel(?:ocity)?|rate|speed)|g|w",
    "mag": r"mag(?:n|net|neto|netic(?:field)?|netomet(?:er|r[oe]))?|m|b",
}
ROLES = {
    "subject": r"(?:subject|subj|user|participant|person|volunteer)(?:id|name|no|number)?",
    "trial": r"(?:trial|session|recording|experiment)(?:id|name|no|number)?",
    "label": r"(?:label|activity|class|exercise|gesture)(?:id|name|label)?",
    "file": r"file(?:name)?|path",
    "start": r"(?:start|begin|from|onset)(?:time)?",
    "end": r"(?:end|stop|to|offset)(?:time)?",
    "time": r"t|ts|(?:unix|utc|local|sensor|device|logging|header|relative|elapsed|system|date)?"
    r"time(?:stamp)?s?(?:utc|unix|elapsed|sincestart)?|epoch?|elapsed|secondselapsed|seconds"
    r"|millis|micros|zeit|temps|tiempo|date|yyyymodd\w*",
    "sensor": r"sensor(?:type|name)?",
    "device": r"(?:sensor|device|node|imu)(?:id|no|number|location|position)|device(?:name)?"
    r"|node|imu|placement|body(?:location|position)",
    "counter": r"unnamed\d*|index(?:level\d)?|id|n|no|row|count(?:er)?"
    r"|(?:sample|packet|pkt|frame|seq|sequence)(?:id|no|nr|num|number|index|idx|count(?:er)?)?",
    "ignore": r"|absolute\w*|\w*magnitude|[tabw]?g?f?t|[abw]?total",
}
_UNIT_SUFFIX = r"(?:in)?(ms2|mps2|mss|mg|g|rads|degs|dps|ut)?"
_TIME_SUFFIX = r"(?:in)?(s|sec|seconds|ms|millis|milliseconds|us|micros|ns|nanos)?"

# Where one sensor stands several times, the copy with the lowest rank is read.
COPIES = {
    **dict.fromkeys(["cal", "calib", "calibrated", "corrected", "scaled"], 1),
    **dict.fromkeys(["raw", "unfiltered"], 2),
    **dict.fromkeys(["fused", "filt", "filtered", "smooth", "smoothed", "lpf", "kalman"], 3),
    **dict.fromkeys(["uncal", "uncalib", "uncalibrated"], 4),
}
_DERIVED = re.compile(
    r"mean|avg|average|median|std|sd|stdev|var|variance|cov|covariance|min|max|rms|sum|mad|iqr"
    r"|energy|entropy|skew\w*|kurt\w*|fft|freq|peak|range|bias|offset|drift|error|noise|jerk|diff"
    r"|delta|angle|accuracy|abs|squared?|norm|world|earth|global|free|hpf|highpass|integral"
)
_NO_MOTION = re.compile(r"q|quat\w*|orient\w*|euler|attitude|pos|position|vel|velocity|gps|gaze")
BODY_PART = re.compile(
    r"(?i)wrist|waist|ankle|hip|chest|thigh|arm|hand|foot|shank|pocket|phone|watch|left|right"
)
_FILLER = {"axis", "value", "values", "val", "data", "rate", "field", "vector", "reading", "in"}
_UNACCENTED = str.maketrans("éèóôçã", "eeooca")
_TIME_WORDS = {"time", "timestamp", "timestamps", "ts", "t"}


class Meaning(NamedTuple):
    role: str  # one of ROLES, or "axis"
    unit: Unit | None = None
    kind: str = ""  # empty for a bare `x`
    axis: str = ""
    position: str = ""
    odd_unit: str = ""  # stated, but not understood
    copy: int = 0  # a rank of COPIES
    is_loose: bool = False  # its words were picked out of others, so it may be something else


@lru_cache(4096)
def squashed(title: str) -> str:
    """Lower-case letters and digits, without the unit."""
    return re.sub(r"[^a-z0-9]", "", name_and_unit(title)[0].lower())


@lru_cache(4096)
def meaning_of(title: str) -> Meaning | None:
    """None for a name that says nothing known, and for an empty one."""
    if not title or len(title) > 150:
        return None
    name, stated = name_and_unit(title)
    plain, unit = squashed(title), unit_named(stated)
    if not unit and (stated.lower() in COPIES or BODY_PART.search(stated)):
        name, stated = f"{name} {stated}", ""  # `Acc X (wrist)` states no unit
    if axis := _axis(name, unit, stated):
        return axis
    if not plain.isalnum() and re.search(r"\w", name):
        return None  # another script
    for role, pattern in ROLES.items():
        suffix = _TIME_SUFFIX if role in ("time", "start", "end") else "()"
        if match := re.fullmatch(f"(?:{pattern}){suffix}", plain):
            named = unit or unit_named(match[1] or plain.removesuffix("elapsed"))
            is_time = named is not None and named.quantity == "time"
            # `times` and `timestamps` are plurals, not seconds.
            is_plural = match[1] == "s" and not re.search(r"[^a-z]s$", name.lower())
            return Meaning(role, named if is_time and (unit or not is_plural) else None)
    return _loose(name, unit, stated)


def stem_and_axis(title: str) -> tuple[str, str] | None:
    """Of an unknown title that may be a sensor's axis, as those of angles and positions are not."""
    name = name_and_unit(title)[0] if meaning_of(title) is None else ""
    words = words_of(re.sub(r"(?<=[a-z]{2})(?=[xyz]$)", " ", name))
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(axes) != 1 or any(_DERIVED.fullmatch(w) or _NO_MOTION.fullmatch(w) for w in words):
        return None
    return " ".join(word for word in words if word != axes[0]), axes[0]


def words_of(name: str) -> list[str]:
    """Parted at signs, and at changes of letter case."""
    name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[a-z0-9]+", name.lower())


def kind_in(words: list[str]) -> tuple[str, list[str], list[str]] | None:
    """The sensor that most of these words spell together, and the words before and after."""
    for length in range(min(4, len(words)), 0, -1):
        for start in range(len(words) - length + 1):
            text = "".join(words[start : start + length])
            for kind, pattern in KINDS.items():
                match = re.fullmatch(rf"({pattern})(\d*)", text)
                if match and len(match[1]) > 2 and not words[start + length - 1].isdigit():
                    return (
                        kind,
                        words[:start],
                        [*filter(None, [match[2]]), *words[start + length :]],
                    )
    return None


def name_and_unit(title: str) -> tuple[str, str]:
    title = unicodedata.normalize("NFKC", title).strip().lstrip("#%/ ")
    title = re.sub(r"(.*?)\s*([(\[].*[)\]])[. ](\d+)$", r"\1 \3 \2", title)  # a repeat's number
    title = title.translate(_UNACCENTED)
    match = re.fullmatch(r"(.*?)\s*[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]", title)
    match = match or re.fullmatch(r"(.*?[xyzXYZ])[ _]+(?:in )?(\S+/\S+)", title)
    return (match[1], match[2]) if match else (title, "")


def _axis(name: str, unit: Unit | None, stated: str) -> Meaning | None:
    words = re.findall(r"[a-z0-9]+", name.lower())
    for skipped in range(len(words)):  # the words before the sensor's are a position
        rest = "".join(words[skipped:])
        for kind, pattern in (*KINDS.items(), ("", "")):
            forms = rf"(?:{pattern})(?:axis)?([xyz])(?:axis)?", rf"([xyz])(?:axis)?(?:{pattern})"
            for form in forms if kind else [rf"{_FILLERS}([xyz]){_FILLERS}"]:
                match = re.fullmatch(form + (_UNIT_SUFFIX if kind else "()"), rest)
                if match and not (skipped and len(rest) < 4) and not (skipped and not kind):
                    unit = unit or unit_named(match[2] or "")
                    return _placed(kind, match[1], words[:skipped], unit, stated)
    return None


def _placed(kind: str, axis: str, others: list[str], unit: Unit | None, stated: str) -> Meaning:
    position = "_".join(word for word in others if word not in COPIES)
    copy = max((COPIES.get(word, 0) for word in others), default=0)
    return Meaning("axis", unit, kind, axis, position, "" if unit else stated, copy)


def _loose(name: str, unit: Unit | None, stated: str) -> Meaning | None:
    """A sensor and an axis, or a word for time, anywhere among other words."""
    words = [part for word in words_of(name) for part in _unglued(word)]
    for start in range(max(1, len(words) - 5), len(words)) if not stated else ():
        ending = "".join(words[start:])
        if (named := unit_named(ending)) and (len(ending) > 1 or ending in "gs"):
            words, unit = words[:start], named
            break
        if RAW_COUNTS.fullmatch(ending) and ending not in COPIES:
            words, stated = words[:start], ending
            break
    sensor = kind_in(words)
    if _TIME_WORDS & set(words) and (sensor or "t" not in words):
        unit = unit if unit and unit.quantity == "time" else None
        return Meaning("time", unit, sensor[0] if sensor else "", is_loose=True)
    if sensor is None and unit and len(words) == 2 and words[0] in "xyz" and words[1].isdigit():
        return _placed("", words[0], words[1:], unit, stated)._replace(is_loose=True)  # `X1 (g)`
    if sensor is None or any(map(_DERIVED.fullmatch, words)):
        return None
    kind, before, after = sensor
    others = [word for word in [*before, *after] if word not in _FILLER]
    others = others if before or others != ["sensor"] else []
    if len(axes := [word for word in others if word in ("x", "y", "z")]) != 1:
        return None
    others.remove(axes[0])
    return _placed(kind, axes[0], others, unit, stated)._replace(is_loose=True)


def _unglued(word: str) -> list[str]:
    """`acc1x`, `ax1` and `x1` are several words each."""
    if match := re.fullmatch(r"([agm])(\d*)([xyz])(\d*)", word):
        parts = {"a": "acc", "g": "gyro", "m": "mag"}[match[1]], *match.groups()[1:]
    elif match := re.fullmatch(r"(acc(?:el)?|gyro?|mag|)(\d*)([xyz])(\d*)", word):
        parts = match.groups()
    else:
        return [word]
    return [part for part in parts if part]
