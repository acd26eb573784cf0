"""`derive solve`."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from derive.cli.options import deliver, detail_option, engine_option, language_option, output_option, say, tell
from derive.errors import Refusal, invalid

if TYPE_CHECKING:
    from derive.problems.solving import SolvedProblem
    from derive.solution.parts import Detail


@click.command("solve")
@click.argument("arguments", nargs=-1, required=True, metavar="FILE... | MODEL NAME=VALUE...")
@click.option("--find", multiple=True, metavar="A,B", help="What to find. Without it, all that follows.")
@click.option("--in", "letters", multiple=True, metavar="A,B", help="Answer with a formula in these quantities.")
@click.option("--maximise", "--maximize", metavar="NAME", help="Fix one unknown so that this quantity is greatest.")
@click.option("--minimise", "--minimize", metavar="NAME", help="Fix one unknown so that this quantity is least.")
@click.option("--seed", default=0, help="Which variant of an exercise to draw.")
@language_option
@output_option
@click.option("--figure", metavar="NAME", help="With -o NAME.svg or NAME.png, write only this figure.")
@engine_option
@detail_option
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each problem.")
def command(
    arguments: tuple[str, ...],
    find: tuple[str, ...],
    letters: tuple[str, ...],
    maximise: str | None,
    minimise: str | None,
    seed: int,
    language: str | None,
    output: Path | None,
    figure: str | None,
    engine: str,
    detail: Detail,
    as_json: bool,
) -> int:
    """Solve problems step by step. A FILE may also be an exercise, or the name of one in the library.

    \b
    derive solve press.toml -o press.pdf
    derive solve press.toml -o press.svg --figure energy_lobes
    derive solve governor.pendulum kind=watt speed="60 rpm" --find height
    derive solve governor.pendulum kind=watt --find height --in speed,gravity
    """
    from derive.document.tree import Document, Heading
    from derive.layout.solution import solution_document

    language = language or "en"
    image = output if output and output.suffix.lower() in (".svg", ".png") else None
    if figure and not image:
        raise click.UsageError(say("figure_needs_image").text(language))
    if find and find[-1].endswith(",") and len(arguments) > 1 and re.fullmatch(r"[\w.]+,?", arguments[-1]):
        # The shell has split `--find a, b` at its spaces.
        start = next(at for at in range(len(arguments) - 1, 0, -1) if at == 1 or not arguments[at - 1].endswith(","))
        arguments, find = arguments[:start], (*find, *arguments[start:])
    asked = {key: ",".join(names) for key, names in (("find", find), ("in_terms_of", letters)) if names}
    asked |= {"maximise": maximise or "", "minimise": minimise or ""} if maximise or minimise else {}
    jobs: list[Callable[[], SolvedProblem]] = [
        partial(_from_file, argument, asked, seed, language) for argument in arguments
    ]
    if _is_typed(arguments) or (letters and _is_model(arguments)):
        jobs = [partial(_from_words, arguments, asked, language)]
    documents, pictured, failed = [], [], False
    for job in jobs:
        try:
            solved = job()
            if image:
                pictured.append(solved)
            elif output or not as_json:
                documents.append(solution_document(solved, language, output is not None, detail))
            if as_json:
                click.echo(json.dumps(solved.json(language, detail)))
        except Refusal as refusal:
            failed = True
            if as_json:
                click.echo(json.dumps({"error": refusal.json(language)}))
            else:
                tell(f"derive: {refusal.message(language)}")
    if output and len(documents) > 1:
        blocks = tuple(block for each in documents for block in (Heading(2, (each.title,)), *each.blocks))
        documents = [Document(say("solutions").text(language), blocks, language)]
    for document in documents:
        deliver(document, output, engine)
    if image and pictured:
        from derive.cli.figures import save_figures

        save_figures(pictured, language, image, figure)
    return int(failed)


def _is_typed(arguments: tuple[str, ...]) -> bool:
    """Whether the arguments are a model and its givens, rather than files."""
    first = Path(arguments[0])
    if any("=" in argument and not Path(argument).exists() for argument in arguments[1:]):
        return True
    return len(arguments) == 1 and first.suffix not in ("", ".toml") and len(first.parts) == 1 and not first.exists()


def _is_model(arguments: tuple[str, ...]) -> bool:
    """Whether the only argument is a teacher's model file, which with letters needs no givens."""
    from derive.files import read_toml
    from derive.models.folders import is_model_file

    try:
        return len(arguments) == 1 and is_model_file(read_toml(Path(arguments[0])))
    except Refusal:
        return False


def _from_file(reference: str, asked: dict[str, str], seed: int, language: str) -> SolvedProblem:
    """A problem, or one variant of an exercise."""
    from derive.problems.exercise import exercise_from, load_exercise
    from derive.problems.variants import draw

    exercise = load_exercise(reference)
    for warning in exercise.warnings(language, needs_statement=False):
        tell(warning)
    if asked:  # Drawn first, so that a seed gives the same numbers whatever is asked.
        table = draw(exercise, seed, tables=True).table if exercise.has_draws else exercise.standalone
        table = _with_letters(table, asked["in_terms_of"]) if "in_terms_of" in asked else table
        exercise = exercise_from({**table, **asked}, source=exercise.source)
    solved = draw(exercise, seed, tables=True).solved
    if solved.problem.statement or solved.problem.has_parts:
        try:
            solved.question(language, figures=False)
        except Refusal as refusal:
            raise refusal.at(exercise.source) from None
    return solved


def _with_letters(table: dict[str, Any], names: str) -> dict[str, Any]:
    """`--in` holds in every part that does not find the quantity, even where the part gives it a number."""
    from derive.files import names_at

    letters = names_at({"in_terms_of": names}, "in_terms_of")
    parts = [
        {**part, "in_terms_of": [name for name in letters if name not in names_at(part, "find")]}
        for part in table.get("parts", ())
    ]
    return {**table, "parts": parts} if parts else table


def _from_words(arguments: tuple[str, ...], asked: dict[str, str], language: str) -> SolvedProblem:
    from derive.problems.problem import problem_from
    from derive.problems.solving import solve_problem

    given: dict[str, Any] = {}
    name = ""
    for argument in arguments[1:]:
        if "=" in argument:
            name, _, value = (part.strip() for part in argument.partition("="))
            if name in given:
                raise invalid(say("given_twice", name=name), name)
            given[name] = value
        elif name:
            given[name] += f" {argument}"  # The shell has split a value from its unit.
        else:
            raise click.UsageError(say("needs_equals", text=argument).text(language))
    given = {name: _typed_value(name, value) for name, value in given.items()}
    table = {"model": arguments[0], "given": given, "decimal": "," if language == "es" else "."}
    return solve_problem(problem_from(table | asked, Path()))


def _typed_value(name: str, text: str) -> Any:
    """Lists and tables are written as in a file."""
    import tomllib

    if not text.startswith(("[", "{")):
        return text
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if items := _bare_list(text):
            return items
        raise invalid(say("bad_list", name=name), name) from None


def _bare_list(text: str) -> list[str]:
    """`[1 m, 2 m]`, whose quotes the shell has taken, or `[1, 2] m`. Decimal commas need semicolons between them."""
    if not (found := re.fullmatch(r"\[([^][{}\"']+)\]([^][{}\"']*)", text)):
        return []
    inside, unit = found.groups()
    items = [item.strip() for item in inside.split(";" if ";" in inside else ",")]
    # A comma between digits may be a decimal one, unless all the commas are such and the unit follows the list.
    tight = 0 if ";" in inside else len(re.findall(r"\d,\d", inside))
    if not all(items) or (tight and not (unit and " " not in inside.strip())):
        return []
    return [item + unit for item in items]
