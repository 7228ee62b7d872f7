"""Where results go: the terminal, `--json`, `--out` and `--trace`."""

import json
import os
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from beamforming import InputError
from beamforming.errors import warn
from beamforming.files import atomic_path, write_text
from scenarios import Scenario
from sim.cli.ownership import MODEL, RESULT, TRACE, OutputFolder, holds_data, refusal, starts_as
from sim.config import read_config
from sim.outcomes import Data, as_json
from sim.results import Result, Study
from sim.settings import Settings
from sim.studies.grids import PAPER_STUDY, axes_of
from sim.views.study_tables import study_tables
from sim.views.tables import Table, run_tables


class Outputs:
    """The outputs that `options` ask for. `inputs` are the paths of the run's other files.

    Making one, and its `expect_` methods, refuse before any work an output that cannot be written, or would
    replace another file of this run or one of the user's own.
    """

    def __init__(self, options: Namespace, inputs: list[Any], out: TextIO) -> None:
        self._json, self._plotted, self._out = options.json, options.plot or [], out
        taken = {os.path.realpath(path) for path in inputs if path}
        files = [(options.trace, TRACE), (options.export_model, MODEL)]
        files += [(options.json, RESULT)] * (options.json != "-")
        for path, start in ((Path(name), start) for name, start in files if name):
            if os.path.realpath(path) in taken or os.path.isdir(path):
                raise InputError(f"{path}: cannot write: it is a folder, or a file that this run also uses")
            if holds_data(path) and not (options.overwrite or starts_as(path, start)):
                raise refusal(path)
            if os.path.isfile(path) or not os.path.exists(path):
                taken.add(os.path.realpath(path))
                _check_writable(path.parent)
        results = [os.path.realpath(path) for path in (options.config, options.study, options.json) if path]
        self._folder = OutputFolder(options.out, options.overwrite, taken, results) if options.out else None
        if self._folder:
            _check_writable(self._folder.path)

    def expect_run(self, settings: Settings, scenario: Scenario) -> None:
        if self._folder:
            from sim.views.folder import run_names

            self._folder.check(run_names(settings, scenario))

    def expect_study(self, grids: list[Data]) -> None:
        if self._folder:
            from sim.views.folder import study_names

            self._folder.check(study_names(list(map(axes_of, grids)), _is_paper(grids), self._plotted))
        elif self._plotted:
            warn("--plot draws its figures only with --out")

    def show_run(self, result: Result, scenario: Scenario) -> None:
        self._show(result, run_tables(result))
        if self._folder:
            from sim.views.folder import run_files

            _fill(self._folder, run_files(result, scenario))

    def show_study(self, study: Study) -> None:
        self._show(study, study_tables(study, self._plotted))
        if self._folder:
            from sim.views.folder import study_files

            _fill(self._folder, study_files(study, _is_paper(study["grid"]), self._plotted))

    def _show(self, result: Result | Study, tables: list[Table]) -> None:
        text = "\n\n".join(table.text() for table in tables)
        with suppress(BrokenPipeError):  # a reader that stops early, as `head` does, must not cost the files
            print(text, file=sys.stderr if self._json == "-" else self._out)
            if self._json == "-":
                self._out.write(as_json(result))
        if self._json and self._json != "-":
            write_text(self._json, as_json(result))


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


def _check_writable(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None


def _fill(folder: OutputFolder, files: dict[str, bytes]) -> None:
    folder.fill(files)
    print(f"Open {folder.path / 'report.html'} for the report.", file=sys.stderr)


def _is_paper(grids: list[Data]) -> bool:
    """Whether a study has the grids of the shipped one, with any protocols."""

    def axes(grids: list[Data]) -> list[Data]:
        return [axes_of(grid) | {"protocol": []} for grid in grids]

    return axes(grids) == axes(read_config(PAPER_STUDY)["grid"])
