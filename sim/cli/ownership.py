"""Which files beamgap wrote, and so may replace or remove. All others are the user's own."""

import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from beamforming import InputError
from beamforming.errors import warn
from beamforming.files import atomic_path, write_text

#: Lists what beamgap wrote in an output folder, in the format of `sha256sum`.
LISTING = ".beamgap-files"

#: How each kind of single output starts.
RESULT = rb'\{"schema": \d+, "settings": \{'
TRACE = rb'\{"protocol": "[^\n]*"event": '
MODEL = rb"(?:[\\*][^\n]*\n)*?(?:[\\*]|NAME)[^\n]*\bbeamgap\b"

_LISTED = re.compile(r"^([0-9a-f]{64})  ((?:networks/)?\w[\w.-]*)$", re.MULTILINE)
_HEAD_BYTES = 8192
_RESULTS = ("result.json", "study.json")
_PNG = rb"\x89PNG.*Software\0Matplotlib"
_STUDY_FIGURES = r"(means|distributions|figure-(0[3-9]|1[01]))"

#: Version 0.1 left no listing. Its files are known by their names, their starts, and the result beside them.
_UNLISTED = {
    "result.json": {
        r"report\.html": rb"<!doctype html>.*<title>beamgap: ",
        r"nodes\.csv": rb"network,id,x_m,y_m,on,",
        r"(networks|antenna|over-time)\.png": _PNG,
        r"networks/\w+\.graphml": rb'<\?xml.*<key id="working" for="node"',
        r"networks/\w+\.geojson": rb'\{"type": "FeatureCollection", "features": \[\n[^\n]*"working": ',
    },
    "study.json": {
        r"report\.html": rb"<!doctype html>.*<title>beamgap: ",
        r"runs\.csv": rb"[^\n]*\bseed,name,status\b",
        r"summary\.csv": rb"[^\n]*\bname,runs,failed,missing\b",
        _STUDY_FIGURES + r"\.png": _PNG,
        _STUDY_FIGURES + r"\.pdf": rb"%PDF-1\.4\n%\xac\xdc \xab\xba",
    },
}


def starts_as(path: Path, start: bytes) -> bool:
    try:
        with path.open("rb") as file:
            return bool(re.match(start, file.read(_HEAD_BYTES), re.DOTALL))
    except OSError:
        return False


def holds_data(path: Path) -> bool:
    """An empty file, a device or a pipe has nothing to lose."""
    return os.path.isfile(path) and os.path.getsize(path) > 0


def refusal(path: Path) -> InputError:
    return InputError(
        f"{path}: not replaced, since it is not as beamgap wrote it; choose another place, or add --overwrite"
    )


class OutputFolder:
    """The folder of `--out`. After `fill`, all that beamgap has put there belongs to one run.

    `spared` are the real paths of the run's other files, which are never removed. Those of them in `results`
    hold settings or a result, and only they may be the folder's own result too.
    """

    def __init__(
        self, path: str, overwrite: bool, spared: Iterable[str] = (), results: Iterable[str] = ()
    ) -> None:
        self.path = Path(path)
        self._overwrite = overwrite
        self._spared, self._results = set(spared), set(results)

    def check(self, names: Iterable[str]) -> None:
        """Raise `InputError` unless files of these names can be written with nothing lost."""
        own = self._own()
        for name in [*names, LISTING]:
            path = self.path / name
            if os.path.isdir(path) or os.path.isfile(path.parent):
                raise InputError(f"{path}: cannot write: a file or folder of yours is in the way")
            if os.path.realpath(path) in self._spared - (self._results if name in _RESULTS else set()):
                raise InputError(f"--out {self.path}: its {name} would replace a file that this run uses")
            if name != LISTING and self._is_users(name, own):
                raise refusal(path)

    def fill(self, files: Mapping[str, bytes]) -> None:
        """Write `files`, by their names, and remove what is left of earlier runs."""
        own = self._own()
        had_networks = any(name.startswith("networks/") for name in own)
        new = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        for name in [name for name in new if self._is_users(name, own)]:
            warn(f"{self.path / name} was changed during the run, and is left as it is")
            del new[name]
        self._list([*own.items(), *new.items()])  # so that a crash midway leaves every file accounted for
        for name in own.keys() - new.keys():
            if os.path.realpath(self.path / name) in self._spared:
                continue
            try:
                (self.path / name).unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"{self.path / name}: cannot remove: {error.strerror}") from None
            del own[name]
        for name in new:
            with atomic_path(self.path / name) as scratch:
                scratch.write_bytes(files[name])
        self._list((own | new).items())
        if had_networks:
            with suppress(OSError):  # it goes only if it is empty
                (self.path / "networks").rmdir()

    def _is_users(self, name: str, own: Mapping[str, str]) -> bool:
        path = self.path / name
        if self._overwrite or not holds_data(path) or (name in _RESULTS and starts_as(path, RESULT)):
            return False
        # Where letter case is ignored, one file has several names.
        return not any(path.samefile(self.path / other) for other in own if other.lower() == name.lower())

    def _own(self) -> dict[str, str]:
        """The digest of each file here that is still as beamgap wrote it."""
        try:
            if (self.path / LISTING).is_file():
                listed = _LISTED.findall((self.path / LISTING).read_text("utf-8", "replace"))
                return {name: digest for digest, name in listed if self._digest(name) == digest}
            return {name: self._digest(name) for name in self._unlisted()}
        except OSError as error:
            raise InputError(f"{error.filename}: cannot read: {error.strerror}") from None

    def _unlisted(self) -> list[str]:
        paths = [*self.path.glob("*.*"), *self.path.glob("networks/*.*")]
        found = [
            name
            for result, starts in _UNLISTED.items()
            if self._starts_as(result, RESULT)
            for name in (path.relative_to(self.path).as_posix() for path in paths)
            for names, start in starts.items()
            if re.fullmatch(names, name) and self._starts_as(name, start)
        ]
        # A result with nothing beside it came from --json.
        return found + [name for name in _RESULTS if found and self._starts_as(name, RESULT)]

    def _starts_as(self, name: str, start: bytes) -> bool:
        return holds_data(self.path / name) and starts_as(self.path / name, start)

    def _digest(self, name: str) -> str:
        if not (self.path / name).is_file():
            return ""
        with (self.path / name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def _list(self, digests: Iterable[tuple[str, str]]) -> None:
        write_text(self.path / LISTING, "".join(f"{digest}  {name}\n" for name, digest in digests))
