from sim.views.framing import framed


def result_of(xs_m):
    return {"nodes": [{"x_m": x_m, "y_m": 0} for x_m in xs_m]}


def test_distant_nodes_are_left_out_of_the_frame_and_mentioned():
    positions_m, remark = framed(result_of([*range(30), 5000, -9000]))
    assert (len(positions_m), "2 distant nodes" in remark) == (30, True)


def test_an_even_or_small_layout_is_framed_whole():
    for xs_m in range(30), [0, 1, 2, 3, 4, 5000], [0] * 29 + [5]:
        positions_m, remark = framed(result_of(xs_m))
        assert (len(positions_m), remark) == (len(xs_m), "")
