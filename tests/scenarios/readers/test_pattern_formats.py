import numpy as np
import pytest

from beamforming import Codebook, InputError
from tests.scenarios.readers.test_patterns import LOSS_DB, front_left_right, planet, radio_mobile
from tests.scenarios.support import warning, workbook, zipped

ANGLES = np.arange(0, 360, 10)
LOSSES = LOSS_DB[ANGLES]


def table(header, *columns, form="{:.6g}", mark=","):
    return "\n".join([header, *(mark.join(map(form.format, row)) for row in zip(*columns, strict=True))])


def nsma(units="DBI/DBR", gain=10, values=-LOSSES, frequencies=(2400,)):
    cuts = [
        ("AZ", "V/H", ANGLES, ANGLES * 0 - 40),
        ("AZ", "V/V", ANGLES, values),
        ("EL", "V/V", [-90, -5, 90], [-34, 0, -38]),
    ]
    lines = ["REVNUM:,NSMA WG16.99.050", f"GUNITS:,{units} ! a remark", f"MDGAIN:,{gain}"]
    for frequency in frequencies:
        lines.append(f"PATFRE:,{frequency}")
        for plane, polarisation, *columns in cuts:
            lines += [
                f"PATCUT:,{plane}",
                f"POLARI:,{polarisation}",
                table(f"NUPOIN:,{len(columns[0])}", *columns),
            ]
    return "\n".join([*lines, "ENDFIL:,EOF"])


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (table("Azimuth (deg),Gain (dBi)", ANGLES, 10 - LOSSES), {}, None),
        (table("gain_dbd;phi", 7.85 - LOSSES, ANGLES, mark=";").replace(".", ","), {}, None),
        (table("Attenuation,Angle", LOSS_DB.round(), range(360)), {"peak_gain_dbi": 10}, None),
        (table("", ANGLES, LOSSES.round()), {"peak_gain_dbi": 10}, None),
        (table("angle gain", (ANGLES + 180) % 360 - 180, -LOSSES, mark=" "), {"peak_gain_dbi": 10}, None),
        (table("angle_rad,gain", np.radians(ANGLES), 10 - LOSSES, form="{:.9f}"), {}, None),
        (table("angle,gain", np.radians(ANGLES), 10 - LOSSES, form="{:.9f}"), {}, "read as radians"),
        (
            table("pan,snr_mean,snr_low", ANGLES, 31 - LOSSES, -LOSSES),
            {"peak_gain_dbi": 10, "pattern": 1},
            None,
        ),
        (
            table("angle,e", ANGLES, 10 ** (-LOSSES / 20), form="{:.9f}"),
            {"peak_gain_dbi": 10, "pattern_values": "field"},
            None,
        ),
        (table("angle,dBi", ANGLES, np.where(ANGLES == 30, np.nan, 10 - LOSSES)), {}, None),
        (
            table("angle,dBi", range(-40, 41, 10), 10 - LOSS_DB[-40 + np.arange(0, 81, 10)]),
            {},
            "280° of the circle",
        ),
        (
            workbook(A=[["angle", "dBi"], *zip(ANGLES.tolist(), (10 - LOSSES).tolist(), strict=True)]),
            {},
            None,
        ),
        (nsma(), {}, None),
        (nsma("DBD/DBR", 7.85), {}, None),
        (nsma("DBI/DBI", 99, 10 - LOSSES), {}, None),
        (nsma(frequencies=(900, 2400)), {"pattern": "2400 V/V"}, None),
        (planet("GAIN 3 dBi") + planet().replace("panel 1", "panel 2"), {"pattern": "test panel 2"}, None),
    ],
    ids=range(17),
)
def test_one_pattern_in_every_form(load, content, options, note):
    with warning(note):
        assert front_left_right(load("antenna", content, **options)) == [10, 7, 4]


BEAMS = [12 - np.roll(LOSS_DB, 40), 10 - np.roll(LOSS_DB, -20)]
FILES = [planet(f"GAIN {gains.max():g} dBi", gains.max() - gains) for gains in BEAMS]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table("angle,b1,b2", range(360), *BEAMS), {}),
        (table("angle,b1,b2", range(360), BEAMS[0] - 12, BEAMS[1] - 12), {"peak_gain_dbi": 12}),
        ("".join(FILES), {"pattern": "all"}),
        (zipped({"1.msi": FILES[0], "2.msi": FILES[1], "readme.txt": "Two beams"}), {"pattern": "all"}),
    ],
    ids=range(4),
)
def test_each_beam_of_a_codebook_keeps_its_pattern(load, content, options):
    antenna = load("antenna", content, **options).start.antenna
    assert isinstance(antenna, Codebook)
    assert antenna.beams_deg == (320, 20)
    for beam_deg, gains_dbi in zip(antenna.beams_deg, BEAMS, strict=True):
        assert antenna.gain_dbi(beam_deg, -np.arange(360.0)) == pytest.approx(gains_dbi, abs=0.01)


def test_a_pattern_with_no_vertical_cut_can_be_given_one(load):
    text, options = table("angle,dBi", ANGLES, 10 - LOSSES), {"heights": True, "group": "count=1,height=9"}
    with warning("no vertical cut.*--vertical-beamwidth"):
        assert load("antenna", text, **options).start.antenna.gain_3d_dbi(0.0, 0.0, 30.0) == 10
    antenna = load("antenna", text, vertical_beamwidth_deg=12, **options).start.antenna
    assert antenna.gain_3d_dbi(0.0, 0.0, np.array([0, -6, 12, 80])) == pytest.approx(
        [10, 7, -2, -10], abs=0.01
    )


DOWN = np.minimum(0.4 * np.abs((np.arange(360) - 5 + 180) % 360 - 180), 40)  # by the angle below the horizon


def tilted(values=LOSS_DB):
    return planet(values=values).split("VERTICAL")[0] + table("VERTICAL 360", range(360), DOWN, mark=" ")


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        (tilted(), {}, None),
        (tilted(LOSS_DB + 2), {}, "2 dB below the peak"),
        (radio_mobile([*-LOSS_DB, *-np.roll(DOWN, 90)], 0), {"peak_gain_dbi": 10}, None),
        (table("angle,horizontal,vertical", range(360), 10 - LOSS_DB, 10 - DOWN), {}, None),
        (nsma(), {}, None),
    ],
    ids=range(5),
)
def test_the_vertical_cut_holds_the_tilt_once(load, content, options, note):
    options |= {"heights": True, "group": {"count": 1, "height_m": 9}}
    for tilt_deg in 0, 3:
        with warning(note):
            antenna = load("antenna", content, tilt_deg=tilt_deg, **options).start.antenna
        assert antenna.gain_3d_dbi(0.0, 0.0, np.array([-15, -5, 0]) - tilt_deg) == pytest.approx([6, 10, 8])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("angle,value", ANGLES, 10 ** (-LOSSES / 20)), "--pattern-values.*field"),
        (table("angle,value", ANGLES, 40 - LOSSES), "--pattern-values"),
        (table("angle,snr", ANGLES, 40 - LOSSES), "--peak-gain"),
        (table("angle,dBi", [-1, 0, 1], [3, 9, 3]), "--pattern-angles degrees or"),
        (table("angle,dBi", [0, 90, 90], [3, 9, 3]), "line 4: the angle 90 repeats line 3"),
        (table("angle,gain,phase", ANGLES, -LOSSES, ANGLES), "'gain', 'phase'.*--pattern NAME"),
        (table("angle,angle_rad,gain", ANGLES, np.radians(ANGLES), -LOSSES), "'angle_rad', 'gain'"),
        (radio_mobile(np.maximum(12 - 2 * LOSS_DB, 0)), "may be gains"),
        (planet("GAIN 20 dBi", 20 - LOSS_DB), "may be gains"),
        (nsma().replace("NUPOIN:,3\n", "NUPOIN:,4\n"), "4 rows are announced, but 3"),
        (nsma("DB"), "line 2: expected GUNITS"),
        (nsma(frequencies=(900, 2400)), "'900 V/V', '2400 V/V'"),
    ],
    ids=range(12),
)
def test_refusals_name_the_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load("antenna", content)
