from concurrent.futures import ThreadPoolExecutor

import pytest

from derive.classroom.exams.manifest import Paper, RecordedProblem
from derive.classroom.marking.readings import (
    Reading,
    cut_out_path,
    editing_readings,
    load_readings,
    page_path,
    scanned_pages,
)
from derive.errors import Refusal

ENTRY = RecordedProblem("wheel", {}, {"diameter": {"value": 1}, "speed.A": {"value": 1}}, 10)
PAPERS = [Paper(f"{number:03}", "", (ENTRY,)) for number in range(1, 13)]


def test_readings_come_back_as_written_in_the_order_of_the_papers(tmp_path):
    written = {
        ("002", "1.diameter"): Reading("=1+1", "confirmed"),
        ("001", "1.speed.A"): Reading("", "review"),
        ("001", "1.diameter"): Reading("-0,5; 3", "accepted"),
    }
    assert load_readings(tmp_path, PAPERS) == {}
    with editing_readings(tmp_path, PAPERS) as readings:
        readings |= written
    assert load_readings(tmp_path, PAPERS) == written
    assert (tmp_path / "readings.csv").read_text(encoding="utf-8-sig").splitlines() == [
        "id,answer,read,state",
        '001,1.diameter,"-0,5; 3",accepted',
        "001,1.speed.A,,review",
        "002,1.diameter,'=1+1,confirmed",
    ]


def test_a_file_saved_by_a_spreadsheet_opens_and_keeps_the_teachers_column(tmp_path):
    (tmp_path / "readings.csv").write_bytes(
        "ID;answer;read;state;Nota\r\n1;1.diameter;0,4;Review;¿4?\r\n".encode("cp1252")
    )
    with editing_readings(tmp_path, PAPERS) as readings:
        assert readings["001", "1.diameter"].read == "0,4"
        readings["001", "1.diameter"] = Reading("0,9", "confirmed")
    assert load_readings(tmp_path, PAPERS) == {("001", "1.diameter"): Reading("0,9", "confirmed", (("Nota", "¿4?"),))}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("099,1.diameter,1,review", "row 2: “099”"),
        ("001,1.diametre,1,review", "1.diameter"),
        ("001,1.diameter,1,done", "accepted, review or confirmed"),
        ("001,1.diameter,0,4,review", "decimal comma"),
        ("001,1.diameter,1,review\n001,1.diameter,2,review", "row 3: an earlier row"),
    ],
)
def test_a_bad_row_is_named_and_the_file_is_let_be(tmp_path, rows, cause):
    (tmp_path / "readings.csv").write_text(text := f"id,answer,read,state\n{rows}\n")
    with pytest.raises(Refusal, match=rf"readings\.csv.*{cause}"), editing_readings(tmp_path, PAPERS) as readings:
        readings.clear()
    assert (tmp_path / "readings.csv").read_text() == text


def test_writers_at_the_same_time_lose_nothing(tmp_path):
    def confirm(paper):
        with editing_readings(tmp_path, PAPERS) as readings:
            readings[paper.id, "1.diameter"] = Reading(paper.id, "confirmed")

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(confirm, PAPERS))
    assert [reading.read for reading in load_readings(tmp_path, PAPERS).values()] == [paper.id for paper in PAPERS]


def test_pictures_have_names_that_any_system_tells_apart(tmp_path):
    paths = [cut_out_path(tmp_path, "001", name) for name in ("1.speed.A", "1.speed.a", "1.speed.a/../b")]
    assert len({path.name.lower() for path in paths}) == 3
    assert {path.parent for path in paths} == {tmp_path / "scans" / "001"}
    pages = [page_path(tmp_path, "001", *place) for place in ((2, 1), (2, 2), (10, 1))]
    pages[0].parent.mkdir(parents=True)
    for page in pages:
        page.touch()
    assert scanned_pages(tmp_path, "001") == pages
