"""What a model makes of some data, short of solving: which fields it reads, and which quantities it declares."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from derive.errors import Refusal
from derive.models.model import Model
from derive.planner.data import Field
from derive.planner.result import Result, frozen
from derive.planner.sheet import Sheet
from derive.planner.short_names import FullNames, ShortName
from derive.planner.state import SolverState
from derive.relations.quantity import Quantity


class Survey(Sheet):
    """A sheet that reads on past a bad value, so that the form still knows the fields that follow it.

    `names` has the quantity that each path gives, and `faults` what is wrong at a path.
    """

    def __init__(self, model: Model, given: Mapping[str, Any], find: tuple[str, ...], decimal: str) -> None:
        spelling = FullNames(given, find)
        with suppress(Refusal):
            while short := self._build(model, SolverState(model.catalogue, spelling.given, spelling.find, decimal)):
                spelling.spell_out(short.name, short.forms)

    def _build(self, model: Model, state: SolverState) -> ShortName | None:
        """From a clean sheet, as far as the first name that has to be spelt out."""
        super().__init__(state)
        self.names: dict[str, str] = {}
        self.faults: dict[str, Refusal] = {}
        try:
            model.build(self)
        except ShortName as short:
            return short
        except (LookupError, TypeError, ArithmeticError):
            if not self.faults:  # A model may well stumble over a value that was passed by, but over nothing else.
                raise
        return None

    def new(
        self,
        name: str,
        like: str,
        index: str | int = "",
        source: Field | None = None,
        inner: bool = False,
        fill: Mapping[str, Any] | None = None,
        **changes: Any,
    ) -> str:
        path = name if source is None else source.path
        if source is not None or not inner:
            self.names.setdefault(path, name)
        try:
            return super().new(name, like, index, source, inner, fill, **changes)
        except Refusal as refusal:
            self.faults[path] = refusal
            return name

    def so_far(self) -> Result:
        return frozen(self._state)

    def quantity_at(self, path: str) -> Quantity | None:
        return self.quantities.get(self.names.get(path, ""))

    def keys_under(self, path: str) -> list[str]:
        """The keys that the model looked for in the table at this path."""
        below = (each.removeprefix(f"{path}.") for each in self.data.reader.offered if each.startswith(f"{path}."))
        return [key for key in below if "." not in key]
