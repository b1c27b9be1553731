"""Whose recording it is, and of what: from `paths`, columns, a list, `pattern`, then intervals."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from harflow.core.errors import HarflowError
from harflow.reading.collection.intervals import Interval
from harflow.reading.collection.wildcard import doubts_about
from harflow.reading.options import Options
from harflow.reading.patterns import match_names, name_for, top_folders, word_after_label
from harflow.reading.recordings import Recording
from harflow.reading.sources.known import PHONE_PAGE_PREFIX
from harflow.signals.stretches import UNLABELLED, ReadReport


class NoSubjectError(HarflowError):
    """Nothing says whose a recording is."""


class Namer:
    def __init__(self, options: Options, intervals: list[Interval], files: Sequence[str]) -> None:
        self._options, self._intervals = options, intervals
        self._files, self._top_folders = files, top_folders(files)
        self._patterns: set[str] = set()  # those that gave a name
        self._after_label: dict[str, dict[str, str]] = defaultdict(dict)  # a file for each word
        self._archives: dict[str, set[str]] = defaultdict(set)  # by the subject that is their top

    def named(self, recording: Recording, listed: dict[str, str]) -> tuple[Recording, str]:
        """With its subject and trial; and the label of whatever has no other."""
        names = {key: text for key in ("subject", "trial") if (text := getattr(recording, key))}
        names = listed | names | self._options.names_at(recording.source)
        names = self._from_pattern(recording, names) | names
        known = replace(recording, subject=names.get("subject", ""), trial=names.get("trial", ""))
        names = self._from_intervals(known) | names
        if "subject" not in names:
            example = "{subject}/{label}" if "/" in recording.name else "{subject}_{label}"
            raise NoSubjectError(
                f"{recording.source}: nothing says whose recording this is. Give --subject NAME, "
                f"or a `pattern` that fits the end of '{recording.name}', such as "
                f"--pattern '{example}'."
            )
        trial = names.get("trial", recording.name)
        named = replace(recording, subject=names["subject"], trial=trial)
        return named, names.get("label", UNLABELLED)

    def warn_of_merging(self, report: ReadReport) -> None:
        for pattern in sorted(self._patterns):
            own = (file for file in self._files if self._options.at(file).pattern == pattern)
            report.warnings += doubts_about(pattern, own)
        for label, files in self._after_label.items():
            if len(files) > 1:
                report.warnings.append(
                    f"{' and '.join(list(files.values())[:3])} all count as '{label}'. If they are "
                    "different activities, join each label's words with another sign."
                )
        for subject, archives in self._archives.items():
            if len(archives) > 1:
                report.warnings.append(
                    f"{' and '.join(sorted(archives))} count as one subject, '{subject}', after "
                    "the folder inside each. If that is wrong, put /* after {subject} in `pattern`."
                )

    def _from_pattern(self, recording: Recording, known: dict[str, str]) -> dict[str, str]:
        file = recording.source
        pattern = self._options.at(file).pattern
        has_labels = "label" in known or any(
            stream.labels is not None and (stream.labels != UNLABELLED).any()
            for stream in recording.streams
        )
        is_complete = has_labels and "subject" in known
        if not pattern or (is_complete and file.split("/")[-1].startswith(PHONE_PAGE_PREFIX)):
            return {}
        name = name_for(pattern, recording.name, self._top_folders)
        matched = match_names(pattern, name, file)
        if matched is None and not is_complete:
            raise HarflowError(
                f"{file} does not fit the pattern '{pattern}'. Rename it, change `pattern`, or "
                "list it under `ignore`."
            )
        names = {key: unicodedata.normalize("NFC", text) for key, text in (matched or {}).items()}
        if names.keys() - known.keys():
            self._patterns.add(pattern)
        if "label" in names and not has_labels:
            word = word_after_label(pattern, name, file)
            self._after_label[names["label"]].setdefault(word, file)
        if "subject" in names and "subject" not in known:
            folder = name.partition(f"/{names['subject']}/")[0] + f"/{names['subject']}"
            if folder in self._top_folders and not folder.endswith(f"/{names['subject']}" * 2):
                self._archives[names["subject"]].add(self._top_folders[folder])
        return names

    def _from_intervals(self, recording: Recording) -> dict[str, str]:
        names: dict[str, str] = {}
        for interval in self._intervals:
            if "file" in interval.owner and interval.is_in(recording):
                names = interval.owner | names
                if interval.owner.get("subject") not in (None, names.get("subject")):
                    raise HarflowError(
                        f"{interval.place}: {recording.source} fits rows of both "
                        f"'{names['subject']}' and '{interval.owner['subject']}'. Write its folder "
                        "in the file column too, or give a `pattern` with {subject}."
                    )
        return names
