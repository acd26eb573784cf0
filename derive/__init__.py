"""Worked solutions and exam variants for the dynamics of machines. The public API is `__all__`, and nothing else."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from derive.errors import Refusal

if TYPE_CHECKING:
    from derive.api import Answer, Solution, solve, solve_file

__all__ = ["Answer", "Refusal", "Solution", "solve", "solve_file"]


def __getattr__(name: str) -> Any:
    """The engine is imported when it is first used, which keeps `derive --help` quick."""
    if name not in __all__:
        raise AttributeError(f"module 'derive' has no attribute {name!r}")
    from derive import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
