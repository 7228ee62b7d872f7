"""From a protocol's name, or `file.py:Class`, to its class."""

import ast
import hashlib
import importlib
import importlib.util
import sys
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from beamforming import InputError
from beamforming.errors import warn
from sim.engine.faults import describe
from sim.engine.protocol import Protocol, check_protocol
from sim.protocols.bridge import Bridge
from sim.protocols.fixed import Omnidirectional, Rdb
from sim.protocols.mndb import Mndb
from sim.protocols.sector_sweep import SectorSweep
from sim.protocols.slotted import RandomDiscovery, Scan
from sim.protocols.tndb import Tndb

BUILT_IN: dict[str, type[Protocol]] = {
    "omni": Omnidirectional,
    "rdb": Rdb,
    "mndb": Mndb,
    "tndb": Tndb,
    "bridge": Bridge,
    "random-discovery": RandomDiscovery,
    "scan": Scan,
    "sector-sweep": SectorSweep,
}
ENTRY_POINT_GROUP = "beamgap.protocols"


def installed() -> dict[str, Any]:
    """The entry points of installed plugins, by name."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def split_spec(spec: str) -> tuple[str | None, str]:
    """The file of `file.py:Class`, if that is the form, and the name under which results list it."""
    path, _, name = spec.rpartition(":")
    if path:
        return path, name
    return None, spec.lower() if spec.lower() in BUILT_IN else spec


def load_protocol(spec: str) -> type[Protocol]:
    path, name = split_spec(spec)
    if path:
        protocol = load_class(path, name)
    elif name in BUILT_IN:
        return BUILT_IN[name]
    elif point := installed().get(name):
        try:
            protocol = point.load()
        except Exception as error:
            raise describe(error, f"loading the protocol {name}") from error
    elif name.endswith(".py"):
        raise InputError(f"--protocol {spec}: name the class too, as in {spec}:MyProtocol")
    else:
        known = ", ".join([*BUILT_IN, *installed()])
        raise InputError(f"--protocol: unknown protocol {spec!r}; choose from {known}, or give file.py:Class")
    try:
        check_protocol(protocol)
    except InputError as error:
        raise InputError(f"{spec}: {error}") from None
    return protocol


def load_class(path: str, name: str) -> Any:
    """Whatever the file defines under `name`."""
    module = _load_file(Path(path))
    if not hasattr(module, name):
        raise InputError(f"{path} has no class {name!r}")
    return getattr(module, name)


def _load_file(path: Path) -> types.ModuleType:
    """Run a file afresh as a module. It can import the modules beside it."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    importlib.invalidate_caches()
    _warn_of_hidden_modules(path)
    module = types.ModuleType("beamgap_plugin_" + hashlib.sha256(source).hexdigest()[:16])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec", dont_inherit=True), module.__dict__)
    except SyntaxError as error:
        where = f"{error.filename or path}:{error.lineno or 1}"
        raise InputError(f"{where}: {type(error).__name__}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise describe(error, "while loading", str(path)) from error
    return module


def imported_names(file: Path) -> Iterator[str]:
    """The top-level name of each absolute import in `file`."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return  # reported when the file is read or imported
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _warn_of_hidden_modules(path: Path) -> None:
    """Name each module beside `path` that it imports, directly or not, but that a namesake hides."""
    files, seen = [path], {"__main__"}
    for file in files:
        for name in sorted(set(imported_names(file)) - seen):
            seen.add(name)
            module, package = path.parent / f"{name}.py", path.parent / name
            own = [module] if module.is_file() else sorted(package.glob("*.py"))
            if not own or own == [path] or not (spec := importlib.util.find_spec(name)):
                continue
            if spec.origin is None or Path(spec.origin).resolve() in map(Path.resolve, own):
                files += own
            else:
                warn(
                    f"{file}: importing {name!r} gives {spec.origin}, not your own "
                    f"{module if module.is_file() else package}; rename yours to use it"
                )
