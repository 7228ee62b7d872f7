"""Progress bars on standard error. They appear only for long work."""

import sys
from typing import Any


def progress_bar(shown: bool, title: str, total: float, unit: str, done: float = 0) -> Any:
    """A tqdm bar. In a log, rather than a terminal, it updates only every few seconds."""
    from tqdm import tqdm

    pace_s = 0.2 if sys.stderr.isatty() else 5.0
    return tqdm(
        desc=title,
        total=total,
        initial=done,
        disable=not shown,
        delay=pace_s,
        mininterval=pace_s,
        miniters=0,
        leave=False,
        bar_format="{desc}: {percentage:3.0f}%|{bar:20}| {n:.0f}/{total:.0f} "
        + unit
        + " [{elapsed}<{remaining}]{postfix}",
    )
