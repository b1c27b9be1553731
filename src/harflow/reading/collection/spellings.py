"""One subject or label under several names: noticing them, and merging them where told to."""

import re
import shlex
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from harflow.core.errors import HarflowError, invalid_choice
from harflow.reading.options import Options
from harflow.signals.stretches import UNLABELLED, Stretch


class Corrected(str):
    """A label from a correction, which may give a class as the dataset's `labels` rename it."""


def labels_in(labels: str | np.ndarray) -> set[str]:
    if isinstance(labels, str):
        return {labels}
    return {*labels[:1].tolist(), *labels[1:][labels[1:] != labels[:-1]].tolist()}


def with_merged_names(stretches: Sequence[Stretch], options: Options) -> list[Stretch]:
    known = _names(stretches)
    subjects = _final_names(options.merge_subjects, "subject", known["subject"])
    labels = _final_names(options.merge_labels, "label", known["label"])
    return [
        replace(s, subject=subjects.get(s.subject, s.subject), labels=_renamed(s.labels, labels))
        for s in stretches
    ]


def spelling_warnings(stretches: Sequence[Stretch]) -> Iterator[str]:
    for kind, names in _names(stretches).items():
        alike = defaultdict(list)
        for name in sorted(names, key=lambda name: (len(name), not name.isascii(), name)):
            alike[_normalised(name)].append(name)
        if groups := [group for group in alike.values() if len(group) > 1]:
            found = "; ".join(" and ".join(map(repr, group)) for group in groups)
            merges = (shlex.quote(f"{name}={first}") for first, *rest in groups for name in rest)
            flags = " ".join(f"--merge-{kind} {merge}" for merge in merges)
            same = "the same person" if kind == "subject" else "the same activity"
            yield (
                f"These count as different {kind}s, though only their spelling differs: {found}. "
                f"If they are {same}, merge them with {flags} (`merge_{kind}s`)."
            )


def _names(stretches: Sequence[Stretch]) -> dict[str, set[str]]:
    return {
        "subject": {stretch.subject for stretch in stretches},
        "label": {label for s in stretches for label in labels_in(s.labels)} - {UNLABELLED},
    }


def _final_names(merges: Mapping[str, str], kind: str, known: Collection[str]) -> dict[str, str]:
    """With chains followed: after `c: b` and `b: a`, both are `a`."""
    final = {}
    for name in merges:
        if name not in known and name not in merges.values():
            raise invalid_choice(kind, name, known, f"merge_{kind}s")
        chain = [name]
        while (following := merges.get(chain[-1], chain[-1])) != chain[-1]:
            if following in chain or not following:
                raise HarflowError(
                    f"merge_{kind}s: '{name}' ends with no name. Merge into one name that stays."
                )
            chain.append(following)
        final[name] = chain[-1]
    return final


def _renamed(labels: str | np.ndarray, names: Mapping[str, str]) -> str | np.ndarray:
    if isinstance(labels, str):
        return names.get(labels, labels)
    for name in labels_in(labels) & names.keys() if names else ():
        labels = np.where(labels == name, names[name], labels)
    return labels


def _normalised(name: str) -> tuple[str | float, ...]:
    """Its words and numbers, without case, width, accents, padding and the marks between them."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    plain = "".join(c for c in plain if unicodedata.category(c) != "Cf")  # invisible ones
    parts = re.findall(r"((?:^-)?\d+(?:[.,]\d+)?(?:e[-+]\d+)?)|([^\d\s_.,;:!'\"。、-]+)", plain)
    tokens: list[str | float] = []
    for number, word in parts:
        if word and tokens and isinstance(tokens[-1], str):
            tokens[-1] += word
        else:
            tokens.append(word or _value(number))
    return tuple(tokens) or (name,)


def _value(number: str) -> float:
    return int(number) if number.isdecimal() else float(number.replace(",", "."))
