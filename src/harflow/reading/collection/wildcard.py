"""What the `*` that ends a pattern stands for, where a recording is an archive or a folder.

`{subject}/*` fits `p1/a.zip/Raw Data.csv` with either `p1` or `a` as the subject, and only the
other files can show which was meant.
"""

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from harflow.core.errors import HarflowError
from harflow.reading.archives import walk
from harflow.reading.file_names import is_sensor_file
from harflow.reading.patterns import EXTENSION, archive_of, compile_pattern


def pattern_for(
    pattern: str | None, paths: Mapping[str, Path], earlier: str | None = None
) -> tuple[str | None, list[str]]:
    """The pattern to read these paths with, and warnings. `earlier` is the dataset's own."""
    if not pattern or not pattern.endswith("/*") or pattern == earlier:
        return pattern, []
    recordings, for_archives = _recordings(_files(paths)), f"{pattern}.zip"
    wholes = [whole for whole, file in recordings.items() if whole != file]
    if wholes and all(archive_of(recordings[whole]) == whole for whole in wholes):
        if earlier == for_archives:
            return for_archives, []
        if _fit_better(pattern, recordings):
            return for_archives, [
                f"'{pattern}' was read as '{for_archives}', so the * stands for a whole archive "
                f"such as {wholes[0]}. For the files inside, write '{pattern}.csv'."
            ]
    return pattern, list(doubts_about(pattern, recordings.values()))


def doubts_about(pattern: str, files: Iterable[str]) -> Iterator[str]:
    if pattern.endswith("/*") and _fit_better(pattern, recordings := _recordings(files)):
        whole, file = next(pair for pair in recordings.items() if pair[0] != pair[1])
        other = f"{pattern}.zip" if archive_of(file) == whole else f"{pattern}/*"
        yield (
            f"'{pattern}' takes its names from the end of {file}, and not from the folders above. "
            f"That may merge or split people. If the * is to stand for all of {whole}, give the "
            f"pattern '{other}'. If the names are right, '{pattern}.csv' ends this warning."
        )


def _files(paths: Mapping[str, Path]) -> Iterator[str]:
    for name, path in paths.items():
        folder = name if path.is_dir() else posixpath.dirname(name)
        with suppress(HarflowError, OSError):  # which is told when the file is read
            yield from (posixpath.join(folder, member.name) for member in walk(path))


def _recordings(files: Iterable[str]) -> dict[str, str]:
    """Each archive, folder or file that seems to be one recording, with one of its files."""
    by_archive, found = defaultdict(list), {}
    for file in files:
        by_archive[archive_of(file)].append(file)
    for archive, inside in by_archive.items():
        depth = min(file.count("/") for file in inside)
        top = [file for file in inside if file.count("/") == depth]
        if archive and depth <= archive.count("/") + 2 and len({*map(posixpath.dirname, top)}) == 1:
            found[archive] = top[0]
        else:
            found |= {posixpath.dirname(f) if is_sensor_file(f) else f: f for f in inside}
    return found


def _fit_better(pattern: str, recordings: Mapping[str, str]) -> bool:
    """Whether whole recordings, unlike their files, are told apart by the pattern's own parts."""
    by_whole, by_file = (
        [m for name in names if (m := compile_pattern(pattern).search(EXTENSION.sub("", name)))]
        for names in (recordings, recordings.values())
    )
    above_wholes, above_files = (
        {match.string[: match.start()] for match in matches} for matches in (by_whole, by_file)
    )
    are_named_apart = len({match.groups() for match in by_whole}) > 1
    return (
        are_named_apart and len(by_whole) == len(by_file) and len(above_wholes) < len(above_files)
    )
