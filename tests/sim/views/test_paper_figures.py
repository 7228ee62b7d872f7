import csv


def test_the_shipped_study_makes_figures_3_to_11_and_opens_again(cli, tmp_path, no_workers):
    quick = "--runs 2 --time-limit 0.1 --protocol mndb --dwell 0.01"
    first = cli(f"--study paper {quick}")
    assert first.status == 0
    folder = tmp_path / "paper-study"
    for number in range(3, 12):
        assert (folder / f"figure-{number:02}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"figure-{number:02}.pdf").read_bytes().startswith(b"%PDF")
    with (folder / "runs.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["name"] == "mndb"]
    assert len(rows) == 2 * (5 + 2) + 7
    assert all(0 <= float(row["gap_low"]) <= float(row["gap_high"]) for row in rows)
    assert cli("--open paper-study/study.sqlite").out == first.out
