"""Class lists as they are exported and typed, and tables that go out and come back."""

import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from derive.classroom.rosters import roster
from derive.classroom.rosters.identity import loose_id
from derive.classroom.rosters.roster import file_name, numbered, read_roster, roster_from
from derive.classroom.tables import files as tables
from derive.classroom.tables import workbooks
from derive.classroom.tables.files import UnguardedCell, csv_bytes, table_from, xlsx_bytes
from derive.errors import Refusal

CLASS = [("007", "Ana Núñez"), ("0120", "José O'Brien")]


def students(data):
    return [(each.id, each.name) for each in roster_from(data.encode() if isinstance(data, str) else data)]


def refusal(data):
    with pytest.raises(Refusal) as caught:
        students(data)
    assert caught.value.message("es") != caught.value.message("en")
    return str(caught.value)


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_delimiters_and_line_endings(encoding, delimiter, ending):
    lines = ["Máquinas, grupo A; curso 2026", "", "ID|Nombre", "007|Ana Núñez", "|", "0120|José O'Brien", ""]
    assert students(ending.join(lines).replace("|", delimiter).encode(encoding)) == CLASS


@pytest.mark.parametrize(
    "text",
    [
        "First name,Last name,ID number,Email address\nAna,Núñez,007,a@x.es\nJosé,O'Brien,0120,j@x.es",
        'Nombre,Apellido(s),"Número de ID",Institución\nAna,Núñez,007,U\nJosé,O\'Brien,0120,U',
        "Nº;D.N.I.;APELLIDOS;NOMBRE\n1;007;Núñez;Ana\n2;0120;O'Brien;José\nTotal alumnos: 2",
        "Nº de matrícula;Alumno/a;Nota\n007;Ana Núñez;7,5\n0120;José O'Brien;8,25",
        'student_id , full_name\n 007 , "Ana Núñez"\n0120 ,José\u00a0 O\'Brien',
        "sep=;\nid;name\n=\"007\";Ana Nu\u0301n\u0303ez\n'0120;José O'Brien",
        "Código:;4711\n\nNIA;Nombre\n007;Ana Núñez\n\nNIA;Nombre\n0120;José O'Brien\nImpreso el 3 de mayo",
        "id,name\n---,-----\n007,Ana Núñez\n0120,José O'Brien\n========",
        "007,Ana Núñez\n0120,José O'Brien",
        "Ana Núñez\t007\nJosé O'Brien\t0120",
        'id,name,\n007,Ana Núñez,repeats the course\n0120,"José\nO\'Brien",',
    ],
)
def test_layouts(text):
    assert students(text) == CLASS


def test_canvas_gradebook():
    text = (
        "Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (871)\n,,,,,Manual Posting\n    Points Possible,,,,,10.00\n"
        '"Núñez, Ana",5511,007,anunez,A,9.00\n"Student, Test",5999,,9f1c,A,\n'
    )
    assert students(text) == [("007", "Núñez, Ana")]


def test_commas_within_names():
    assert students("Apellidos, Nombre;DNI\nNúñez, Ana;007\nGil, Eva;008") == [
        ("007", "Núñez, Ana"),
        ("008", "Gil, Eva"),
    ]
    assert students("NIU;Apellido 1;Apellido 2;Nombre\n1;Núñez;Gil;Ana") == [("1", "Ana Núñez Gil")]


def test_a_student_without_an_id_number_goes_by_email():
    text = "First name,Surname,ID number,Email address\nAna,Gil,007,a@x.es\nEva,Paz,,e@x.es"
    assert students(text) == [("007", "Ana Gil"), ("e@x.es", "Eva Paz")]


@pytest.mark.parametrize("header", ["", "Name\n", "Grupo A\n\nALUMNOS\n"])
@pytest.mark.parametrize("names", [["Ana Gil", "李明"], ["Gil, Ana", "Paz, Eva"], ["Gil, Ana", "Eva"], ["=1+1", "Eva"]])
def test_plain_list_of_names(header, names):
    assert students(header + "\n".join(names)) == [("", name) for name in names]


def test_plain_list_of_ids():
    assert students("007\nB-12\n") == [("007", ""), ("B-12", "")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,name\na1,Ana\n\n2,Eva\nA1,Luis", "rows 2 and 5: the ID “a1” is repeated"),
        ("Ana Gil\nEva Paz\nAna Gil", "rows 1 and 3: the name “Ana Gil” is repeated"),
        ("id,name\n1,Ana\n,Eva", "row 3: there is a name but no ID"),
        ("id,name\n1,Gil, Ana\n2,Eva", "row 2: there are more cells than headings"),
        ("id,name,id\n1,Ana,2", "row 1: two different columns are headed “id”"),
        ('id,name\n1,"Ana\n2,Eva\n3,"Luis"', "row 2: a quotation mark"),
        ('id,name\n1,Ana\n2,"Eva', "row 3: a quotation mark"),
        ("id;name\n1,23457E+11;Ana", "row 2: a spreadsheet has rounded the ID"),
        ("1,007,Ana\n2,008,Eva", "row 1: no heading says"),
        ("Kürzel;Person\n007;Ana\n008;Eva", "row 1: “Kürzel Person” could be a title, a header or a student"),
        ("Grupo A\n\nAna\nEva", "row 1: “Grupo A” could be"),
        ("Curso 2026/27\nAna\nEva", "row 1: “Curso 2026/27” could be"),
        ("id,name\n", "no students"),
        ("", "no students"),
        (f"id,name\n{'7' * (roster.LONGEST_ID + 1)},Ana", "row 2: the ID is longer"),
        (f"id,name\n7,{'a' * (roster.LONGEST_NAME + 1)}", "row 2: the name is longer"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "neither CSV nor"),
        (b"PK\x03\x04 cut short", "neither CSV nor"),
        ("<html><table><tr><td>Ana", "neither CSV nor"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refusals_name_the_rows(text, expected):
    assert expected in refusal(text)


def test_a_refusal_names_the_file(tmp_path):
    path = tmp_path / "class.csv"
    with pytest.raises(Refusal, match=r"class\.csv: there is no such file"):
        read_roster(path)
    path.write_text("id\n1\n1")
    with pytest.raises(Refusal, match=r"class\.csv: rows 2 and 3"):
        read_roster(path)


def test_workbook():
    book = workbook(Notes=[["Exported on Monday"]], Class=[["Group A"], [], ["ID", "Name"], [7, "Ana Núñez"]])
    book["Class"]["A4"].number_format = "000"
    book["Class"].append(["0120", "José O'Brien"])
    book["Class"].append([12345678901.0, "Eva"])
    found = roster_from(saved(book))
    assert [(each.id, each.name) for each in found] == [*CLASS, ("12345678901", "Eva")]
    assert [each.row for each in found] == [4, 5, 6]


def test_two_sheets_of_students():
    book = workbook(A=[["id"], [1]], B=[["id"], [2]])
    assert "“A” and “B”" in refusal(saved(book))
    book["B"].sheet_state = "hidden"
    assert students(saved(book)) == [("1", "")]


def test_limits():
    most = roster.MOST_STUDENTS
    assert len(students("id\n" + "\n".join(map(str, range(most))))) == len(numbered(most)) == most
    assert f"limit of {most}" in refusal("id\n" + "\n".join(map(str, range(most + 1))))
    assert f"limit of {tables.MOST_ROWS} rows" in refusal("a\n" * (tables.MOST_ROWS + 1))
    assert f"{tables.MOST_COLUMNS} columns" in refusal("a," * (tables.MOST_COLUMNS + 1))
    assert f"{tables.MOST_CELLS} cells" in refusal("a," * 1000 + "\n" + "a\n" * (tables.MOST_CELLS // 1000))
    assert "limit of 20 MB" in refusal(b"a" * (tables.LARGEST_TABLE + 1))
    for count in (0, most + 1):
        with pytest.raises(Refusal, match=f"between 1 and {most}"):
            numbered(count)


def test_a_workbook_that_unpacks_past_the_limit(monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 1000)
    assert "larger than the limit" in refusal(saved(workbook(A=[["id"], [1]])))


@given(st.binary(max_size=60) | st.text(',;\t"\n\r =id0name', max_size=60).map(str.encode))
def test_any_bytes_give_students_or_a_refusal(data):
    try:
        assert roster_from(data)
    except Refusal as refused:
        assert refused.kind == "invalid"


@pytest.mark.parametrize("write", [csv_bytes, xlsx_bytes])
def test_text_comes_back_as_it_went(write):
    names = ["=1+1", "+34", "-x", "@a", 'Gil, "Ana"; & <b>', "李明", "#N/A"]
    rows = [["id", "name", "x"], *([f"00{n}", name, UnguardedCell("-1.5")] for n, name in enumerate(names))]
    assert [list(row.cells) for row in table_from(write(rows))] == rows


def test_no_cell_is_a_formula():
    rows = [["name", "x"], ["=1+1", UnguardedCell("-1.5")]]
    assert csv_bytes(rows) == b"\xef\xbb\xbfname,x\r\n'=1+1,-1.5\r\n"
    name, number = load_workbook(io.BytesIO(xlsx_bytes(rows, "a/b"))).active[2]
    assert (name.data_type, name.value, number.value) == ("s", "=1+1", -1.5)


def test_a_workbook_holds_no_date_of_its_making():
    with zipfile.ZipFile(io.BytesIO(xlsx_bytes([["id"]]))) as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
        assert archive.read("docProps/core.xml").count(b">1980-") == 2


def test_file_names_stay_in_their_folder_and_apart():
    ids = ["../x", "..", ".", "/etc/x", "a\\b", "a/b", "a_b", "C:x", "CON", "nul.txt", "x.", "-rf", "李" * 100, "a b"]
    names = [file_name(id) for id in ids]
    assert len(set(names)) == len(ids)
    for name in names:
        assert not set(name) & set('/\\:*?"<>| ') and name[0] not in ".-" and len(name.encode()) < 200
        assert name.split(".")[0].lower() not in ("con", "nul")
    assert [file_name(id) for id in ("007", "a.gil@x.es", "Ñ-12")] == ["007", "a.gil@x.es", "Ñ-12"]


@pytest.mark.parametrize("name", ["Rut", "Nia", "Padrón"])
def test_a_student_who_is_called_like_a_heading(name):
    assert students(f"11,Ana,Gil\n12,{name},Paz\n13,Eva,Sanz") == [
        ("11", "Ana, Gil"),
        ("12", f"{name}, Paz"),
        ("13", "Eva, Sanz"),
    ]
    assert students(f"Ana\n{name}\nEva") == [("", "Ana"), ("", name), ("", "Eva")]
    assert students(f"{name}\n11\n12") == [("11", ""), ("12", "")]


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (0.285, '0.000 "kN·m"', "0.285 kN·m"),
        (343, '0" mm"', "343 mm"),
        (343, r"#,##0\ \m\m;\-#,##0\ \m\m", "343 mm"),
        (1.5, 'General"%"', "1.5 %"),
        (12, '0"A"', "12"),
        (12, '0 "students"', "12"),
        (2500, '0.0, "kN"', "2500"),
    ],
)
def test_a_cell_keeps_the_unit_that_its_format_shows(value, style, text):
    book = Workbook()
    book.active.cell(1, 1, value).number_format = style
    assert table_from(saved(book))[0].cells == (text,)


def test_a_subheading_or_a_stand_in_for_an_id_is_named():
    lines = ["Roll No,Name", "Batch 1,", "11,Ann Lee", "12,Bob Ray", "#N/A,Cy Young", "14,Di Fox"]
    (warning,) = roster_from("\n".join(lines).encode()).warnings
    assert "“Batch 1” (row 2) and “#N/A” (row 5)" in warning.text("en")
    for text in ("id,name\nalee,Ann Lee\nbray2,Bob Ray\ncyoung,Cy Young", "username,name\nalee,Ann Lee\nb2,Bob Ray"):
        assert not roster_from(text.encode()).warnings


def test_an_id_is_the_same_with_its_thousands_parted():
    for one, other in (("40.123.456", "40123456"), ("20.123.456-K", "20123456-k"), ("1,001", "01001")):
        assert loose_id(one) == loose_id(other)
    assert loose_id("12.000") != loose_id("12") == loose_id("12.0")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Roll No,Name,,,\n1,Ann Lee,,3,Cy Young\n2,Bob Ray,,,", "under “4” and “5” looks like a second list"),
        ("ID,Name,ID.1,Name.1\n21M1,Ann Lee,21M3,Cy Young", "under “ID.1” and “Name.1” looks like a second list"),
        ("Name,Name 2\nAnn Lee,Cy Young\nBob Ray,Di Fox", "under “Name 2” looks like a second list"),
        ("Name\nAnn Lee\n#REF!\nBob Ray", "“#REF!” (row 3)"),
        ("Roll No,Name,Phone,Father's Name\n1,Amit Roy,9876543210,Dev Roy", ""),
        ("id,name,\n1,Ann Lee,repeating\n2,Bob Ray,", ""),
    ],
)
def test_a_list_beside_the_first_or_a_failed_look_up_is_named(text, said):
    warnings = [warning.text("en") for warning in roster_from(text.encode()).warnings]
    assert len(warnings) == bool(said)
    assert said in "".join(warnings)
