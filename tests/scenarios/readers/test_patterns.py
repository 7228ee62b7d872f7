import numpy as np
import pytest

from beamforming import InputError, InputWarning

# Attenuation at each degree of the file: it rises twice as fast after 0° as before it.
LOSS_DB = np.minimum(np.minimum(np.arange(360) * 0.2, (360 - np.arange(360)) * 0.1), 15)


def planet(header="GAIN 10 dBi", values=LOSS_DB, row="{} {:.2f}"):
    cut = "\n".join(row.format(angle, value) for angle, value in enumerate(values))
    return f"NAME Test panel 1\n{header}\nTILT ELECTRICAL\nHORIZONTAL 360\n{cut}\nVERTICAL 2\n0 0\n180 30\n"


def radio_mobile(values=-LOSS_DB, vertical=360):
    return "".join(f"{value:.1f}\r\n" for value in [*values, *[-30] * vertical])


def front_left_right(scenario):
    return pytest.approx(scenario.start.antenna.gain_dbi(90.0, np.array([90.0, 120.0, 60.0])).tolist())


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (planet(), {}),
        (planet("GAIN\t7.85 dBd\nFREQUENCY 2300-2700", row="  {}.0\t{:.2f} "), {}),
        (planet("Gain (dBi) 10.0\nFrequency 2.4 GHz").replace(".", ",").lower(), {}),
        (planet("GAIN 10dBi", row="{},{:.1f}"), {}),
        (planet(values=[*LOSS_DB, 0]), {}),
        (planet("GAIN unknown"), {"peak_gain_dbi": 10}),
        (planet("", 10 - LOSS_DB), {"pattern_values": "dbi"}),
        (planet(values=np.roll(LOSS_DB[::-1], 1)), {"pattern_rotation": "counter-clockwise"}),
        *((radio_mobile(vertical=count), {"peak_gain_dbi": 10}) for count in (0, 180, 181, 360)),
        (radio_mobile().replace(".", ","), {"peak_gain_dbi": 10}),
    ],
    ids=range(13),
)
def test_file_angles_run_clockwise(load, text, settings):
    assert front_left_right(load("antenna", text, **settings)) == [10, 7, 4]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (planet("GAIN 7.85"), {}, "line 2.*read as dBd"),
        (planet("GAIN 10 dBi\nFREQUENCY 868"), {}, "--frequency 868e6"),
        (planet(values=np.roll(LOSS_DB, 90)), {}, "peak is at 90°"),
        (planet(values=-LOSS_DB), {}, "against the format's sign"),
        (planet("GAIN 13 dBi", LOSS_DB + 3), {}, "3 dB below the peak"),
        (radio_mobile(LOSS_DB), {"peak_gain_dbi": 10}, "against the format's sign"),
    ],
    ids=range(6),
)
def test_doubtful_files_warn(load, text, settings, message):
    with pytest.warns(InputWarning, match=message):
        assert front_left_right(load("antenna", text, **settings)) == [10, 7, 4]


def test_ripple_does_not_turn_the_pattern(load):
    antenna = load("antenna", planet(values=np.roll(LOSS_DB, 2)), directions=72).start.antenna
    assert (antenna.name, antenna.directions, antenna.peak_dbi) == ("Test panel 1", 72, 10)
    assert antenna.gain_dbi(0.0, 0.0) == pytest.approx(9.8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (radio_mobile(), "no peak gain.*--peak-gain"),
        (planet(""), "no peak gain.*--peak-gain"),
        (planet("GAIN high"), "line 2"),
        (planet("GAIN nan dBi"), "line 2"),
        (planet(values=10 - LOSS_DB), "--pattern-values"),
        (planet(values=LOSS_DB[:200]), "line 4: 360 rows are announced, but 200"),
        (planet(values=LOSS_DB[:200]).replace("L 360", "L 200"), "line 4.*round the circle"),
        (planet().replace("\n3 0.60", "\n3 NaN"), "line 8: 'NaN'"),
        (planet().replace("\n3 0.60", "\n2 0.60"), "line 8: the angle 2 is repeated"),
        (planet() * 2, "2 patterns.*--pattern NAME.*--pattern all"),
        (radio_mobile(vertical=7), "found 367"),
        (radio_mobile([0, np.inf]), "line 2: 'inf'"),
        ("", "neither"),
    ],
    ids=range(13),
)
def test_refusals_name_the_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load("antenna", text)
