"""The program's entry: what to do, and how failures reach the user."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any, TextIO

from beamforming import InputError, InputWarning
from sim.cli.arguments import parse
from sim.protocols.loading import BUILT_IN, installed, load_protocol, split_spec
from sim.results import VERSION
from sim.settings import OUT_OF_MEMORY, Settings

BAD_INPUT = 2
INTERRUPTED = 130
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    out = sys.stdout
    if isinstance(out, io.TextIOWrapper):
        out.reconfigure(errors="replace")
    try:
        options, given = parse(sys.argv[1:] if argv is None else argv)
        # What a plugin prints goes to standard error, which keeps `--json -` clean.
        with warnings.catch_warnings(), redirect_stdout(sys.stderr):
            _show_warnings_once()
            interrupted = _act(options, given, out)
        out.flush()
    except InputError as error:
        print(f"beamgap: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"beamgap: error: {OUT_OF_MEMORY}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("\nbeamgap: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), out.fileno())  # or Python reports it again on exit
        return _BROKEN_PIPE
    return INTERRUPTED if interrupted else 0


def _act(options: argparse.Namespace, given: dict[str, Any], out: TextIO) -> bool:
    if options.version:
        print("beamgap", VERSION, file=out)
    elif options.list_protocols:
        _list_protocols(Settings(**given).protocol, out)
    else:
        from sim.cli.commands import execute

        return execute(options, given, out)
    return False


def _list_protocols(specs: Sequence[str], out: TextIO) -> None:
    for spec in dict.fromkeys([*BUILT_IN, *installed(), *specs]):
        protocol = load_protocol(spec)
        summary = (protocol.__doc__ or "").strip().partition("\n")[0]
        print(f"{split_spec(spec)[1]}: {summary}", file=out)
        for name, field in protocol.Params.model_fields.items():
            setting = name if field.is_required() else f"{name}={field.default}"
            print(f"  {setting:<24}{field.description or ''}".rstrip(), file=out)
        print(file=out)


def _show_warnings_once() -> None:
    shown: set[str] = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"beamgap: warning: {message}", file=sys.stderr)

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show
