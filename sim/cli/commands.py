"""A run or a study, from parsed flags to what is printed and written."""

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
from optimizer import export_model
from scenarios import build_scenario
from sim.comparison import compare
from sim.config import overlay, read_config
from sim.outcomes import Data, as_json, common_duration_s
from sim.protocols.loading import split_spec
from sim.settings import Settings, field_name
from sim.studies import open_study, run_study
from sim.studies.planning import axes_of
from sim.views.study_tables import summary_table
from sim.views.tables import Table, run_tables

_PAPER = str(Path(__file__).parents[1] / "studies" / "paper.toml")
_PAPER_OUT = "paper-study"


def execute(options: Namespace, given: dict[str, Any], out: TextIO) -> bool:
    """Do the work, and say whether Ctrl-C cut it short."""
    if options.open:
        _refuse(options, "with --open", "config study runs vary store workers scheduler trace export_model")
        if given:
            raise InputError("--open shows a study as it was stored, and takes no settings")
        _check_outputs(options, [options.open])
        _show_study(open_study(options.open, options.number), options, out)
        return False
    _refuse(options, "without --open", "number")
    if options.study:
        _refuse(options, "with --study, which is itself a settings file", "config")
    if options.study == "paper":
        options.study, options.out = _PAPER, options.out or _PAPER_OUT

    file = options.study or options.config
    values = read_config(file) if file else {}
    runs, grids = values.pop("runs", None), values.pop("grid", [])
    settings = overlay(values, given)
    code = [split_spec(spec)[0] for spec in settings.protocol]
    inputs = [file, *settings.input_files().values(), *code]
    runs = runs if options.runs is None else options.runs
    if not (options.study or options.vary or grids or runs is not None):
        _refuse(options, "outside a study; add --runs N", "store workers scheduler")
        _check_outputs(options, inputs)
        return _run(settings, options, out)

    _refuse(options, "in a study; run one seed for it", "trace export_model")
    store = options.store or Path(options.out or ".", "study.sqlite")
    _check_outputs(options, [*inputs, store])
    overridden = {
        *given,
        *map(field_name, options.vary),
        *(f"params.{key}" for key in given.get("params", ())),
    }
    grids = [
        {name: axis for name, axis in axes_of(grid).items() if name not in overridden} | axes_of(options.vary)
        for grid in grids or [{}]
    ]
    try:
        study = run_study(
            settings,
            store,
            grid=grids,
            runs=1 if runs is None else runs,
            workers=options.workers,
            scheduler=options.scheduler,
            progress=not options.quiet,
        )
    except KeyboardInterrupt:
        print(
            f"\nbeamgap: interrupted. Finished runs are in {store}; the same command resumes.",
            file=sys.stderr,
        )
        return True
    _show_study(study, options, out)
    print(f"Runs are stored in {store}", file=sys.stderr)
    return False


def _run(settings: Settings, options: Namespace, out: TextIO) -> bool:
    scenario = build_scenario(settings)
    if options.export_model:
        snapshot = scenario.snapshot(common_duration_s(settings, scenario) or 0.0)
        export_model(
            snapshot,
            options.export_model,
            settings.objective,
            k=settings.k,
            time_limit_s=settings.time_limit_s,
        )
    with _trace_writer(options.trace) as trace:
        result = compare(
            settings, scenario=scenario, trace=trace, replay=bool(options.out), progress=not options.quiet
        )
    _show(result, run_tables(result), options, out)
    if options.out:
        from sim.views.folder import write_run

        write_run(Path(options.out), result, scenario)
        print(f"Open {Path(options.out, 'report.html')} for the report.", file=sys.stderr)
    return bool(result["optimum"] and result["optimum"]["interrupted"])


def _show_study(study: Data, options: Namespace, out: TextIO) -> None:
    _show(study, [summary_table(study)], options, out)
    if options.out:
        from sim.views.folder import write_study

        write_study(Path(options.out), study, _is_paper(study))
        print(f"Open {Path(options.out, 'report.html')} for the report.", file=sys.stderr)


def _is_paper(study: Data) -> bool:
    """Whether a study has the grid of the shipped one, with any protocols."""

    def axes(source: Data) -> list[Data]:
        return [axes_of(grid) | {"protocol": []} for grid in source["grid"]]

    return axes(study) == axes(read_config(_PAPER))


def _show(result: Data, tables: list[Table], options: Namespace, out: TextIO) -> None:
    print("\n\n".join(table.text() for table in tables), file=sys.stderr if options.json == "-" else out)
    if options.json == "-":
        out.write(as_json(result))
    elif options.json:
        write_text(options.json, as_json(result))


@contextmanager
def _trace_writer(path: str | None) -> Iterator[Callable[[Data], object] | None]:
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


def _refuse(options: Namespace, when: str, names: str) -> None:
    for name in names.split():
        if getattr(options, name) not in (None, {}):
            raise InputError(f"--{name.replace('_', '-')} cannot be used {when}")


def _check_outputs(options: Namespace, inputs: list[Any]) -> None:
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
