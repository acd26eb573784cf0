"""The headings that Moodle, Canvas and registries put over students' IDs and names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

# Words that one registry writes and another leaves out.
_FILLERS = frozenset(("de", "del", "la", "el", "of", "the", "s", "a", "y", "and"))
_SAME = {
    **dict.fromkeys(("n", "no", "nr", "nro", "num", "numero"), "number"),
    **dict.fromkeys(("alumno", "alumna", "alumnos", "alumnado", "estudiante", "estudiantes", "students"), "student"),
    **{"apellidos": "apellido", "nombres": "nombre", "names": "name", "surnames": "surname", "cod": "codigo"},
}


def unaccented(text: str) -> str:
    """In lower case and without accents, which typists and registries add and drop."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def heading_key(text: str) -> str:
    """Lower case letters and digits, so that `Nº de matrícula` and `NUMERO_MATRICULA` are one heading."""
    plain = unaccented(text[:200])
    words = re.findall(r"[^\W_]+", re.sub(r"\b(\w)\.(?=\w\b)", r"\1", plain))
    return "".join(_SAME.get(word, word) for word in words if word not in _FILLERS)


def _keys(headings: str) -> tuple[str, ...]:
    return tuple(heading_key(heading) for heading in headings.split(","))


# The first of these that a student has decides their numbers, whichever ID is printed. The list must never change.
DRAWING_IDS = _keys(
    "id, student id, id number, student id number, student number, sis user id, sis id, número de id, id de estudiante,"
    "id de usuario de sis, id de usuario sis, número de estudiante, número de identificación, nia, niu, nip, niub, npa,"
    "matrícula, número de matrícula, expediente, número de expediente, legajo, padrón, carné, carnet, número de cuenta,"
    "número de control, boleta, código de alumno, código, student code, registration number, matriculation number,"
    "roll number, candidate number, dni, nif, nie, dni/nie, nif/nie, dni/pasaporte, nif/pasaporte, dni/nie/pasaporte,"
    "documento, número de documento, documento de identidad, cédula, rut, identificación, identificador, identifier,"
    "user id, sis login id, login id, login, netid, username, nombre de usuario, usuario, email, email address, mail,"
    "correo, correo electrónico, dirección de correo, dirección de correo electrónico, dirección email"
)
# A list that heads its names with one of these, and has none of the above, draws by the order of its rows. Likewise.
DRAWING_NAMES = _keys(
    "full name, student name, nombre completo, apellidos y nombre, nombre y apellidos, nombre del alumno,"
    "first name / last name, last name / first name, first name / surname, surname and name, name and surname,"
    "name, nombre, student, sortable name, participant, participante, first name, given name, forename, first,"
    "nombre de pila, primer nombre, middle name, segundo nombre, last name, surname, family name, last, apellidos,"
    "primer apellido, apellido 1, 1er apellido, apellido paterno, second surname, segundo apellido, apellido 2,"
    "2º apellido, apellido materno"
)
SIS_IDS = _keys("sis user id, sis id, id de usuario de sis, id de usuario sis")
EMAILS = _keys(
    "email, email address, mail, correo, correo electrónico, dirección de correo, dirección de correo electrónico,"
    "dirección email, email id, student email, correo institucional, e-mail-adresse, courriel, adresse de courriel,"
    "indirizzo email, endereço de email"
)
_LOGINS_AT = DRAWING_IDS.index(heading_key("user id"))
_REGISTRY_IDS = _keys(
    "org defined id, matrikelnr, matrikelnummer, matr. nr., id-nummer, matricola, numero di matricola, matricule,"
    "numéro étudiant, numéro d'étudiant, numéro d'identification, studentnummer, nr albumu, nr indeksu, öğrenci no,"
    "reg. no., register number, registration id, enrolment number, enrollment number, admission number, roll, usn,"
    "prn, hall ticket number, index number, matric number, university id, student registration number"
)
_LOGINS = _keys("account, benutzername, anmeldename, identifiant, id de inicio de sesión de sis, integration id")
NUMBERS = (*DRAWING_IDS[:_LOGINS_AT], *_REGISTRY_IDS)
# In order of preference: the registry's number, an identity document, a user name, an email address.
IDS = tuple(dict.fromkeys((*NUMBERS, *DRAWING_IDS[_LOGINS_AT:], *_LOGINS, *EMAILS)))
FULL_NAMES = _keys(
    "full name, student name, nombre completo, apellidos y nombre, nombre y apellidos, nombre del alumno,"
    "first name / last name, last name / first name, first name / surname, surname and name, name and surname,"
    "name, nombre, student, sortable name, participant, participante, name of the student, name of the candidate,"
    "candidate name, student full name, your name, apellidos y nombre del alumno, nome completo, nome e cognome,"
    "cognome e nome, nom et prénom, nom complet, nome, nom, naam, imię i nazwisko, adı soyadı, фио, 姓名, 氏名"
)
GIVEN_NAMES = _keys(
    "first name, given name, forename, first, nombre de pila, primer nombre, vorname, prénom, voornaam, imię, имя,"
    "adı, nombre, name, nome"
)
MIDDLE_NAMES = _keys("middle name, segundo nombre, отчество")
SURNAMES = _keys(
    "last name, surname, family name, last, apellidos, primer apellido, apellido 1, 1er apellido, apellido paterno,"
    "nachname, familienname, nom de famille, cognome, cognoms, sobrenome, apelido, achternaam, nazwisko, фамилия,"
    "soyadı"
)
SECOND_SURNAMES = _keys("second surname, segundo apellido, apellido 2, 2º apellido, apellido materno")
GROUPS = _keys("group, groups, grupo, grupos, section, sección, class, clase, batch, gruppe, groupe, gruppo, turma")
# Microsoft Forms has these, beside a column `ID` that only counts the responses.
_OF_A_FORM = _keys("start time, completion time, hora de inicio, hora de finalización")
OF_BRIGHTSPACE = _keys("org defined id, end-of-line indicator")
_KNOWN = frozenset((*IDS, *FULL_NAMES, *GIVEN_NAMES, *MIDDLE_NAMES, *SURNAMES, *SECOND_SURNAMES))
# Registries head columns of numbers with these, and parents name children so too.
_ALSO_NAMES = _keys("rut, nia, padrón")


def is_also_a_name(cell: str) -> bool:
    return heading_key(cell) in _ALSO_NAMES


def known_headings(cells: Sequence[str]) -> int:
    return sum(heading_key(cell) in _KNOWN for cell in cells if cell)


def columns_under(cells: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The columns that have one of the wanted headings, the preferred first."""
    keys = [heading_key(cell) for cell in cells]
    return sorted((column for column, key in enumerate(keys) if key in wanted), key=lambda c: wanted.index(keys[c]))


def id_columns(cells: Sequence[str]) -> list[int]:
    """The preferred first. A plain `ID` leads, but Canvas's is its own and not the registry's, and a form's is none."""
    columns = columns_under(cells, IDS)
    if is_of_a_form(cells):
        columns = [column for column in columns if heading_key(cells[column]) != "id"]
    registry = [] if "id" in cells else columns_under(cells, SIS_IDS)
    return list(dict.fromkeys((*registry, *columns)))


def name_columns(cells: Sequence[str]) -> list[int]:
    """The columns that make up a name, in the order in which it is said."""
    parts = (GIVEN_NAMES, MIDDLE_NAMES, SURNAMES, SECOND_SURNAMES)
    given, middle, surname, second = (columns_under(cells, part)[:1] for part in parts)
    # Beside a column of given names, a plain `Name` is the surname in German and French.
    if given and not surname and heading_key(cells[given[0]]) in ("vorname", "prenom"):
        surname = columns_under(cells, ("name", "nom"))[:1]
    if given and surname:
        return given + middle + surname + second
    return columns_under(cells, FULL_NAMES)[:1] or given + middle + surname + second


def is_of_a_form(cells: Sequence[str]) -> bool:
    return len(columns_under(cells, _OF_A_FORM)) > 1 and "id" not in cells


def is_of_participants(cells: Sequence[str]) -> bool:
    """Whether this is Moodle's list of participants, which has the teachers too."""
    return len(cells) > 3 and heading_key(cells[-1]) in ("groups", "grupos") and bool(columns_under(cells, EMAILS))
