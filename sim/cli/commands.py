"""A run or a study, from parsed flags to what is printed and written."""

import logging
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any, TextIO

from beamforming.errors import InputError, warn
from optimizer import export_model
from scenarios import build_scenario
from scenarios.build import all_files
from sim.cli.outputs import Outputs, trace_writer
from sim.comparison import compare
from sim.config import overlay, read_config
from sim.outcomes import Data, common_duration_s
from sim.protocols.loading import split_spec
from sim.settings import Settings
from sim.studies import open_study, run_study
from sim.studies.grids import PAPER_STUDY, axes_of

_PAPER_OUT = "paper-study"
_STORE = "study.sqlite"


def execute(options: Namespace, given: dict[str, Any], out: TextIO) -> bool:
    """Do the work, and say whether Ctrl-C cut it short."""
    if options.open:
        _refuse(options, "with --open", "config study runs vary store workers scheduler trace export_model")
        if given:
            raise InputError("--open shows a study as it was stored, and takes no settings")
        store = Path(options.open, _STORE) if os.path.isdir(options.open) else options.open
        outputs = Outputs(options, [store], out)
        study = open_study(store, options.number)
        outputs.expect_study(study["grid"])
        outputs.show_study(study)
        return False
    _refuse(options, "without --open", "number")
    if options.study:
        _refuse(options, "with --study, which is itself a settings file", "config")
    if options.study == "paper":
        options.study, options.out = PAPER_STUDY, options.out or _PAPER_OUT

    file = options.study or options.config
    values = read_config(file) if file else {}
    runs, grids = values.pop("runs", None), values.pop("grid", [])
    settings = overlay(values, given)
    code = [split_spec(spec)[0] for spec in (*settings.protocol, settings.routing)]
    inputs = [file, *all_files(settings).values(), *code]
    runs = runs if options.runs is None else options.runs
    if not (options.study or options.vary or grids or runs is not None):
        _refuse(options, "outside a study; add --runs N", "store workers scheduler plot")
        return _run(settings, options, Outputs(options, inputs, out))

    _refuse(options, "in a study; run one seed for it", "trace export_model")
    options.store = options.store or Path(options.out or ".", _STORE)
    grids = _merged(grids, options.vary, given)
    varied = [item for grid in grids for axis in grid.values() for item in axis if isinstance(item, str)]
    inputs += [item for item in varied if os.path.isfile(item)]
    outputs = Outputs(options, [*inputs, options.store], out)
    return _study(settings, grids, 1 if runs is None else runs, options, outputs)


def _merged(grids: list[Data], vary: Data, given: Data) -> list[Data]:
    """A file's grids with the axes of `--vary`, and without those that a flag fixes."""
    fixed = {*given, *(f"params.{key}" for key in given.get("params", ()))}
    varied = axes_of(vary)
    for name in sorted(fixed & varied.keys()):
        warn(
            f"{name.removeprefix('params.')} is both given and varied, so only the values of --vary are used"
        )
    return [
        {name: axis for name, axis in axes_of(grid).items() if name not in fixed} | varied
        for grid in grids or [{}]
    ]


def _study(settings: Settings, grids: list[Data], runs: int, options: Namespace, outputs: Outputs) -> bool:
    outputs.expect_study(grids)
    store = options.store
    if options.scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for the failures that are reported here anyway
    try:
        study = run_study(
            settings,
            store,
            grid=grids,
            runs=runs,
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
    failed = all(row["status"] == "failed" for row in study["rows"])
    if not (failed and options.plot):  # there is no column to plot then
        outputs.show_study(study)
    if failed:
        raise InputError(f"no run succeeded; the first failed with: {study['rows'][0]['error']}")
    print(f"Runs are stored in {store}", file=sys.stderr)
    return False


def _run(settings: Settings, options: Namespace, outputs: Outputs) -> bool:
    scenario = build_scenario(settings)
    outputs.expect_run(settings, scenario)
    if options.export_model:
        snapshot = scenario.snapshot(common_duration_s(settings, scenario) or 0.0)
        export_model(
            snapshot,
            options.export_model,
            settings.objective,
            k=settings.k,
            time_limit_s=settings.time_limit_s,
        )
    with trace_writer(options.trace) as trace:
        result = compare(
            settings, scenario=scenario, trace=trace, replay=bool(options.out), progress=not options.quiet
        )
    outputs.show_run(result, scenario)
    return bool(result["optimum"] and result["optimum"]["interrupted"])


def _refuse(options: Namespace, when: str, names: str) -> None:
    for name in names.split():
        if getattr(options, name) not in (None, {}):
            raise InputError(f"--{name.replace('_', '-')} cannot be used {when}")
