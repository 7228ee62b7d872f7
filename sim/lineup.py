"""The protocols of a run, each with the parameters that the settings give it."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from beamforming import InputError
from beamforming.errors import warn
from scenarios.validation import flag
from sim.engine.protocol import Protocol, check_protocol, make_params
from sim.protocols.loading import BUILT_IN, load_protocol, split_spec
from sim.settings import SHORTCUTS, Settings, field_name


class Entrant(NamedTuple):
    """`spec` is what `--protocol` would take, and `params` holds only the parameters that were set."""

    name: str
    spec: str
    protocol: type[Protocol]
    params: dict[str, Any]


def line_up(
    settings: Settings,
    protocols: Sequence[str | type[Protocol]],
    load: Callable[[str], type[Protocol]] = load_protocol,
) -> list[Entrant]:
    """Load and check `protocols`. `PROTOCOL.NAME` in `params` beats `NAME`, which beats a shortcut."""
    entrants: list[Entrant] = []
    for item in protocols:
        spec = item if isinstance(item, str) else spec_of(item)
        name = split_spec(spec)[1]
        if spec in ("optimum", "none"):
            raise InputError(
                f"--protocol: {spec!r} is no protocol; --compare-optimum adds the optimum to protocols, "
                "and --protocol none by itself gives it alone"
            )
        if name in ("optimum", *(entrant.name for entrant in entrants)):
            raise InputError(f"--protocol: the name {name!r} is taken; each protocol needs its own")
        entrants.append(Entrant(name, spec, load(item) if isinstance(item, str) else item, {}))

    for name in SHORTCUTS:
        if (value := getattr(settings, name)) is not None and not _assign(entrants, name, value):
            warn(f"{flag(name)} has no effect on these protocols")
    for key in sorted(settings.params, key=lambda key: "." in key):
        owner, _, name = key.rpartition(".")
        chosen = [entrant for entrant in entrants if owner.lower() in ("", entrant.name.lower())]
        if not chosen and (not owner or owner.lower() in BUILT_IN):
            warn(f"--param {key} has no effect, since its protocol is not run")
        elif not chosen:
            raise InputError(f"--param {key}: no protocol {owner!r} is run")
        elif not _assign(chosen, name, settings.params[key]):
            known = sorted({field for entrant in chosen for field in entrant.protocol.Params.model_fields})
            raise InputError(f"--param {key}: no such parameter; choose from {', '.join(known)}")
    for entrant in entrants:
        make_params(entrant.protocol, entrant.params, static=True)
    return entrants


def _assign(entrants: list[Entrant], key: str, value: Any) -> bool:
    """Set a parameter in each protocol that has it, and say whether any does."""
    found = False
    for entrant in entrants:
        if (name := field_name(key, entrant.protocol.Params)) in entrant.protocol.Params.model_fields:
            entrant.params[name] = value
            found = True
    return found


def spec_of(protocol: type[Protocol]) -> str:
    """What `--protocol` would take for a class."""
    check_protocol(protocol)
    for name, built_in in BUILT_IN.items():
        if protocol is built_in:
            return name
    with suppress(OSError, TypeError):
        return f"{inspect.getfile(protocol)}:{protocol.__name__}"
    return f"{protocol.__module__}:{protocol.__name__}"
