import gzip
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic_datasets import as_rar, as_tar, as_zip

from harflow.core.errors import HarflowError
from harflow.reading import archives
from harflow.reading.archives import walk

NOISE = np.random.default_rng(0).bytes(20_000)
PACKERS = {
    "a.zip": as_zip,
    "a.tar.gz": as_tar,
    "a.tar": lambda files: as_tar(files, "w"),
    "a.rar": as_rar,
}


def contents(path):
    return {member.name: member.read() for member in list(walk(path))}


def written(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("name", PACKERS)
def test_an_archive_appears_as_a_folder_without_hidden_files(tmp_path, name):
    files = {"d/x.csv": b"1,2", "__MACOSX/d/._x.csv": b"?", "d/.DS_Store": b"?", "y.csv": NOISE}
    found = contents(written(tmp_path / name, PACKERS[name](files)))
    assert found == {f"{name}/d/x.csv": b"1,2", f"{name}/y.csv": NOISE}


def test_nested_archives_open_and_workbooks_do_not(tmp_path):
    workbook = as_zip({"xl/workbook.xml": b"<a/>"})
    inner = as_tar({"c.csv.gz": gzip.compress(b"deep"), "d.rar": as_rar({"e.txt": b"rar"})})
    written(tmp_path / "sub/A.ZIP", as_zip({"b.tgz": inner, "Gehen über.xlsx": workbook}))
    assert contents(tmp_path) == {
        "sub/A.ZIP/Gehen über.xlsx": workbook,
        "sub/A.ZIP/b.tgz/c.csv": b"deep",
        "sub/A.ZIP/b.tgz/d.rar/e.txt": b"rar",
    }
    for member in walk(tmp_path):
        with member.open() as stream:
            assert member.size == len(stream.read())
            stream.seek(1)
            assert stream.read() == member.read()[1:]


def test_a_zip_and_its_unpacked_folder_come_in_one_order(tmp_path):
    files = dict.fromkeys(["b", "a.b/c", "a/z", "a/b"], b"")
    for name in files:
        written(tmp_path / "folder" / name, b"")
    archive = written(tmp_path / "a.zip", as_zip(files))
    assert list(contents(tmp_path / "folder")) == ["a/b", "a/z", "a.b/c", "b"]
    assert list(contents(archive)) == [f"a.zip/{name}" for name in contents(tmp_path / "folder")]


def test_names_stay_inside_their_archive(tmp_path):
    archive = written(tmp_path / "a.zip", as_zip({"../up": b"", "/root": b"", "w\\in": b""}))
    assert set(contents(archive)) == {"a.zip/up", "a.zip/root", "a.zip/w/in"}


def test_links_are_followed_but_not_in_circles(tmp_path):
    written(tmp_path / "a", b"1")
    (tmp_path / "b").symlink_to(tmp_path / "a")
    (tmp_path / "loop").symlink_to(tmp_path)
    assert contents(tmp_path) == {"a": b"1", "b": b"1"}
    (tmp_path / "a").unlink()
    with pytest.raises(HarflowError, match="links to a file that is missing"):
        contents(tmp_path)


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz", "a.tar"])
@given(kept=st.integers(0, 40_000))
def test_a_truncated_archive_is_refused(tmp_path_factory, name, kept):
    packed = PACKERS[name]({"x": NOISE, "y": NOISE[::-1]})
    path = written(tmp_path_factory.getbasetemp() / name, packed[:kept])
    with pytest.raises(HarflowError, match="truncated or damaged"):
        contents(path)


def test_a_tar_cut_between_two_files_is_refused(tmp_path):
    packed = as_tar({"x": bytes(512), "y": b"1"}, "w")
    with pytest.raises(HarflowError, match="no end marker"):
        contents(written(tmp_path / "a.tar", packed[:1024]))


# libarchive does not verify the checksum of a file stored in a rar archive.
@pytest.mark.parametrize(
    ("name", "damage"), [("a.zip", "flip"), ("a.tar.gz", "flip"), ("a.rar", "cut")]
)
def test_damage_inside_a_file_is_found(tmp_path, name, damage):
    packed = bytearray(PACKERS[name]({"x": NOISE}))
    packed[10_000] ^= 1
    with pytest.raises(HarflowError, match="truncated or damaged"):
        contents(written(tmp_path / name, packed if damage == "flip" else packed[:10_000]))


def test_an_encrypted_zip_says_so(tmp_path):
    packed = bytearray(as_zip({"x": b"1"}))
    packed[packed.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(HarflowError, match="encrypted"):
        contents(written(tmp_path / "a.zip", packed))


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz", "a.gz"])
def test_the_unpacked_size_is_limited(tmp_path, monkeypatch, name):
    zeros = bytes(4 << 20)
    packed = gzip.compress(zeros) if name == "a.gz" else PACKERS[name]({"x": zeros})
    path = written(tmp_path / name, packed)
    assert len(contents(path)) == 1
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED_BYTES", 1 << 20)
    with pytest.raises(HarflowError, match=f"{name} unpacks to more than"):
        [member.open().read(8 << 20) for member in walk(path)]


def test_nesting_is_limited(tmp_path):
    packed = as_zip({"x": b"1"})
    for _ in range(archives.MAX_NESTING - 1):
        packed = as_zip({"a.zip": packed})
    assert list(contents(written(tmp_path / "a.zip", packed)).values()) == [b"1"]
    with pytest.raises(HarflowError, match="nested 4 deep"):
        contents(written(tmp_path / "a.zip", as_zip({"a.zip": packed})))


def test_rar_without_the_system_library_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "libarchive", None)
    with pytest.raises(HarflowError, match="apt install libarchive"):
        contents(written(tmp_path / "a.rar", as_rar({"x": b"1"})))


@pytest.mark.parametrize(
    ("version", "cause"), [(3_006_002, r"before 3.7.4 \(here 3.6.2\)"), (3_007_004, "Either it is")]
)
def test_a_failed_rar_checksum_advises_unpacking(tmp_path, monkeypatch, version, cause):
    import libarchive

    def fail(*_):
        raise libarchive.ArchiveError("File CRC error")

    monkeypatch.setattr(libarchive.ArchiveEntry, "get_blocks", fail)
    monkeypatch.setattr(libarchive.ffi, "version_number", lambda: version)
    with pytest.raises(HarflowError, match=f"a.rar: .*{cause}.* `unrar x`") as refusal:
        contents(written(tmp_path / "a.rar", as_rar({"x": NOISE})))
    assert "again" not in str(refusal.value)


def test_a_gzipped_file_is_unpacked_only_as_far_as_it_is_read(tmp_path):
    [member] = walk(written(tmp_path / "a.csv.gz", gzip.compress(NOISE * 100)[:-20]))
    with member.open() as stream:
        assert stream.read(10) == NOISE[:10]
    with pytest.raises(HarflowError, match="truncated or damaged"):
        member.read()
