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


# In order of preference: a plain `id` is how a teacher settles which column is meant.
IDS = _keys(
    "id, student id, id number, student id number, student number, sis user id, sis id, número de id, id de estudiante,"
    "id de usuario de sis, id de usuario sis, número de estudiante, número de identificación, nia, niu, nip, niub, npa,"
    "matrícula, número de matrícula, expediente, número de expediente, legajo, padrón, carné, carnet, número de cuenta,"
    "número de control, boleta, código de alumno, código, student code, registration number, matriculation number,"
    "roll number, candidate number, dni, nif, nie, dni/nie, nif/nie, dni/pasaporte, nif/pasaporte, dni/nie/pasaporte,"
    "documento, número de documento, documento de identidad, cédula, rut, identificación, identificador, identifier,"
    "user id, sis login id, login id, login, netid, username, nombre de usuario, usuario, email, email address, mail,"
    "correo, correo electrónico, dirección de correo, dirección de correo electrónico, dirección email"
)
FULL_NAMES = _keys(
    "full name, student name, nombre completo, apellidos y nombre, nombre y apellidos, nombre del alumno,"
    "first name / last name, last name / first name, first name / surname, surname and name, name and surname,"
    "name, nombre, student, sortable name, participant, participante"
)
GIVEN_NAMES = _keys("first name, given name, forename, first, nombre de pila, primer nombre, nombre, name")
MIDDLE_NAMES = _keys("middle name, segundo nombre")
SURNAMES = _keys(
    "last name, surname, family name, last, apellidos, primer apellido, apellido 1, 1er apellido, apellido paterno"
)
SECOND_SURNAMES = _keys("second surname, segundo apellido, apellido 2, 2º apellido, apellido materno")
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


def id_column(cells: Sequence[str]) -> int | None:
    return next(iter(columns_under(cells, IDS)), None)
