"""The base of every group of settings: frozen, typed, and refusing bad values by name."""

import difflib
import os
import re
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from beamforming.errors import InputError, warn


def flag(name: str) -> str:
    """A setting's command-line flag: its name less the unit, with hyphens."""
    return "--" + re.sub("_(m|s|db|db_per_km|dbi|dbm|deg|hz|mps|bps|ppm)$", "", name).replace("_", "-")


class Validated(BaseModel):
    """Settings that check themselves when made, and raise `InputError` naming the one at fault."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(self._explain(error)) from None

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_true_as_one(cls, value: Any, info: ValidationInfo) -> Any:
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and kind in (int, float, int | None, float | None):
            raise ValueError("should be a number")
        return value

    @classmethod
    def _label(cls, name: str) -> str:
        """What a message calls the setting `name`."""
        return name

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if not first["loc"]:
            return reason
        name = str(first["loc"][0])
        if first["type"] == "missing":
            return f"{name} needs a value"
        if first["type"] == "extra_forbidden":
            return unknown_setting(name, cls.model_fields)
        return f"{cls._label(name)} = {first['input']!r}: {reason}"


def unknown_setting(name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among those `known`."""
    spellings = {spelling: each for each in known for spelling in (flag(each)[2:].replace("-", "_"), each)}
    close = difflib.get_close_matches(name.replace("-", "_"), spellings, n=1, cutoff=0.7)
    return f"unknown setting {name!r}" + (f"; did you mean {spellings[close[0]]!r}?" if close else "")


def is_set(settings: Validated, name: str) -> bool:
    """Whether it differs from its default. So a full dump of the settings sets no more than they did."""
    return bool(getattr(settings, name) != type(settings).model_fields[name].default)


def warn_if_set(settings: Validated, names: str, reason: str, where: str = "") -> None:
    """Warn that each of the settings in `names`, between blanks, has no effect for `reason`."""
    for name in names.split():
        if is_set(settings, name):
            given = flag(name) if getattr(settings, name) is not False else "--no" + flag(name)[1:]
            warn(f"{where}{given} has no effect {reason}")


def name_or_path(value: Any, names: tuple[str, ...] = ()) -> Any:
    """One of `names`, in any letter case, or else a path as text."""
    if isinstance(value, str) and (name := value.strip().lower().replace("_", "-")) in names:
        return name
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def as_text(value: Any) -> Any:
    """A whole number as the text of an id or a column. Anything else stays as it is."""
    return str(value) if type(value) is int else value
