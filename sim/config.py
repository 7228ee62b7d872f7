"""Settings files: TOML, or the JSON result of an earlier run."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from beamforming import InputError
from beamforming.errors import warn
from scenarios.text import read_text
from scenarios.validation import flag
from sim.protocols.loading import split_spec
from sim.results import FIRST_VERSION, VERSION
from sim.settings import SHORTCUTS, Settings, field_name, flatten

#: The keys that make a file a study. They are not settings of a run.
STUDY_KEYS = ("runs", "grid")

_LIMIT_MB = 256


def read_config(path: str) -> dict[str, Any]:
    """The values in a file, under their fields' names. TOML's file paths are relative to its own folder."""
    text = read_text(path, limit_mb=_LIMIT_MB)
    is_json = text.lstrip().startswith("{")
    try:
        table = json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid {'JSON' if is_json else 'TOML'}: {error}") from None
    if is_json and isinstance(table.get("settings"), dict):
        if (version := table.get("version", FIRST_VERSION)) != VERSION and "schema" in table:
            warn(f"{path} is from beamgap {version}; {VERSION} may give other results for its settings")
        table = table["settings"] | {key: table[key] for key in STUDY_KEYS if key in table}

    if not table:
        warn(f"{path} holds no settings, so the defaults apply")

    folder = Path() if is_json else Path(path).parent
    values: dict[str, Any] = {}
    for key, value in table.items():
        name = field_name(key.lower() if key.lower() in STUDY_KEYS else key)
        try:
            if name in values:
                raise InputError(f"{name} is set twice")
            values[name] = _grids(value, folder) if name == "grid" else _placed(name, value, folder)
        except InputError as error:
            raise InputError(f"{path}{_line_of(key, text)}: {error}") from None
    return values


def overlay(values: dict[str, Any], flags: dict[str, Any]) -> Settings:
    """A file's `values` under `flags`. A parameter set for all protocols replaces the file's for each."""
    params = flags.get("params", {})
    replaced = {flag(name) for name in [*params, *flags.keys() & SHORTCUTS] if "." not in name}
    kept = {
        key: value
        for key, value in flatten(values.get("params", {})).items()
        if flag(key.rpartition(".")[2]) not in replaced
    }
    return Settings(**values | flags | {"params": kept | params})


def _grids(value: Any, folder: Path) -> list[dict[str, list[Any]]]:
    grids = value if isinstance(value, list) else [value]
    if not all(isinstance(grid, Mapping) for grid in grids):
        raise InputError("grid must be a table of lists, such as [grid] tx_power_dbm = [16, 18]")
    return [
        {
            key: [
                _placed(field_name(key), item, folder) if field_name(key) in Settings.model_fields else item
                for item in (items if isinstance(items, list) else [items])
            ]
            for key, items in flatten(grid).items()
        }
        for grid in grids
    ]


def _placed(name: str, value: Any, folder: Path) -> Any:
    """`value`, checked as far as it can be on its own, with its file paths under `folder`."""
    if name == "runs":
        return value
    if isinstance(value, dict) and name not in Settings.model_fields:
        raise InputError(f"unknown table [{name}]; settings stand at the top, before any [params] or [grid]")
    alone = Settings(**{name: value})
    if name == "protocol":
        specs = [(spec, *split_spec(spec)) for spec in alone.protocol]
        return [f"{folder / file}:{cls}" if file else spec for spec, file, cls in specs]
    if name == "routing":
        file, cls = split_spec(alone.routing)
        return f"{folder / file}:{cls}" if file else value
    return alone.paths_under(folder).get(name, value)


def _line_of(key: str, text: str) -> str:
    found = re.search(rf"^[ \t\[\"']*{re.escape(key)}[\"']?[ \t]*[=:\].]", text, re.MULTILINE)
    return f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
