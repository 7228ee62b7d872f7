import gzip

import pytest

from beamforming import InputError, InputWarning
from scenarios.text import read_text

TEXT = "name,x,y\nSüd €,1,2\n"


@pytest.fixture
def read(tmp_path):
    def read(data, *args, **options):
        (tmp_path / "file").write_bytes(data)
        return read_text(tmp_path / "file", *args, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_is_recognised(read, encoding, ending):
    data = TEXT.replace("\n", ending).encode(encoding)
    assert read(data) == read(gzip.compress(data)) == TEXT


def test_a_code_page_is_guessed_aloud_or_given(read):
    with pytest.warns(InputWarning, match="line 2.*--encoding"):
        assert read(TEXT.encode("cp1252")) == TEXT
    assert read("Київ".encode("cp1251"), "cp1251") == "Київ"
    assert read(TEXT.encode("utf-8-sig"), "cp1251") == TEXT


def test_a_stray_byte_spoils_no_other_letter(read):
    assert read(TEXT.encode() + b"\xe9", quiet=True) == TEXT + "é"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"PK\x03\x04", None, "save it as CSV"),
        (b"some\0thing", None, "not a text file"),
        (gzip.compress(b"text")[:-3], None, "damaged gzip"),
        (b"a\n\xff", "utf-8", "line 2"),
        (b"a", "klingon", "--encoding"),
        (b"a" * 1_000_001, None, "limit of 1 MB$"),
        (gzip.compress(b"a" * 1_000_001), None, "limit of 1 MB after gunzip"),
    ],
    ids=range(7),
)
def test_refusals(read, data, encoding, message):
    with pytest.raises(InputError, match=message):
        read(data, encoding, limit_mb=1)


@pytest.mark.parametrize("name", ["missing", ".", "nul\0"])
def test_unreadable_paths(tmp_path, name):
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path / name)
