"""Runs a search as a grid and with halving, for three seeds, and compares their epochs and test accuracy.

    python3 benchmarks/halving.py benchmarks/searches/eegnet-grid.yaml [--scores FILE.csv] [options of `eegsearch run`]

--scores writes the grid's validation scores, which the `samplers` benchmark and peer/tpe.py then search.
"""

import argparse
import csv
import json
import pathlib
import statistics
import subprocess
import tempfile

SEEDS = (1, 2, 3)
STRATEGIES = ("grid", "halving")


def write_scores(path, names, tables):
    """A row for each candidate, and a column for each seed and outer fold."""
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    for seed, table in tables.items():
        for row in csv.DictReader(table.splitlines()):
            candidate = rows.setdefault(tuple(row[name] for name in names), {name: row[name] for name in names})
            candidate[f"seed{seed}-fold{row['fold']}"] = f"{float(row['validation']):.4f}"
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, next(iter(rows.values())), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows.values())


def main(database):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("file")
    parser.add_argument("--scores")
    parser.add_argument("--eegsearch", default=pathlib.Path(__file__).parent.parent.resolve() / "eegsearch")
    parser.add_argument("--database", default=database)
    options, others = parser.parse_known_args()

    def eegsearch(*arguments):
        command = [options.eegsearch, *arguments, "--database", options.database]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    figures: dict[str, list[tuple[int, float]]] = {strategy: [] for strategy in STRATEGIES}
    tables = {}
    print(f"{'seed':<6}{'strategy':<10}{'epochs':>8}{'accuracy':>10}")
    for seed in SEEDS:
        for strategy in STRATEGIES:
            changes = ["--set", f"seed={seed}", "--set", f"strategy={strategy}"]
            answer = json.loads(eegsearch("run", options.file, *changes, "--no-reuse", "--json", *others))
            epochs, accuracy = answer["counts"]["epochs"], answer["results"][0]["test"]["accuracy"]
            figures[strategy].append((epochs, accuracy))
            print(f"{seed:<6}{strategy:<10}{epochs:>8}{accuracy:>10.1%}", flush=True)
            if strategy == "grid":
                tables[seed] = eegsearch("results", answer["search"], "--format", "csv", "--table", "candidates")
    for strategy, runs in figures.items():
        epochs, accuracy = map(statistics.mean, zip(*runs))
        print(f"{'mean':<6}{strategy:<10}{epochs:>8.0f}{accuracy:>10.1%}")
    if options.scores:
        write_scores(options.scores, answer["searched"], tables)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(f"{folder}/searches.db")
