"""Radio Mobile's `.ant` patterns: one value a line, a degree apart."""

import re

import numpy as np

from beamforming.errors import InputError, warn
from scenarios.limits import MAX_GAIN_DB
from scenarios.readers.cuts import Pattern, front, lines_in
from scenarios.readers.numbers import is_numeric, number
from scenarios.readers.source import Source


def recognises(source: Source) -> bool:
    """Lone numbers. "45,7" is one only if the parts before the commas repeat, as no table's angles do."""
    rows = (
        [line.split() for _, line in lines_in(source) if is_numeric(line.split()[0])] if source.head else []
    )
    if len(rows) == 1:
        return len(rows[0]) >= 360
    if re.search(r"(?im)^(?=.*,).*(angle|azimuth|theta|phi)", source.head[:200]):
        return False
    lone = [cells[0] for cells in rows if len(cells) == 1]
    angles = [cell.partition(",")[0] for cell in lone if "," in cell]
    if len(angles) * 2 > len(lone) and (len(angles) < 100 or len(set(angles)) > 0.9 * len(angles)):
        return False
    return len(lone) * 2 > max(len(rows), source.text.count("\n") // 4)


def patterns(source: Source) -> list[Pattern]:
    """360 horizontal values, then the vertical ones from straight up."""
    lines = lines_in(source)
    start = next(i for i, (_, line) in enumerate(lines) if is_numeric(line.split()[0]))
    values_db = np.array(
        [number(cell, where, MAX_GAIN_DB) for where, line in lines[start:] for cell in line.split()]
    )
    if len(values_db) not in (360, 540, 541, 720) or len(lines) - start not in (1, len(values_db)):
        raise InputError(
            f"{source.path}: a Radio Mobile pattern has 360, 540, 541 or 720 values, one a line: found "
            f"{len(values_db)} in {len(lines)} lines. For other steps, put each value's angle before it"
        )
    if start:
        warn(f"{lines[start - 1][0]}: skipped as a title")
    vertical = front(np.arange(90, 450 - len(values_db), -1, dtype=float), values_db[360:])
    return [Pattern(source.path, "", (np.arange(360.0), values_db[:360]), vertical, "relative")]
