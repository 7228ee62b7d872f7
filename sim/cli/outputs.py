"""Where results go: the terminal, `--json`, `--out` and `--trace`."""

import json
import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from beamforming import InputError
from beamforming.files import atomic_path, write_text
from scenarios import Scenario
from sim.config import read_config
from sim.outcomes import Data, as_json
from sim.studies.planning import PAPER_STUDY, axes_of
from sim.views.study_tables import summary_table
from sim.views.tables import Table, run_tables


def check_outputs(options: Namespace, inputs: list[Any]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace another file of this run."""
    taken = {os.path.realpath(path) for path in inputs if path}
    files = [options.trace, options.export_model, None if options.json == "-" else options.json]
    folders = [Path(options.out)] if options.out else []
    for path in map(Path, filter(None, files)):
        if os.path.realpath(path) in taken or os.path.isdir(path):
            raise InputError(f"{path}: cannot write: it is a folder, or a file that this run also uses")
        if os.path.isfile(path) or not os.path.exists(path):
            taken.add(os.path.realpath(path))
            folders.append(path.parent)
    if options.out and os.path.realpath(Path(options.out, "nodes.csv")) in taken:
        raise InputError(f"--out {options.out}: its nodes.csv would replace a file that this run uses")
    for folder in folders:
        existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        try:
            tempfile.TemporaryFile(dir=existing).close()
        except OSError as error:
            raise InputError(f"{folder}: cannot write there: {error.strerror}") from None


@contextmanager
def trace_writer(path: str | None) -> Iterator[Callable[[Data], object] | None]:
    """Streams events to `path`. A run that fails keeps its trace, which is when it is wanted most."""
    if path is None:
        yield None
        return
    failure = None
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        try:
            yield lambda event: file.write(json.dumps(event) + "\n")
        except (InputError, KeyboardInterrupt) as error:
            failure = error
            if not file.tell():
                raise
    if failure:
        raise failure


def show_run(result: Data, scenario: Scenario, options: Namespace, out: TextIO) -> None:
    _show(result, run_tables(result), options, out)
    if options.out:
        from sim.views.folder import write_run

        write_run(Path(options.out), result, scenario)
        print(f"Open {Path(options.out, 'report.html')} for the report.", file=sys.stderr)


def _show(result: Data, tables: list[Table], options: Namespace, out: TextIO) -> None:
    print("\n\n".join(table.text() for table in tables), file=sys.stderr if options.json == "-" else out)
    if options.json == "-":
        out.write(as_json(result))
    elif options.json:
        write_text(options.json, as_json(result))


def show_study(study: Data, options: Namespace, out: TextIO) -> None:
    _show(study, [summary_table(study)], options, out)
    if options.out:
        from sim.views.folder import write_study

        write_study(Path(options.out), study, _is_paper(study))
        print(f"Open {Path(options.out, 'report.html')} for the report.", file=sys.stderr)


def _is_paper(study: Data) -> bool:
    """Whether a study has the grid of the shipped one, with any protocols."""

    def axes(source: Data) -> list[Data]:
        return [axes_of(grid) | {"protocol": []} for grid in source["grid"]]

    return axes(study) == axes(read_config(PAPER_STUDY))
