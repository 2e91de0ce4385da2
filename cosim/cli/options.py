"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Study = Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped study such as quickstart.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
EnergyPlus = Annotated[Path | None, typer.Option(metavar="DIR", help="Your own EnergyPlus installation.")]
WeatherFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="Look here first for weather files.")]


def group(summary: str) -> typer.Typer:
    return typer.Typer(
        help=summary, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
