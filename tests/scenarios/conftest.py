import warnings

import pytest

from beamforming import InputWarning
from scenarios import ScenarioSettings, build_scenario


@pytest.fixture(autouse=True)
def _no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Build a scenario with `content` in the file that the setting `kind` names."""
    path = tmp_path_factory.mktemp("inputs") / "input.txt"

    def load(kind, content, **settings):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return build_scenario(ScenarioSettings(**{kind: path}, **settings))

    return load


@pytest.fixture
def network(tmp_path):
    """Build a scenario from the contents of its positions, links and obstacles, and other settings."""

    def network(positions=None, links=None, obstacles=None, **settings):
        for name, content in {"positions": positions, "links": links, "obstacles": obstacles}.items():
            if content is not None:
                settings[name] = tmp_path / name
                settings[name].write_bytes(content.encode() if isinstance(content, str) else content)
        return build_scenario(ScenarioSettings(**settings))

    return network
