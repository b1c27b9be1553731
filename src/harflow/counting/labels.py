"""What is counted in a bout, judged by its label's name. This imports nothing heavy."""

import re
from typing import Literal

Counted = Literal["steps", "repetitions"]

# The first that matches a whole word decides, so `walking lunge` and `sit up` are exercises.
_RULES: tuple[tuple[str, Counted | None], ...] = (
    (
        r"(lunge|squat|curl|row|raise|extension|(press|crunch)e?|sit ?up)s?|sit to stand",
        "repetitions",
    ),
    (r"(walk|jog|run|sprint|stroll|march)(s|[gn]?ing)?|hik(e|ing)|gait|treadmill", "steps"),
    (r"(up|down)?stairs?|steps|ascending|descending", "steps"),
    (r"sit(ting)?|seated|stand(ing)?|lie|lying|lay(ing)?|(rest|sleep)(ing)?|plank", None),
    (r"still|idle|stationary|sedentary|driving|car|bus|train|vehicle|elevator", None),
    (r"other|unknown|none|null|background|transition", None),
)


def default_count(label: str) -> Counted | None:
    """Steps for a gait, nothing for a posture or a catch-all class, and else repetitions."""
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", label)).lower()
    return next(
        (kind for rule, kind in _RULES if re.search(rf"\b({rule})\b", words)), "repetitions"
    )
