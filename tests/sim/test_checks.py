import pytest

from beamforming import InputWarning
from sim import Settings, compare

SMALL = "--nodes 3 --side 100 --protocol"


@pytest.mark.parametrize(
    ("flags", "message", "remedy"),
    [
        ("rdb --solver flow", "--solver has no effect", "--compare-optimum"),
        ("rdb --time-limit 5", "--time-limit has no effect", "--compare-optimum"),
        ("rdb --k 1", "--k has no effect", "--objective k-connected"),
        ("rdb --samples 2 --duration 1", "--samples has no effect", "--fail 1@0.5"),
        ("rdb --nakagami-shape 2", "--nakagami-shape has no effect", "--fading nakagami"),
        ("rdb --movement-step 1 --duration 1", "--movement-step has no effect", "--mobility random-waypoint"),
        ("rdb --sense-delay 0 --no-carrier-sense", "--sense-delay has no effect", "--carrier-sense"),
        (
            "rdb --interference-cutoff 5 --no-collisions",
            "--interference-cutoff has no effect",
            "--collisions",
        ),
        ("rdb --fail 1@1.5 --duration 1", "--fail 1@1.5 comes too late", "--duration 1.5"),
        ("None --fading rayleigh", "--fading has no effect on the optimum", "--traffic 0.1"),
        ("none --no-compass", "--no-compass has no effect on the optimum", "--traffic 0.1"),
        ("rdb --sensitivity -90", "down to -90 dBm, but no frame is received below -85 dBm", "--noise -100"),
        ("rdb --group count=1,sensitivity=-90", "down to -90 dBm", "--margin 5"),
    ],
)
def test_a_setting_that_will_not_do_as_meant_draws_one_warning(cli, flags, message, remedy):
    done = cli(f"{SMALL} {flags} --quiet")
    assert (done.status, done.err.count("warning")) == (0, 1)
    assert message in done.err
    remedied = cli(f"{SMALL} {flags} {remedy} --quiet")
    assert (remedied.status, remedied.err) == (0, "")


def test_the_radios_of_that_warning_are_indeed_deaf_on_their_link(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("x,y\n0,0\n180,0\n")  # which loses 107.7 dB
    with pytest.warns(InputWarning, match="no frame is received"):
        run = compare(Settings(positions=sites, sensitivity_dbm=-90), ["omni"])["protocols"]["omni"]
    assert (run["links"], run["frames_received"]) == (1, 0)


def test_an_optimum_with_no_links_points_to_the_link_budget(cli):
    assert "check the link budget" in cli(f"{SMALL} none --sensitivity 81").out
    assert "check the link budget" not in cli(f"{SMALL} none").out
