"""The commands and their arguments. Each imports what it needs only when it runs."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from thermofit import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Data files, or folders of them.")]
Kind = Annotated[
    str | None,
    Option(
        metavar="KIND",
        help="formula, criterion, dsc, tga, exchanger, fouling, heatpipe or evaporator. "
        "Recognised from the files if left out.",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
Config = Annotated[Path | None, Option(metavar="FILE.yaml", help="A file of settings.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the JSON and report.html here.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"thermofit {__version__}")
        raise typer.Exit


@app.callback()
def thermofit(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Raw thermal laboratory and plant files in, constants with honest uncertainty out."""


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR")],
    examples: Annotated[bool, Option("--examples", help="Include the example studies.")] = False,
) -> None:
    """Make a workspace, with git and DVC set up."""
    from thermofit.workspace.create import create_workspace

    print(create_workspace(folder, examples))


@app.command()
def add(name: Annotated[str, Argument(metavar="NAME")], files: Files, kind: Kind = None) -> None:
    """Copy files into a study, and add it to params.yaml."""
    from thermofit.workspace.add import add_study
    from thermofit.workspace.layout import Workspace

    print(add_study(Workspace.here(), name, files, kind))


@app.command()
def run(
    studies: Annotated[list[str] | None, Argument(metavar="[STUDY]...")] = None,
    jobs: Annotated[int | None, Option(min=1, help="Studies at once. Default: one a core.")] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Also run what is up to date.")] = False,
) -> None:
    """Run the stages of 'dvc repro' in parallel, without DVC."""
    from thermofit.workspace.layout import Workspace
    from thermofit.workspace.runner import run_workspace

    run_workspace(Workspace.here(), studies or [], jobs, scheduler, force)


@app.command()
def inspect(
    file: Annotated[Path, Argument(metavar="FILE")], config: Config = None, as_json: AsJson = False
) -> None:
    """Show what the reader sees in a file."""
    from thermofit.cli.inspect import inspect_file

    inspect_file(file, config, as_json)


@app.command()
def fit(
    files: Files, kind: Kind = None, config: Config = None, as_json: AsJson = False, out: Out = None
) -> None:
    """Analyse files as one study, with no workspace."""
    from thermofit.cli.fit import fit_files

    fit_files(files, kind, config, as_json, out)


@app.command()
def predict(
    result: Annotated[Path, Argument(metavar="RESULT.json", help="Or a constants.json.")],
    fit: Annotated[str, Argument(metavar="FIT", help="In a constants.json: STUDY/FIT.")],
    inputs: Annotated[
        list[str] | None,
        Argument(metavar="NAME=VALUE...", help='As in Re=8000, "T=150 degC" or x=[1,2,3].'),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Evaluate a fit, with its intervals and valid range."""
    from thermofit.cli.predict import predict_from_file

    predict_from_file(result, fit, inputs or [], as_json)


@app.command()
def design(
    tool: Annotated[str | None, Argument(metavar="[TOOL]")] = None,
    settings: Annotated[list[str] | None, Argument(metavar="[NAME=VALUE]...")] = None,
    sources: Annotated[
        list[Path] | None,
        Option("--from", metavar="RESULT.json", help="Fitted constants to use. May be repeated."),
    ] = None,
    config: Config = None,
    as_json: AsJson = False,
    out: Out = None,
) -> None:
    """Size equipment from fitted or published constants.

    Alone, it lists the tools. With a tool and nothing more, it lists that tool's settings.
    """
    from thermofit.cli.design import run_design

    run_design(tool, settings or [], sources or [], config, as_json, out)


@app.command()
def models() -> None:
    """List the named models of the formula kind."""
    from thermofit.cli.models import list_models

    list_models()


@app.command(hidden=True)
def stage(step: str, name: Annotated[str | None, Argument()] = None) -> None:
    """Run one stage of dvc.yaml. The study's name comes from DVC if left out."""
    from thermofit.workspace.dvc_stages import run_stage
    from thermofit.workspace.layout import Workspace

    run_stage(Workspace.here(), step, name)
