"""An input file, read once, and seen as text, JSON or an archive as its format needs."""

import io
import json
import re
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from beamforming import InputError
from scenarios.limits import MAX_ARCHIVE_FILES
from scenarios.text import MEGABYTE, ZIP_MARK, decode, read_bytes

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")

# Numbers stay text: ids keep their spelling, and NaN is refused where it stands.
_JSON = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


@dataclass(frozen=True, eq=False)
class Source:
    """`path` is what messages call the file. `quiet` is for where a guessed encoding does no harm."""

    path: str
    data: bytes
    limit_mb: int
    encoding: str | None = None
    quiet: bool = False

    @classmethod
    def read(cls, path: str, limit_mb: int, encoding: str | None = None, quiet: bool = False) -> "Source":
        return cls(path, read_bytes(path, limit_mb), limit_mb, encoding, quiet)

    @cached_property
    def text(self) -> str:
        declared = _DECLARED_ENCODING.match(self.data)
        if declared and not self.encoding and not declared[1].lower().startswith(b"utf"):
            try:
                return decode(self.path, self.data, declared[1].decode())
            except InputError:
                pass  # the declaration is wrong, so the contents must tell
        return decode(self.path, self.data, self.encoding, quiet=self.quiet)

    @cached_property
    def head(self) -> str:
        """The start of the text, in which a format shows itself. An archive has none."""
        return "" if self.data.startswith(ZIP_MARK) else self.text[:100_000].lstrip()

    @cached_property
    def json(self) -> Any:
        """The JSON document, with numbers as text. Several in a row, as in JSON lines, make a list."""
        documents, end = [], 0
        try:
            while start := re.compile(r"\S").search(self.text, end):
                document, end = _JSON.raw_decode(self.text, start.start())
                documents.append(document)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{self.path}, line {error.lineno}, column {error.colno}: bad JSON: {error.msg}"
            ) from None
        except RecursionError:
            raise InputError(f"{self.path}: bad JSON: nested too deeply") from None
        return documents[0] if len(documents) == 1 else documents

    @cached_property
    def members(self) -> list[str]:
        """The files in a zip archive, which is refused if past the limits. Any other file has none."""
        if not self.data.startswith(ZIP_MARK):
            return []
        files = self._archive.infolist()
        if len(files) > MAX_ARCHIVE_FILES:
            raise InputError(f"{self.path}: more than the limit of {MAX_ARCHIVE_FILES:,} files in an archive")
        if sum(file.file_size for file in files) > self.limit_mb * MEGABYTE:
            raise InputError(f"{self.path}: larger than the limit of {self.limit_mb} MB when unpacked")
        # Only these two methods are unpacked in steps, so that a false size cannot fill the memory.
        if any(file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for file in files):
            raise InputError(
                f"{self.path}: packed by an unusual method; pack it again as a plain zip archive"
            )
        names = [file.filename for file in files]
        return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]

    def member(self, name: str) -> "Source":
        """One of `members`, unpacked in memory."""
        try:
            with self._archive.open(name) as file:
                data = file.read(self._archive.getinfo(name).file_size + 1)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
            raise InputError(f"{self.path}: cannot unpack {name!r}: {error}") from None
        return Source(f"{self.path}, {name}", data, self.limit_mb, self.encoding, self.quiet)

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        try:
            return zipfile.ZipFile(io.BytesIO(self.data))
        except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
            raise InputError(f"{self.path}: damaged zip archive: {error}") from None
