"""Run the paper's simulations and counterexamples, and judge them. Exits with 1 on any miss."""

import argparse
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from validation.paper.counterexamples import COUNTEREXAMPLES, run_counterexample
from validation.paper.figures import draw
from validation.paper.judging import judge
from validation.paper.replicates import SIMULATIONS, measure

REFERENCE = Path(__file__).resolve().parents[3] / "shared/reference/paper_simulations.tsv"
PARTS = [*SIMULATIONS, "counterexamples"]
SHOWN = ["value", "method", "fdr", "our_fdr", "fdr_z", "power", "our_power", "power_z", "verdict"]


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m validation.paper", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="parts to run")
    parser.add_argument("--reference", type=Path, default=REFERENCE, help="the published results")
    parser.add_argument("--output", type=Path, default=Path("results/paper"))
    parser.add_argument("--replicates", type=int, help="in place of each part's own number")
    parser.add_argument("--seed", type=int, default=0)
    settings = parser.parse_args(arguments)
    if settings.only != ["counterexamples"] and not settings.reference.is_file():
        parser.error(f"there is no {settings.reference}; give the table with --reference")
    if settings.replicates is not None and settings.replicates < 2:
        parser.error("a standard error needs at least 2 replicates")
    return settings


def run_part(name: str, settings: argparse.Namespace) -> pd.DataFrame:
    if name == "counterexamples":
        return pd.DataFrame(
            run_counterexample(example, settings.seed, settings.replicates)
            for example in COUNTEREXAMPLES
        )
    reference = pd.read_csv(settings.reference, sep="\t").query("simulation == @name")
    if reference.empty:
        sys.exit(f"{settings.reference} has no rows for {name}.")
    table = judge(measure(reference, settings.seed, settings.replicates))
    draw(table, settings.output / f"{name}.png")
    return table


def main(arguments: Sequence[str] | None = None) -> int:
    settings = parse(arguments)
    settings.output.mkdir(parents=True, exist_ok=True)
    missed = 0
    for name in settings.only:
        start = time.process_time()
        with threadpool_limits(1):
            table = run_part(name, settings)
        table.to_csv(settings.output / f"{name}.tsv", sep="\t", index=False, float_format="%.5g")
        verdicts = table["verdict"].value_counts()
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
        print(f"{name}: {counts} ({time.process_time() - start:.0f} s)", flush=True)
        if len(unmet := table[table["verdict"] != "met"]):
            shown = unmet if name == "counterexamples" else unmet[SHOWN]
            print(shown.round(4).to_string(index=False), flush=True)
        missed += verdicts.get("missed", 0)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
