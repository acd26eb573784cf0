"""`derive scan`."""

from __future__ import annotations

from pathlib import Path

import click

from derive.cli.options import language_option, spoken, tell
from derive.cli.options import say as say_of_command
from derive.errors import invalid


@click.command("scan")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@language_option
def command(folder: Path, paths: tuple[Path, ...], language: str | None) -> int:
    """Read a class's answer sheets from scans or photographs.

    DIR is the folder that `derive exam` wrote. Each FILE is a PDF, JPEG, PNG or TIFF, with its pages in any order
    and any way up. More sheets can be added later.

    \b
    derive scan generated/midterm pile.pdf
    """
    from tqdm import tqdm

    from derive.classroom.exams.manifest import read_manifest
    from derive.classroom.marking.readings import READINGS
    from derive.classroom.scans.report import say

    manifest = read_manifest(folder)
    spoken.language = language or manifest.language
    try:
        from derive.classroom.scans.intake import scan
        from derive.scanning.files import scan_file
        from derive.scanning.recogniser import line_model

        line_model()
    except ImportError as error:
        raise invalid(say("no_extra", cause=str(error))) from None

    files = [scan_file(path) for path in paths]
    unit = " " + say("page").text(spoken.language)
    with tqdm(total=sum(file.pages for file in files), unit=unit, disable=None, leave=False) as bar:
        report = scan(folder, manifest, files, bar.update)
    for line in report.lines():
        tell(line)
    if not report.read:
        raise invalid(say("none_read"))
    tell(say_of_command("wrote", path=folder / READINGS))
    return 0
