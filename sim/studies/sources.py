"""The files that a study's results depend on, identified by their content."""

import hashlib
import inspect
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from beamforming import InputError
from sim.protocols.loading import imported_names

ROOT = Path(__file__).parents[2]
OWN_PACKAGES = {"beamforming", "scenarios", "optimizer", "sim"}

#: Files by their path inside a folder.
Folder = dict[str, bytes]


def digest(folder: Folder) -> str:
    parts = [name.encode() + b"\0" + hashlib.sha256(folder[name]).digest() for name in sorted(folder)]
    return hashlib.sha256(b"".join(parts)).hexdigest()


def read_folder(root: Path, files: Iterable[Path]) -> Folder:
    try:
        return {file.relative_to(root).as_posix(): file.read_bytes() for file in files}
    except OSError as error:
        raise InputError(f"{error.filename}: cannot read: {error.strerror}") from None


@cache
def own_code() -> str:
    """The digest of beamgap's code, less what only shows results."""
    files = [file for package in OWN_PACKAGES for file in (ROOT / package).rglob("*.py")]
    showing = {ROOT / "sim/cli", ROOT / "sim/views"}
    source = read_folder(ROOT, [file for file in files if showing.isdisjoint(file.parents)])
    return digest({name: text.replace(b"\r\n", b"\n") for name, text in source.items()})


def plugin_code(protocol: type) -> str:
    """The digest of the whole installed package, or the one module, that defines `protocol`."""
    file = Path(inspect.getfile(protocol))
    top = protocol.__module__.partition(".")[0]
    package = next((folder for folder in file.parents if folder.name == top), None)
    return digest(
        read_folder(package, package.rglob("*.py")) if package else read_folder(file.parent, [file])
    )


def with_local_imports(file: Path) -> Folder:
    """A protocol file, and the modules and packages beside it that it imports, directly or not."""
    found = [file]
    for source in found:
        for name in sorted(set(imported_names(source)) - OWN_PACKAGES):
            beside = [file.parent / f"{name}.py", *sorted((file.parent / name).rglob("*.py"))]
            found += [path for path in beside if path.is_file() and path not in found]
    return read_folder(file.parent, found)
