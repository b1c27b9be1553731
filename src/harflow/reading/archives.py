"""The files in a folder or an archive, read in place. Nothing is ever extracted to disk."""

import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from harflow.core.digests import is_hidden
from harflow.core.errors import HarflowError

MAX_NESTING = 4
MAX_UNPACKED_BYTES = 16 << 30  # of one archive, with the archives inside it
MAX_EXPANSION = 200  # sensor data packs to between a half and a twentieth of its size
ALWAYS_ALLOWED_BYTES = 256 << 20  # whatever the expansion
MAX_NESTED_BYTES = 2 << 30  # an archive inside another is held in memory
BLOCK_BYTES = 1 << 20
SOUND_LIBARCHIVE = 3_007_004

_DAMAGE = (
    OSError,
    EOFError,
    UnicodeError,
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
)


@dataclass(frozen=True)
class Member:
    """One file. It stays readable after the walk has moved on or ended."""

    name: str  # a posix path; `a.zip/b.csv` is inside `a.zip`, and `b.csv.gz` appears as `b.csv`
    known_size: int | None  # None where only unpacking tells
    _opener: Callable[[], Any] = field(repr=False, compare=False)

    @cached_property
    def size(self) -> int:
        """Unpacked, in bytes. For a gzipped file, that takes a pass over all of it."""
        if self.known_size is not None:
            return self.known_size
        with self.open() as stream:
            return sum(map(len, iter(partial(stream.read, BLOCK_BYTES), b"")))

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)

    def open(self) -> io.BufferedReader:
        """A seekable stream, which raises `HarflowError` where the data is damaged."""
        with _explained(self.name):
            return io.BufferedReader(_ExplainedStream(self._opener(), self.name))

    def read(self) -> bytes:
        with _explained(self.name), self._opener() as stream:
            return bytes(stream.read())


def walk(path: Path) -> Iterator[Member]:
    """Every file at or under `path`, through archives, without hidden files.

    Files come in the order of their names, except in tar and rar archives, which keep their own.
    """
    if not path.exists():
        raise HarflowError(f"{path} does not exist. Check the path.")
    files = _files_under(path, "", frozenset()) if path.is_dir() else [(path.name, path)]
    for name, file in files:
        member = Member(name, file.stat().st_size, partial(file.open, "rb"))
        yield from _unpacked(member, _Allowance(member), depth=0)


def _files_under(folder: Path, prefix: str, above: frozenset[Path]) -> Iterator[tuple[str, Path]]:
    if folder.resolve() in above:  # a link back to a folder that is being walked
        return
    with _explained(str(folder)):
        entries = sorted(entry for entry in folder.iterdir() if not is_hidden(entry.name))
    for entry in entries:
        if entry.is_dir():
            yield from _files_under(entry, f"{prefix}{entry.name}/", above | {folder.resolve()})
        elif entry.is_file():
            yield prefix + entry.name, entry
        elif not entry.exists():
            raise HarflowError(f"{entry} links to a file that is missing. Restore or remove it.")


class _Allowance:
    """How much more one archive may unpack to."""

    def __init__(self, archive: Member) -> None:
        self._name = archive.name
        by_expansion = max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * archive.size)
        self._limit = min(MAX_UNPACKED_BYTES, by_expansion)
        self._used = 0

    def spend(self, size: int) -> None:
        self._used += size
        if self._used > self._limit:
            raise HarflowError(
                f"{self._name} unpacks to more than {self._limit >> 20:,} MiB. The limit is "
                f"{MAX_EXPANSION} times an archive's size, and {MAX_UNPACKED_BYTES >> 30} GiB. "
                "If you trust it, unpack it yourself and give the folder."
            )


def _unpacked(member: Member, allowance: _Allowance, depth: int) -> Iterator[Member]:
    lower = member.name.lower()
    entries = next((read for suffix, read in _FORMATS.items() if lower.endswith(suffix)), None)
    if entries is None:
        yield member
        return
    if depth == MAX_NESTING or (depth and member.size > MAX_NESTED_BYTES):
        raise HarflowError(
            f"{member.name}: archives may be nested {MAX_NESTING} deep, and an inner one may "
            f"hold {MAX_NESTED_BYTES >> 30} GiB. Unpack the outer archive and give the folder."
        )
    if depth:  # seeking in a compressed stream would unpack it again and again
        member = Member(member.name, member.size, partial(io.BytesIO, member.read()))
    with _explained(member.name):
        for inner in entries(member, allowance):
            yield from _unpacked(inner, allowance, depth + 1)


def _inside(archive: Member, name: str, size: int, opener: Callable[[], Any]) -> Iterator[Member]:
    """The entry as a member, unless it is hidden."""
    parts = [part for part in name.replace("\\", "/").split("/") if part not in ("", ".", "..")]
    if parts and not any(map(is_hidden, parts)):
        yield Member("/".join([archive.name, *parts]), size, opener)


def _zip_entries(archive: Member, allowance: _Allowance) -> Iterator[Member]:
    def open_entry(entry: zipfile.ZipInfo) -> IO[bytes]:
        try:
            return listing.open(entry)
        except RuntimeError as error:  # a password, or a compression method that Python lacks
            raise HarflowError(
                f"{archive.name}: {entry.filename} is encrypted, or packed in a way that cannot "
                "be read here. Unpack the archive yourself and give the folder."
            ) from error

    try:
        listing = zipfile.ZipFile(archive.open())
    except NotImplementedError as error:
        raise zipfile.BadZipFile(error) from error
    entries = [entry for entry in listing.infolist() if not entry.filename.endswith(("/", "\\"))]
    allowance.spend(sum(entry.file_size for entry in entries))
    for entry in sorted(entries, key=lambda entry: _zip_name(entry).split("/")):
        yield from _inside(archive, _zip_name(entry), entry.file_size, partial(open_entry, entry))


def _zip_name(entry: zipfile.ZipInfo) -> str:
    """macOS and `zip` write UTF-8 names without the flag that says so."""
    marked_utf8 = entry.flag_bits & 0x800
    try:
        return entry.filename if marked_utf8 else entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename


def _tar_entries(archive: Member, allowance: _Allowance) -> Iterator[Member]:
    listing = tarfile.open(fileobj=archive.open())  # noqa: SIM115 (members outlive the walk)
    for entry in listing:
        allowance.spend(entry.size + tarfile.BLOCKSIZE)
        if entry.isfile() or entry.islnk():
            yield from _inside(archive, entry.name, entry.size, partial(listing.extractfile, entry))
    # tarfile takes a cut or damaged header for the end, and never reaches gzip's checksum.
    stream: Any = listing.fileobj
    stream.seek(listing.offset)
    if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
        raise tarfile.ReadError("it has no end marker")
    while block := stream.read(BLOCK_BYTES):
        allowance.spend(len(block))


def _gzip_entries(archive: Member, allowance: _Allowance) -> Iterator[Member]:
    """The size in the trailer cannot be relied on, so the allowance is spent while reading."""
    furthest = 0

    class Metered(gzip.GzipFile):
        def read(self, size: int | None = -1) -> bytes:
            nonlocal furthest
            if size is None or size < 0:
                return b"".join(iter(partial(self.read, BLOCK_BYTES), b""))
            block = super().read(size)
            before, furthest = furthest, max(furthest, self.tell())
            allowance.spend(furthest - before)
            return block

    def open_entry() -> Metered:
        return Metered(fileobj=archive.open())

    with open_entry() as stream:
        stream.read(1)  # refuses what is no gzip file
    yield Member(archive.name[: -len(".gz")], None, open_entry)


def _rar_entries(archive: Member, allowance: _Allowance) -> Iterator[Member]:
    def open_entry(wanted: int, size: int) -> IO[bytes]:
        content = io.BytesIO()
        with _rar_listing(archive) as listing:
            entry = next(entry for index, entry in enumerate(listing) if index == wanted)
            for block in entry.get_blocks(BLOCK_BYTES):
                if content.write(block) and content.tell() > size:
                    break
        if content.tell() != size:
            raise EOFError("its size is not the stated one")
        content.seek(0)
        return content

    files = []
    with _rar_listing(archive) as listing:
        for index, entry in enumerate(listing):
            allowance.spend(entry.size or 0)
            if entry.isfile:
                files.append((index, str(entry.pathname), entry.size or 0))
    for index, name, size in files:
        yield from _inside(archive, name, size, partial(open_entry, index, size))


@contextmanager
def _rar_listing(archive: Member) -> Iterator[Any]:
    try:
        import libarchive
    except (ImportError, OSError, AttributeError, TypeError) as error:  # how ctypes misses it
        raise HarflowError(
            f"{archive.name}: reading rar needs the system library libarchive (`apt install "
            "libarchive13`, `brew install libarchive` or `conda install libarchive`). Install "
            "it, or unpack the archive yourself and give the folder."
        ) from error
    try:
        with archive.open() as stream, libarchive.stream_reader(stream) as listing:
            yield listing
    except libarchive.ArchiveError as error:
        if "CRC" in str(error.msg) and "header" not in str(error.msg).lower():
            raise _rar_checksum_error(archive, libarchive.ffi.version_number()) from error
        raise OSError(error.msg) from error


def _rar_checksum_error(archive: Member, version: int) -> HarflowError:
    """A new download would seldom help: libarchive fails on some sound archives."""
    cause = "Either it is damaged, or libarchive unpacks it wrongly."
    if version < SOUND_LIBARCHIVE:
        number = f"{version // 10**6}.{version // 1000 % 1000}.{version % 1000}"
        cause = (
            f"The archive is probably sound: libarchive before 3.7.4 (here {number}) corrupts "
            "large files in RAR4 archives."
        )
    return HarflowError(
        f"{archive.name}: a file in it fails its checksum. {cause} Unpack it with `unrar x` or "
        "`unar`, and put the folder in the archive's place; or use a newer libarchive."
    )


_FORMATS = {
    ".zip": _zip_entries,
    **dict.fromkeys((".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz"), _tar_entries),
    ".gz": _gzip_entries,
    ".rar": _rar_entries,
}


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (PermissionError, FileNotFoundError) as error:
        raise HarflowError(f"{name} cannot be opened: {error.strerror}.") from error
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0].rstrip(":.")
        raise HarflowError(
            f"{name} is truncated or damaged ({cause}). Copy or download it again."
        ) from error


class _ExplainedStream(io.RawIOBase):
    def __init__(self, stream: Any, name: str) -> None:
        self._stream = stream
        self._name = name

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _explained(self._name):
            return int(self._stream.readinto(buffer))

    def readall(self) -> bytes:
        with _explained(self._name):
            return bytes(self._stream.read())

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return int(self._stream.seek(offset, whence))

    def close(self) -> None:
        self._stream.close()
        super().close()
