"""Protocols given as classes, such as a notebook's, as they are sent to workers."""

import hashlib
import io
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from beamforming import InputError
from sim.studies.sources import OWN_PACKAGES, plugin_code

#: What Python and pydantic derive from a class's body, and make anew in each process.
_DERIVED = ("__pydantic_", "_abc_impl", "__signature__", "__firstlineno__", "__dict__", "__weakref__")


def pickled(protocol: type) -> tuple[str, bytes]:
    """A digest of the class as it is now, and its pickle.

    Both cover the user's own functions, classes and values that it refers to. Installed code goes by name.
    """
    try:
        with _own_modules_by_value() as modules:
            content = cloudpickle.dumps(protocol)
            _Describer(description := io.BytesIO(), modules).dump(protocol)
    except Exception as error:
        raise InputError(
            f"{protocol.__name__} cannot be sent to a study's workers: {error}. It refers to something that "
            "cannot be pickled, such as an open file or a lock; make that inside the protocol instead"
        ) from error
    for base in protocol.__mro__:
        if _is_package(sys.modules.get(base.__module__)) and not base.__module__.startswith("sim."):
            description.write(plugin_code(base).encode())
    return hashlib.sha256(description.getvalue()).hexdigest(), content


def _file(module: ModuleType | None) -> str:
    """Read without `getattr`, which would make a lazy module load."""
    return str(getattr(module, "__dict__", {}).get("__file__"))


def _is_package(module: ModuleType | None) -> bool:
    """Whether the module belongs to an installed package."""
    return not {"site-packages", "dist-packages"}.isdisjoint(_file(module).split(os.sep))


@contextmanager
def _own_modules_by_value() -> Iterator[set[str]]:
    """Have cloudpickle copy the user's modules, which a worker may lack. Yields their names."""
    standard = sysconfig.get_path("stdlib") + os.sep
    own = {
        name: module
        for name, module in list(sys.modules.items())
        if _file(module).endswith(".py")
        and module.__name__ == name
        and name.partition(".")[0] not in OWN_PACKAGES
        and not (_is_package(module) or _file(module).startswith(standard))
    }
    added = [own[name] for name in own.keys() - cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield {*own, "__main__"}
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


class _Describer(cloudpickle.Pickler):
    """Pickles without what differs between sessions, such as a cell's file name. It is never loaded."""

    def __init__(self, file: io.BytesIO, modules: set[str]) -> None:
        super().__init__(file)
        self._modules = modules

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):
            constants = [sorted(map(repr, c)) if isinstance(c, frozenset) else c for c in thing.co_consts]
            names = thing.co_names, thing.co_varnames, thing.co_freevars, thing.co_argcount
            return list, (), (thing.co_code, thing.co_exceptiontable, thing.co_flags, names, constants)
        if isinstance(thing, type) and (
            thing.__module__ in self._modules or "<locals>" in thing.__qualname__
        ):
            body = {name: value for name, value in vars(thing).items() if not name.startswith(_DERIVED)}
            return list, (), (thing.__qualname__, thing.__bases__, body, getattr(thing, "model_fields", None))
        return super().reducer_override(thing)
