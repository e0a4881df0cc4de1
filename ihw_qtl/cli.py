"""The `ihw-qtl` command. Each subcommand imports only what it needs."""

import dataclasses
import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ihw_qtl.errors import ERROR_MARK, InputError
from ihw_qtl.simulation.settings import Simulation
from ihw_qtl.version import __version__
from ihw_qtl.workflow import SNAKEFILE

_FOLDER = click.Path(file_okay=False, path_type=Path)
_FILE = click.Path(dir_okay=False, path_type=Path)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            click.echo(f"{ERROR_MARK}{error}", err=True)
            ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="ihw-qtl")
def main() -> None:
    """QTL studies with Independent Hypothesis Weighting."""


@main.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("options", nargs=-1, type=click.UNPROCESSED)
def run(options: tuple[str, ...]) -> None:
    """Run the workflow in the current directory.

    For example: ihw-qtl run --configfile config.yaml --cores 4

    Every option goes to Snakemake.
    """
    from ihw_qtl.snakemake_support.launch import check_config_files

    check_config_files(options)
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", SNAKEFILE, *options]
    os.execv(sys.executable, command)


@main.command()
@click.option("--configfile", type=_FILE, required=True)
def scan(configfile: Path) -> None:
    """Write only associations/, in one process and without Snakemake."""
    from ihw_qtl.serial import store_pairs_alone
    from ihw_qtl.snakemake_support.launch import read_config_file

    click.echo(f"Wrote {store_pairs_alone(read_config_file(configfile))}")


@main.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
def init(folder: Path) -> None:
    """Write a project that plain `snakemake` runs. Nothing is overwritten."""
    from ihw_qtl.project import write_project

    for path, is_new in write_project(folder).items():
        click.echo(f"{'wrote' if is_new else 'kept '} {path}")
    click.echo(
        f"Name your files in {folder / 'config/config.yaml'}, then run snakemake in {folder}."
    )


def _simulation_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(dataclasses.fields(Simulation)):
        least, most = option.metadata["range"]
        kind = click.IntRange if option.type is int else click.FloatRange
        command = click.option(
            f"--{option.name.replace('_', '-')}",
            type=kind(least, most if math.isfinite(most) else None),
            default=option.default,
            show_default=True,
            help=option.metadata["help"],
        )(command)
    return command


@main.command()
@click.argument("folder", metavar="DIR", type=_FOLDER)
@_simulation_options
@click.option("--positions", type=_FILE, help="A BED that sets the chromosomes and the phenotypes.")
def simulate(folder: Path, positions: Path | None, **settings: Any) -> None:
    """Write a seeded study with LD and known effects, and its config."""
    import shlex

    from ihw_qtl.simulation.study import FILES, simulate_study

    simulate_study(folder, Simulation(**settings), positions)
    config = shlex.quote(str(folder / FILES["config"]))
    click.echo(f"Wrote {folder}. To run it: ihw-qtl run --configfile {config} --cores 2")


def _number_or_auto(_context: click.Context, _option: click.Parameter, value: str) -> float | str:
    try:
        return value if value == "auto" else int(value) if value.isdecimal() else float(value)
    except ValueError:
        raise click.BadParameter(f"{value!r} is neither a number nor auto.") from None


@main.command(context_settings={"show_default": True})
@click.argument("table", type=_FILE)
@click.option("--pvalue", required=True, metavar="COL", help="The column of p-values.")
@click.option("--covariate", "covariates", multiple=True, metavar="COL", help="May be repeated.")
@click.option("--categorical", multiple=True, metavar="COL", help="A covariate of categories.")
@click.option("--alpha", type=float, default=0.1)
@click.option("--procedure", default="bh", help="bh, by, bonferroni or reshaped.")
@click.option("--learner", default="grenander", help="grenander, gbh, betamix or cars.")
@click.option("--folds", default="5", help="A number of random folds, or a column of labels.")
@click.option("--bins", default="auto", callback=_number_or_auto, help="A number of bins.")
@click.option("--tv", default="auto", callback=_number_or_auto, help="Bound on total variation.")
@click.option("--floor", type=float, default=0.0, help="Shrinks the weights towards 1.")
@click.option("--null-proportion", is_flag=True, help="Add the Storey step.")
@click.option("--k", type=int, default=1, help="For k-Bonferroni.")
@click.option("--tau", type=float, help="Hide p-values up to this from the learner.")
@click.option("--seed", type=int, default=0, help="For the random folds.")
@click.option("-o", "--output", type=_FILE, help="Where to write the table.  [default: stdout]")
def adjust(table: Path, output: Path | None, **options: Any) -> None:
    """Run IHW on a table of p-values, such as DESeq2's.

    The table comes back with the columns weight, pval_adjusted and rejected added.
    """
    from ihw_qtl.adjust import adjust_table
    from ihw_qtl.formats.tsv import write_rows, write_tsv

    if not (options["covariates"] or options["categorical"]):
        raise click.UsageError("Missing option '--covariate'.")
    if output and output.exists() and table.exists() and output.samefile(table):
        raise InputError(f"--output is the input, {table}. Choose another name.")
    adjusted, result = adjust_table(table, **options)
    if output:
        write_tsv(output, adjusted.column_names, [adjusted])
    else:
        write_rows(sys.stdout.buffer, adjusted.column_names, [adjusted])
    found = f"{result.discoveries:,} discoveries among {result.tests:,} tests."
    click.echo(f"{found} {result.guarantee}", err=True)
