import json

import numpy as np
import pytest

from beamforming import InputError
from tests.scenarios.support import warning, workbook

SITES = "id,x,y\na,0,0\n7,100,0\nc d,0,100"
MODEL_DB = 100.052  # 100 m at 2.4 GHz, with the exponent 3


def losses_db(scenario):
    return pytest.approx(
        scenario.start.paths(np.array([0, 0, 1]), np.array([1, 2, 2])).loss_db.tolist(), abs=1e-3
    )


@pytest.mark.parametrize(
    "content",
    [
        "a,b,loss_db,extra_loss_db\na,7,80.5,\nc d,a,,3",
        "Survey\n\nTo;From;Path Loss (dB);Excess loss\n7,0;a;80,5;0\nc d;a;;3\n",
        "tx_site\trx_site\tpath_gain_db\textra_loss_db\na\t7\t-80.5\t\na\tc d\tNA\t3\n7\tc d\t-inf\t",
        "node1,node2,distance_m,loss_db,extra_loss_db\na,7,100,80.5,\na,7,100,80.5,\na,c d,100,,3",
        json.dumps(
            {
                "links": [
                    {"src": "a", "dst": 7, "properties": {"loss_db": 80.5}},
                    {"src": "a", "dst": "c d", "extra_loss_db": 3},
                ]
            }
        ),
        workbook(
            Sites=[["id", "x", "y"]],
            Links=[["Site A", "Site B", "loss_db", "extra_loss_db"], ["a", 7, 80.5], ["a", "c d", None, 3]],
        ),
    ],
    ids=range(6),
)
def test_whole_and_extra_losses(network, content):
    assert losses_db(network(SITES, content)) == [80.5, MODEL_DB + 3, np.inf]


@pytest.mark.parametrize(
    "text",
    ["from,to\na,7\n7,a", "a 7\n", "from,to\nA,7.0", "# pairs\nsource|target|kind\n7|a|radio", '[["a", 7]]'],
)
def test_listed_pairs_follow_the_model(network, text):
    assert losses_db(network(SITES, text)) == [MODEL_DB, np.inf, np.inf]


def test_both_directions_are_averaged_aloud(network):
    with warning(r"both directions are listed \(1 of 1 pairs\), their mean.*up to 4 dB"):
        scenario = network(SITES, "a,b,loss_db\na,7,80\n7,a,84", unlisted="model")
    assert losses_db(scenario) == [82, MODEL_DB, MODEL_DB + 15 * np.log10(2)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b,loss_db\na,7,NaN", {}, "line 2: NaN is read as no value"),
        ("a,b,rssi\na,7,-60", {}, "'rssi' not used"),
        ("a,b\na,7\na,a", {}, "line 3: both ends are one node"),
        ("a,b\na,7\na,gone", {"skip_missing": True}, "line 3: an end is not among the nodes"),
        ("a,b\na,7", {"unlisted": "model"}, "the table has no effect"),
    ],
)
def test_what_is_not_used_is_named(network, text, options, message):
    with warning(message):
        assert len(network(SITES, text, **options).start.losses) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\na,7\ncd,a", "line 3: no node has the id 'cd'; ids include 'c d'"),
        ("a,b,loss_db\na,7,-80", "line 2: loss_db is -80"),
        ("a,b,loss_db\na,7,high", "line 2: loss_db is 'high'"),
        ("a,b,loss\na,7,0.2", "share of packets"),
        ("a,b,loss_db\na,7,80\na,7,81", "line 3: this link has another loss on line 2"),
        ("a,b,loss_db,extra_loss_db\na,7,80,3", "line 2: both a whole loss and an extra"),
        ("a,b,loss_db,extra_loss_db\na,7,80,\n7,a,,3", "whole loss in one row"),
        ("a,7,80", "no links below the header|expected a header"),
        ("a,b\n", "no links"),
    ],
)
def test_refusals_name_the_cause(network, text, message):
    with pytest.raises(InputError, match=message):
        network(SITES, text)
