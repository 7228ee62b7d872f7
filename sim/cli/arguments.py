"""The flags. Those that are settings are made from the settings' own fields."""

import argparse
import difflib
import json
import re
from collections.abc import Sequence
from typing import Any, Literal, NoReturn, get_args, get_origin

from pydantic.fields import FieldInfo

from beamforming import InputError
from scenarios.validation import Validated, flag
from sim.settings import Settings

_DESCRIPTION = """\
Simulate beam-steering protocols on an ad hoc network, and measure their gap to the proven optimum.

examples:
  beamgap --compare-optimum --out out
  beamgap --compare-optimum --positions sites.csv --antenna uca
  beamgap --protocol none --positions sites.csv --gateway ID --objective to-gateway --out plan
  beamgap --compare-optimum --protocol mndb,mine.py:Mine --runs 100 --vary tx-power=16,18,20"""

#: The settings that `--help` lists. `--help-all` has the rest too.
_COMMON = (
    "nodes",
    "seed",
    "positions",
    "tx_power_dbm",
    "antenna",
    "mobility",
    "protocol",
    "params",
    "duration_s",
    "compare_optimum",
    "objective",
    "k",
    "solver",
    "time_limit_s",
)
_METAVARS = {
    "positions": "FILE",
    "mobility": "FILE",
    "protocol": "A,B",
    "params": "NAME=VALUE",
    "fail": "ID@SECONDS",
    "join": "ID@SECONDS",
    "links": "FILE",
    "obstacles": "FILE",
    "gateway": "ID",
    "group": "NAME=VALUE,...",
    "traffic": "RATE",
    "crs": "EPSG:CODE",
    "absorption_db_per_km": "DB_PER_KM",
}
_UNITS = {"s": "SECONDS", "m": "METRES"}

#: Flags that a newcomer may guess, and that are spelled nothing like the real ones.
_GUESSES = {
    "--sites": "--positions",
    "--walls": "--obstacles",
    "--buildings": "--obstacles",
    "--radios": "--node-settings",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def parse(argv: Sequence[str]) -> tuple[argparse.Namespace, dict[str, Any]]:
    """The options that are not settings, and the settings that were given."""
    parser = _build("--help-all" in argv)
    options, unknown = parser.parse_known_args(argv)
    if unknown:
        flags = {each: each for each in re.findall(r"--[a-z-]+", _build(True).format_help())} | _GUESSES
        close = difflib.get_close_matches(unknown[0].partition("=")[0], flags, n=1, cutoff=0.7)
        hint = f"did you mean {flags[close[0]]}?" if close else "see --help"
        raise InputError(f"unknown argument {unknown[0]!r}; {hint}")
    given = {name: value for name, value in vars(options).items() if name in Settings.model_fields}
    if "params" in given:
        given["params"] = {name: _value(text) for name, text in _pairs("--param", given["params"])}
    if "protocol" in given:
        given["protocol"] = ",".join(given["protocol"])
    varied: dict[str, list[Any]] = {}
    for name, text in _pairs("--vary", options.vary):
        varied.setdefault(name, []).extend(_values(text))
    options.vary = varied
    return options, given


def _build(everything: bool) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="beamgap",
        usage="%(prog)s [options]",
        description=_DESCRIPTION,
        formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(
            prog, max_help_position=30, width=110
        ),
        allow_abbrev=False,
        add_help=False,
    )
    common = None if everything else parser.add_argument_group("Main settings")
    for group in reversed(Settings.__mro__):
        if Validated in group.__bases__:
            section = common or parser.add_argument_group(group.__doc__)
            for name, field in group.model_fields.items():  # type: ignore[attr-defined]
                _add_setting(section, name, field, shown=everything or name in _COMMON)

    def rare(text: str) -> str:
        return text if everything else argparse.SUPPRESS

    add = parser.add_argument_group("Files").add_argument
    add("--config", metavar="FILE", help="TOML settings, or a JSON result to run again; flags override it")
    add("--out", metavar="DIR", help="write the result, figures and an HTML report")
    add("--json", metavar="FILE", help="write the result; - is standard output")
    add("--trace", metavar="FILE", help="write every simulated event, as JSON lines")
    add("--export-model", metavar="FILE", help="write the optimization model as .lp or .mps")
    add("--overwrite", action="store_true", help=rare("let outputs replace files that beamgap did not write"))

    add = parser.add_argument_group("Studies").add_argument
    add("--runs", metavar="N", type=int, help="repeat on N seeds, from --seed")
    add("--vary", metavar="NAME=A,B", action="append", help="a setting or PROTOCOL.PARAMETER to vary")
    add("--plot", metavar="COLUMN", action="append", help="also show and plot this column of runs.csv")
    add("--study", metavar="FILE", help="TOML settings with a grid; `paper` is the paper's case study")
    add("--store", metavar="FILE", help="where runs are kept (default: study.sqlite, in --out if given)")
    add("--workers", metavar="N", type=int, help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--open", metavar="FILE", help="show the latest study in a store or its folder, and run nothing")
    add("--number", metavar="N", type=int, help=rare("with --open: the store's Nth study"))

    add = parser.add_argument_group("Help").add_argument
    add("-h", "--help", action="help", help="the main options")
    add("--help-all", action="help", help="all of them: antennas, gateways, walls, movement, traffic, files")
    add("--list-protocols", action="store_true", help="the protocols and their parameters")
    add("--version", action="store_true", help="the version")
    add("--quiet", action="store_true", help="no progress bars")
    return parser


def _add_setting(section: Any, name: str, field: FieldInfo, shown: bool) -> None:
    """Values stay text here: the settings convert and check them, as they do a file's."""
    kind, default = field.annotation, field.default
    text = field.description or ""
    options: dict[str, Any] = {"dest": name, "default": argparse.SUPPRESS}
    if kind is bool:
        options["action"] = argparse.BooleanOptionalAction if default else "store_true"
        default = "on" if default else None
    else:
        options["metavar"] = _metavar(name, kind)
        if get_origin(kind) in (tuple, dict):
            options["action"], default = "append", ",".join(default) or None
        elif get_origin(kind) is Literal:
            text += ": " + ", ".join(get_args(kind))
    if default is not None:
        text += f" (default: {default:g})" if isinstance(default, float) else f" (default: {default})"
    spelling = "--param" if name == "params" else flag(name)
    section.add_argument(spelling, help=text if shown else argparse.SUPPRESS, **options)


def _metavar(name: str, kind: Any) -> str:
    if name not in _METAVARS and len(flag(name)) - 2 < len(name):
        unit = name.rpartition("_")[2]
        return _UNITS.get(unit, unit.upper())
    kinds = {kind, *get_args(kind)}
    return _METAVARS.get(name, "N" if int in kinds else "X" if float in kinds else "NAME")


def _pairs(option: str, items: list[str] | None) -> list[tuple[str, str]]:
    pairs = []
    for item in items or ():
        name, equals, text = item.partition("=")
        if not (name and equals and text):
            raise InputError(f"{option} {item}: expected NAME=VALUE")
        pairs.append((name.strip(), text.strip()))
    return pairs


def _value(text: str) -> Any:
    try:
        return json.loads(text, parse_constant=str)
    except ValueError:
        return text


def _values(text: str) -> list[Any]:
    return [_value(item.strip()) for item in text.split(",")]
