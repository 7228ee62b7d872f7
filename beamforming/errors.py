"""How every package reports bad and doubtful input."""

import warnings


class InputError(ValueError):
    """Input that cannot be used. The message names the file, line or setting, and stands on its own."""


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant."""


def warn(message: str) -> None:
    """Issue an `InputWarning`."""
    warnings.warn(message, InputWarning, stacklevel=2)
