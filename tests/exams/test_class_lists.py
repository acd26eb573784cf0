"""Whom a class list names, under which IDs and with which numbers, from run to run and in marking."""

import json
import shutil
from pathlib import Path

import pytest

from derive.classroom.rosters.roster import roster_from
from derive.classroom.tables.files import TableHints
from derive.errors import Refusal
from tests.exams.desk import HERE, desk, exam, run, students, written  # noqa: F401

CANVAS = [("00417", "Núñez Gil, Ana", 108), ("00588", "O'Brien, Liam", 86)]
MOODLE = [
    ("00417", "Ana Núñez Gil", 106),
    ("00588", "Liam O'Brien", 42),
    ("noa@example.invalid", "Noa Álvarez Paz", 52),
]


def papers(folder="out"):
    """Each student's ID, name, and speed in rpm."""
    speeds = (int(each["problems"][0]["problem"]["given"]["speed"].split()[0]) for each in students(folder))
    return [(each["id"], each["name"], speed) for each, speed in zip(students(folder), speeds, strict=True)]


def as_first_released():
    """Strips the manifest of the keys that the first release did not write."""
    manifest = json.loads(Path("out/manifest.json").read_bytes())
    manifest["students"] = [{key: each[key] for key in ("id", "name", "problems")} for each in manifest["students"]]
    written("out/manifest.json", json.dumps(manifest))


def marks(table, *options):
    name = table if table.endswith(".csv") else written("answers.csv", table)
    result = run("grade", "out", name, "--json", "--format", "tex", *options)
    lines = map(json.loads, result.stdout.splitlines())
    return {line["id"]: line["points"] for line in lines if not line["absent"]}, result.stderr


def heights():
    return [f"{each['problems'][0]['answers']['height']['value']:.1f}" for each in students()]


@pytest.mark.parametrize(
    ("roster", "expected", "said"),
    [
        ("india", [("21ME001", "Asha Rao", 70), ("21ME002", "Vikram Singh", 120)], "“Name of the Student”"),
        ("roster-cp1251", [("1", "Анна Иванова", 100), ("2", "Борис Петров", 62)], "read as cp1251"),
        ("roster-macroman", [("1", "Ana Núñez", 100), ("2", "Zoë Müller", 62)], "read as mac_roman"),
        ("colon", [("ME:101", "", 90), ("ME102", "", 62), ("ME103", "", 88)], "3 students, from ME:101 to ME103"),
        ("roster-canvas", [("730000001", "Reed, Ana", 50), ("730000002", "Okoro, Ben", 88)], "“SIS User ID”"),
        ("roster-brightspace", [("01400001", "Ana Reed", 118), ("01400002", "Ben Okoro", 82)], "“OrgDefinedId”"),
        ("roster-matrikelnr", [("01501090", "Ana Reed", 42), ("09901071", "Ben Okoro", 72)], "“Matrikelnr”"),
        ("canvas", CANVAS, "“Student, Test” (row 6)"),
        ("canvas-es", CANVAS, "“prueba, Estudiante de” (row 5)"),
        ("grades-en", MOODLE, "“ID number” and “Email address”"),
        ("grades-es", MOODLE, "“Nombre” and “Apellido(s)”"),
    ],
)
def test_the_registry_s_id_is_printed_and_the_numbers_are_the_first_release_s(roster, expected, said):
    assert said in exam("--roster", f"{roster}.csv")
    assert papers() == expected
    assert expected[-1][0].split("@")[0] in Path(f"out/papers/{expected[-1][0]}.tex").read_text(encoding="utf-8")
    before = students()
    exam("--roster", f"{roster}.csv")
    exam()
    assert students() == before


def test_the_manifest_keeps_the_roster_s_own_columns():
    exam("--roster", "canvas.csv")
    ana = students()[0]
    assert (ana["ids"], ana["group"]) == (["00417", "5121", "anunez"], "Sec A")
    assert list(ana["roster"]) == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    exam("--roster", "grades-es.csv")
    ana = students()[0]
    assert (ana["email"], ana["roster"]["Número de ID"], ana["roster"]["ID"]) == (
        "ana@example.invalid",
        "00417",
        "5121",
    )
    assert papers()[0][2] == 108


def test_a_list_saved_again_without_its_zeros_is_the_same_class():
    exam("--roster", "roster.csv")
    assert "0 new" in exam("--roster", "roster-resaved.csv")
    assert papers() == [("00417", "Ana Gil", 106), ("00588", "Liam J. Brown", 42), ("00600", "Noa Paz", 56)]
    assert students()[1]["roster"] == {"id": "00588", "name": "Liam J. Brown", "group": "B"}


def test_a_corrected_email_replaces_the_old_one():
    for address in ("ana@x.se", "ana@x.es"):
        exam("--roster", written("class.csv", f"id,name,email\n7,Ana,{address}"))
    assert students()[0]["ids"] == ["7", "ana@x.es"]


def test_a_folder_of_the_first_release_keeps_its_ids_and_learns_the_others():
    shutil.copytree(HERE / "first-release", "out")
    exam("--roster", "roster-canvas.csv")
    assert papers() == [("4411", "Reed, Ana", 50), ("4412", "Okoro, Ben", 88)]
    assert {path.stem for path in Path("out/papers").iterdir()} == {"4411", "4412"}
    assert marks("SIS User ID,1.height\n730000002,115.5")[0] == {"4412": 10}


@pytest.mark.parametrize(
    ("first", "later"),
    [
        ("name\nAna Reed\nBen Okoro", "roster-matrikelnr.csv"),
        ("id,name\n#areed,Ana Reed\n#bokoro,Ben Okoro", "roster-brightspace.csv"),
        ("id,name\n1,Àííà Èâàíîâà\n2,Áîðèñ Ïåòðîâ", "roster-cp1251.csv"),
        ("name\nReed\nOkoro", "german.csv"),
    ],
)
def test_a_list_that_the_first_release_read_otherwise_is_still_the_same_class(first, later):
    written("german.csv", "Matrikelnr;Name;Vorname\n1501090;Reed;Ana\n9901071;Okoro;Ben")
    exam("--roster", written("first.csv", first))
    as_first_released()
    before = [(id, speed) for id, _, speed in papers()]
    for _ in range(2):
        assert "0 new" in exam("--roster", later)
        assert [(id, speed) for id, _, speed in papers()] == before


@pytest.mark.parametrize("header", ["Matrikelnr", "ID,Student ID"])
def test_a_late_student_at_the_top_of_a_list_that_draws_by_order_moves_nobody(header):
    def roster(*rows):
        lines = (f"{at}," * ("," in header) + row for at, row in enumerate(rows, 1))
        return written("class.csv", "\n".join((f"{header},Name", *lines)))

    exam("--roster", roster("7301,Ana Gil", "7302,Eva Gil"))
    before = papers()
    exam("--roster", roster("7300,Noa Gil", "7301,Ana Gil", "7302,Eva Gil"))
    assert papers()[1:] == before and papers()[0][0] == "7300" and len({each[2] for each in papers()}) == 3


def test_a_header_in_an_unknown_language_is_refused_until_it_is_settled():
    with pytest.raises(Refusal, match="row 1: “Ism Familiya” could be a header or a student"):
        exam("--roster", "roster-foreign-header.csv")
    exam("--roster", "roster-foreign-header.csv", "--name-column", "Ism", "--name-column", "familiya")
    assert [name for _, name, _ in papers()] == ["Nodira Aliyeva", "Bek Usmonov"]
    exam("--roster", written("bare.csv", "Gil;Ana\nPaz;Eva"), "--header-row", "0", out="bare")
    assert [name for _, name, _ in papers("bare")] == ["Gil, Ana", "Paz, Eva"]


def test_an_option_settles_the_id_and_leaves_the_numbers():
    exam("--roster", "roster-canvas.csv", "--id-column", "D")
    assert papers() == [("areed", "Reed, Ana", 50), ("bokoro", "Okoro, Ben", 88)]


def test_a_wrong_encoding_can_be_put_right_in_the_same_folder():
    exam("--roster", "roster-cp1251.csv", "--encoding", "cp1253")
    assert "encoding" not in exam("--roster", "roster-cp1251.csv", "--encoding", "windows-1251")
    assert [name for _, name, _ in papers()] == ["Анна Иванова", "Борис Петров"]


@pytest.mark.parametrize(
    ("encoding", "name", "is_sure"),
    [
        *(("cp1252", name, True) for name in ("José Núñez", "Mª Ángeles D’Souza", "João Gonçalves", "ZOË MÜLLER")),
        *(("cp1250", name, False) for name in ("Michał Nowak", "Jiří Dvořák", "Ana Kovačić", "Ştefan Pop")),
        *(("mac_roman", name, False) for name in ("Ángel Gil", "Óscar Gil", "José Pérez")),
        ("cp1252", "Søren Åberg", False),
        ("cp1254", "Çağla Yılmaz", False),
        ("cp1253", "Μαρία Γεωργίου", False),
        ("cp850", "José Núñez", False),
    ],
)
def test_an_encoding_is_found_and_a_guess_is_owned_up_to(encoding, name, is_sure):
    roster = roster_from(f"id;name\n1;{name}".encode(encoding))
    assert (roster[0].name, not roster.warnings) == (name, is_sure)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id;Nimi\n1;Aino\n2;Eino", "Perhaps “Nimi”"),
        ("Sicil;Name\n20011;Ali\n20012;Ece", "“Sicil” looks like IDs"),
        ("Jina\nAmani Juma", "“Jina”, was taken for a student"),
        ((HERE / "lists/participants-en.csv").read_text(encoding="utf-8"), "includes the teachers"),
    ],
)
def test_a_doubtful_column_or_row_gets_a_warning(text, words):
    assert words in roster_from(text.encode()).warnings[0].text("en")


@pytest.mark.parametrize(
    ("hints", "words"),
    [
        (TableHints(id_column="idd"), "no column “idd”. Did you mean “id”"),
        (TableHints(id_column="note"), "columns 2 and 3 are all headed"),
        (TableHints(encoding="latin-99"), "no encoding “latin-99”"),
        (TableHints(encoding="ascii"), "not in the encoding ascii"),
        (TableHints(header_row=9), "row 9 is empty"),
    ],
)
def test_a_wrong_option_is_refused(hints, words):
    with pytest.raises(Refusal, match=words):
        roster_from("id,note,note\n1,é,b".encode(), hints)


def test_canvas_s_own_rows_are_known_in_any_language():
    text = f"Student,ID,SIS User ID,SIS Login ID,Section\nMögliche Punkte\nAna,1,7301,ar,A\nTest,9,,{'6c1e' * 10},A"
    assert [each.id for each in roster_from(text.encode())] == ["7301"]


@pytest.mark.parametrize("column", ["id", "ID", "Username", "Your number, please"])
@pytest.mark.parametrize("ids", [("00417", "588"), ("5121", "5188"), ("ANUNEZ", "00588")])
def test_any_of_a_student_s_ids_is_accepted_in_marking(column, ids):
    exam("--roster", "canvas.csv")
    rows = "".join(f"\n{id};{height}" for id, height in zip(ids, heights(), strict=True))
    points, messages = marks(f"{column};1.height{rows}")
    assert points == {"00417": 10, "00588": 10} and f"matched by the column “{column}”" in messages


def test_a_form_s_count_of_responses_is_nobody_s_id():
    exam("--variants", "3")
    points, messages = marks("forms-answers.csv")
    assert points == {"001": 10, "002": 10, "003": 10} and "“Student ID number”" in messages
    text = Path("forms-answers.csv").read_text(encoding="utf-8")
    assert marks(text.replace("Student ID number", "Number on your paper"))[0] == points
    with pytest.raises(Refusal, match="row 3: no paper of this exam has the ID “011”"):
        marks(text.replace(",001,", ",011,"))
    with pytest.raises(Refusal, match="no ID"):
        marks(text.replace(",001,", ",,"))


def test_two_columns_that_disagree_are_refused_unless_the_names_or_an_option_decide():
    exam("--roster", written("class.csv", "id,name\n1,Ana\n2,Eva"))
    ana, eva = heights()
    table = f"ID,Student ID,Name,1.height\n1,2,,{eva}\n2,1,,{ana}"
    with pytest.raises(Refusal, match="row 2: the columns “ID” and “Student ID” name different students"):
        marks(table)
    assert marks(table, "--id-column", "Student ID")[0] == {"1": 10, "2": 10}
    assert marks(table.replace("2,,", "2,Eva,").replace("1,,", "1,Ana,"))[0] == {"1": 10, "2": 10}


def test_a_lone_column_that_may_count_the_rows_gets_a_warning():
    exam("--variants", "2")
    assert "may only be counting" in marks("ID,1.height\n1,5\n2,5")[1]
    assert "may only be counting" not in marks("id,1.height\n1,5\n2,5")[1]


def test_a_count_of_the_rows_gives_way_to_the_names_and_never_outvotes_a_column_of_ids():
    exam("--roster", written("class.csv", "id,name\n1,Ana\n2,Eva\n3,Noa"))
    ana, eva, _ = heights()
    assert marks(f"ID,Name,1.height\n1,Eva,{eva}\n2,Ana,{ana}")[0] == {"1": 10, "2": 10}
    with pytest.raises(Refusal, match="name different students"):
        marks("ID,Student ID,1.height\n1,3,5\n2,77,5\n3,88,5")


def test_a_mistyped_id_goes_by_the_email_beside_it_with_a_warning():
    exam("--roster", "grades-en.csv")
    ana, liam, _ = heights()
    points, messages = marks(f"Email,Student ID,1.height\nana@example.invalid,471,{ana}\n,588,{liam}")
    assert points == {"00417": 10, "00588": 10} and "no paper has the ID “471”" in messages


def test_marking_takes_an_encoding():
    exam("--roster", "roster-cp1251.csv")
    written("typed.csv", f"name;1.height\nАнна Иванова;{heights()[0]}".encode("koi8_r"))
    assert marks("typed.csv", "--encoding", "koi8-r")[0] == {"1": 10}


def test_a_second_exam_with_the_same_data_gets_a_warning():
    assert "same data" not in exam("--roster", "roster.csv", out="homework")
    warning = "the exam in homework has the same seed (0), and has already given these students the same data"
    assert f"{warning} for problem 1 (papers affected: 3)" in exam("--roster", "roster.csv", out="resit")
    assert "same data" not in exam("--roster", "roster.csv", "--seed", "1", "--fresh", out="resit")
    assert "same data" not in exam("--roster", "roster.csv", "--fresh", out="homework")
    assert "same data" not in exam("--roster", "india.csv", out="others")
    assert "the exam in resit has the same seed (1)" in exam("--roster", "roster.csv", "--seed", "1", out="third")


def test_an_exercise_without_draws_is_no_repeat():
    written("watt.toml", 'model = "governor.pendulum"\nfind = ["height"]\n[given]\nkind = "watt"\nspeed = "60 rpm"')
    exam(out="homework")
    assert "same data" not in exam(out="resit")
