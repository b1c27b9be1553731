"""Subject, trial and label from the names of files and folders."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

from harflow.core.errors import HarflowError

FIELDS = ("subject", "trial", "label")
_ARCHIVES = r"zip|rar|tar|tar\.gz|tar\.bz2|tar\.xz|tgz"
ARCHIVE = re.compile(rf"\.({_ARCHIVES})(?=/)", re.I)
EXTENSION = re.compile(
    rf"(\.(csv|tsv|txt|dat|json|xlsx?|parquet|cwa|gt3x|bin|{_ARCHIVES}))+(?=/|$)", re.I
)
# The separator between a label and what may be any text
_OPEN_END = re.compile(r"\{label\}([ _.-])(?=\*|\{trial\})")


def without_extensions(file: str) -> str:
    """A file that was packed under its own name, as `a.zip/a.csv`, counts as the archive."""
    folder, _, name = file.rpartition("/")
    plain = EXTENSION.sub("", folder)
    if ARCHIVE.search(folder.split("/")[-1] + "/") and plain.split("/")[-1] == EXTENSION.sub(
        "", name
    ):
        return plain
    return EXTENSION.sub("", file)


def archive_of(file: str) -> str:
    """The innermost archive that holds the file, if any does."""
    return file[: max((match.end() for match in ARCHIVE.finditer(file)), default=0)]


def top_folders(files: Iterable[str]) -> dict[str, str]:
    """Each folder that is all that its archive holds, and that archive; without extensions."""
    tops = defaultdict(set)
    for file in files:
        for match in ARCHIVE.finditer(file):
            top, slash, _ = file[match.end() + 1 :].partition("/")
            tops[file[: match.end()]].add(top + slash)
    return {
        EXTENSION.sub("", f"{archive}/{top[:-1]}"): EXTENSION.sub("", archive)
        for archive, (top, *others) in tops.items()
        if top.endswith("/") and not others
    }


def unwrapped(name: str, wrappers: Mapping[str, str]) -> str:
    """Without an archive's only folder, where that is named after it, or is a bare date."""
    parts = name.split("/")
    for depth in range(len(parts), 1, -1):
        is_date = depth == len(parts) and re.fullmatch(r"\d{4}-?\d\d-?\d\d[\dT _.:-]*", parts[-1])
        says_nothing = is_date or parts[depth - 1] == parts[depth - 2]
        if says_nothing and "/".join(parts[:depth]) in wrappers:
            del parts[depth - 1]
    return "/".join(parts)


@cache
def compile_pattern(pattern: str, numbered: bool = False) -> re.Pattern[str]:
    """`{subject}/{label}_*` for the end of a name, or a regular expression with named groups.

    With `numbered`, the label runs up to a word with a digit, as in `walking_upstairs_1`.
    """
    if "(?P<" in pattern:
        expression = pattern
    else:
        parts = re.split(r"(\{\w*\}|\*)", EXTENSION.sub("", pattern))
        translated = list(map(_translated, parts))
        if numbered and (end := _OPEN_END.search(pattern)):
            translated[parts.index("{label}") + 1] += rf"(?=[^/{re.escape(end[1])}]*\d)"
        expression = "(?:^|/)" + "".join(translated) + "$"
    try:
        compiled = re.compile(expression)
    except re.error as error:
        raise ValueError(f"'{pattern}' is no valid pattern: {error.msg}") from error
    if not compiled.groupindex or set(compiled.groupindex) - set(FIELDS):
        raise ValueError(f"'{pattern}' must hold some of {{subject}}, {{trial}} and {{label}}")
    return compiled


def _translated(part: str) -> str:
    if part == "*":
        return "[^/]*"
    return f"(?P<{part[1:-1]}>[^/]+?)" if re.fullmatch(r"\{\w*\}", part) else re.escape(part)


def describes_files(pattern: str) -> bool:
    """A pattern that ends in `/*` or an extension describes a file; any other, a recording."""
    return bool(pattern.endswith("/*") or "(?P<" in pattern or EXTENSION.search(pattern))


def name_for(pattern: str, recording: str, wrappers: Mapping[str, str]) -> str:
    """A recording that is an archive's only folder may go by either's name."""
    archive = wrappers.get(recording)
    if archive is None or describes_files(pattern):
        return recording
    inner, outer = (match_names(pattern, name, "") for name in (recording, archive))
    if inner and outer and inner != outer:
        raise HarflowError(
            f"{recording}: the pattern fits both the archive and the folder inside it. "
            f"Write '{pattern}/*/*' for the archive, or '{pattern}/*' for the folder."
        )
    return archive if outer else recording


def _match(pattern: str, recording: str, file: str) -> re.Match[str] | None:
    if "(?P<" in pattern:
        return compile_pattern(pattern).search(file)
    if archive_of(f"{pattern}/") == pattern:  # as `*.zip`, which says nothing of the files inside
        file = archive_of(file) or file
    name = EXTENSION.sub("", file if describes_files(pattern) else recording)
    return compile_pattern(pattern, True).search(name) or compile_pattern(pattern).search(name)


def match_names(pattern: str, recording: str, file: str) -> dict[str, str] | None:
    match = _match(pattern, recording, file)
    return match and {field: text for field, text in match.groupdict().items() if text}


def word_after_label(pattern: str, recording: str, file: str) -> str:
    """One that may belong to the label, though the pattern gave it to what follows."""
    end = re.search(r"\{label\}([ _.-])(\*$|\*[./]|\{subject\})", pattern)
    match = _match(pattern, recording, file)
    if not (end and match):
        return ""
    is_subject = end[2] == "{subject}"
    rest = match["subject"] if is_subject else match.string[match.end("label") + 1 :]
    word, more, _ = rest.split("/")[0].partition(end[1])
    return word if word.isalpha() and len(word) > 2 and (more or not is_subject) else ""
