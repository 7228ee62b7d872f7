"""The one place where the bytes of an input file become text."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator

from beamforming.errors import InputError, warn

MEGABYTE = 1_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
ZIP_MARK = b"PK\x03\x04"


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, *, limit_mb: int = 64, quiet: bool = False
) -> str:
    """The text of a file: `read_bytes`, then `decode`."""
    return decode(path, read_bytes(path, limit_mb), encoding, quiet=quiet)


def decode(
    path: str | os.PathLike[str], data: bytes, encoding: str | None = None, *, quiet: bool = False
) -> str:
    """The text in `data`, with no byte-order mark and every line ending in "\\n".

    A byte-order mark decides the encoding, then `encoding`. Failing both, UTF-8 and UTF-16 are recognised,
    and anything else is read as Windows-1252, with a warning unless `quiet`.
    """
    if data.startswith(ZIP_MARK):
        raise InputError(f"{path}: this is a zip archive or a workbook; unpack it, or save it as CSV")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    guessed_line = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(f"{path}, line {line}: this is not valid {encoding} text") from None
        text, guessed_line = _decode_legacy(data), line
    except (LookupError, ValueError):
        raise InputError(f"--encoding: {encoding!r} is not a text encoding; try cp1250 or utf-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file: it holds NUL bytes")
    if guessed_line and not quiet:
        warn(
            f"{path}, line {guessed_line}: not UTF-8, so read as Windows-1252. If names look wrong, save "
            "the file as UTF-8 or, for nodes and links, give --encoding"
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def lines_of(text: str) -> Iterator[str]:
    """Each line with its ending, without holding a second copy of a large text."""
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def read_bytes(path: str | os.PathLike[str], limit_mb: int) -> bytes:
    """A file's contents, gunzipped if need be. More than `limit_mb`, before or after that, is refused."""
    limit = limit_mb * MEGABYTE
    too_large = f"{path}: larger than the limit of {limit_mb} MB"
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limit else file.read(limit + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(data)) > limit:
        raise InputError(too_large)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: damaged gzip file: {error}") from None
    if len(data) > limit:
        raise InputError(f"{too_large} after gunzip")
    return data


def _decode_legacy(data: bytes) -> str:
    """Windows-1252, but in a file that is mostly UTF-8 only for the stray bytes."""
    text = data.decode("utf-8", errors="surrogateescape")
    valid = len(text.encode("utf-8", errors="ignore")) - len(text.encode("ascii", errors="ignore"))
    strays = len(data) - len(text.encode("utf-8", errors="ignore"))
    if valid <= strays:
        return data.decode("cp1252", errors="replace")
    upper_half = bytes(range(128, 256)).decode("cp1252", errors="replace")
    return text.translate(dict(enumerate(upper_half, 0xDC80)))


def _unmarked_utf16(data: bytes) -> str | None:
    """Tables are mostly ASCII, which in UTF-16 leaves every other byte zero."""
    even, odd = data[:1000:2], data[1:1000:2]
    for name, low, high in ("utf-16-le", even, odd), ("utf-16-be", odd, even):
        if high.count(0) > len(high) / 2 > low.count(0) * 4:
            return name
    return None
