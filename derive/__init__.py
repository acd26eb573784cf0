"""Worked solutions and exam variants for the dynamics of machines. The public API is `__all__`, and nothing else."""

# Nothing is imported here, not even `typing`: the command line cannot yet catch a Ctrl-C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from derive.api import Answer, Solution, laws, solve, solve_file
    from derive.errors import Refusal

__all__ = ["Answer", "Refusal", "Solution", "laws", "solve", "solve_file"]


def __getattr__(name: str) -> object:
    """The engine is imported when it is first used, which keeps `derive --help` quick."""
    if name not in __all__:
        raise AttributeError(f"module 'derive' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("derive.errors" if name == "Refusal" else "derive.api"), name)


def __dir__() -> list[str]:
    return __all__
