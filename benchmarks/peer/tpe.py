"""Optuna's TPE on the problems of the `samplers` benchmark, with the same budgets and number of seeds.

    python3 benchmarks/peer/tpe.py [benchmarks/searches/eegnet-grid-scores.csv]

Optuna sees every score before its next proposal, which is the setting that suits it best.
"""

import csv
import sys
import warnings

import numpy as np
import optuna

SEEDS = 30
FUNCTION_BUDGET = 50
TABLE_BUDGET = 20


def branin(x):
    valley = x[1] - 5.1 * x[0] ** 2 / (4 * np.pi**2) + 5 * x[0] / np.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x[0]) + 10


def hartmann(widths, centres):
    heights = np.array([1, 1.2, 3, 3.2])
    return lambda x: -heights @ np.exp(-(np.array(widths) * (x - np.array(centres) / 1e4) ** 2).sum(axis=1))


def ackley(x):
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt((x**2).mean())) - np.exp(np.cos(2 * np.pi * x).mean())


# The sides of the box, the least value, and the function.
FUNCTIONS = {
    "branin": ([(-5, 10), (0, 15)], 0.397887, branin),
    "hartmann-3": ([(0, 1)] * 3, -3.86278, hartmann(
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]])),
    "hartmann-6": ([(0, 1)] * 6, -3.32237, hartmann(
        [[10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14], [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14]],
        [[1312, 1696, 5569, 124, 8283, 5886], [2329, 4135, 8307, 3736, 1004, 9991],
         [2348, 1451, 3522, 2883, 3047, 6650], [4047, 8828, 8732, 5743, 1091, 381]])),
    "rosenbrock-4": ([(-2, 2)] * 4, 0, lambda x: (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()),
    "styblinski-tang-4": ([(-5, 5)] * 4, -39.16617 * 4, lambda x: (x**4 - 16 * x**2 + 5 * x).sum() / 2),
    "ackley-5": ([(-15, 30)] * 5, 0, ackley),
}


def box(sides, least, function):
    return lambda trial: function(np.array([trial.suggest_float(f"x{axis}", *side) for axis, side in enumerate(sides)])) - least


def choices_and_ranges(trial):
    rate = trial.suggest_float("rate", 1e-5, 1e-1, log=True)
    size = trial.suggest_int("size", 1, 20)
    letters = trial.suggest_categorical("first", list("bac")) + trial.suggest_categorical("second", list("cbda"))
    return abs(np.log10(rate) + 2.5) + abs(size - 6) / 10 + sum(ord(letter) - ord("a") for letter in letters) / 4


def tables(path):
    """One objective for each column of scores. Numbers are searched by rank, as ours are."""
    with open(path, newline="") as file:
        header, *rows = csv.reader(file)
    names = [name for name in header if not name.startswith("seed")]
    values = [list(dict.fromkeys(row[axis] for row in rows)) for axis in range(len(names))]

    def suggest(trial, name, listed):
        try:
            ordered = sorted(listed, key=float)
        except ValueError:
            return trial.suggest_categorical(name, listed)
        return ordered[trial.suggest_int(name, 0, len(listed) - 1)]

    def objective(column):
        scores = {tuple(row[: len(names)]): 100 * float(row[column]) for row in rows}
        return lambda trial: max(scores.values()) - scores[tuple(suggest(trial, *axis) for axis in zip(names, values))]

    return [objective(column) for column in range(len(names), len(header))]


def regret(objective, budget, seed, multivariate):
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=multivariate))
    study.optimize(objective, n_trials=budget)
    return study.best_value


def report(name, objectives, budget):
    cells = []
    for multivariate in (False, True):
        means = [
            np.mean([regret(objective, budget, 1000 * index + seed, multivariate) for index, objective in enumerate(objectives)])
            for seed in range(SEEDS)
        ]
        cells.append(f"{np.mean(means):.3f} +- {np.std(means, ddof=1) / np.sqrt(SEEDS):.3f}")
    print(f"{name:<20}{budget:>7}{cells[0]:>20}{cells[1]:>20}", flush=True)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    print(f"Optuna {optuna.__version__}. Regret: mean and standard error over {SEEDS} seeds. Lower is better.")
    print(f"{'problem':<20}{'budget':>7}{'default':>20}{'multivariate':>20}")
    for name, problem in FUNCTIONS.items():
        report(name, [box(*problem)], FUNCTION_BUDGET)
    report("choices-and-ranges", [choices_and_ranges], FUNCTION_BUDGET)
    if len(sys.argv) > 1:
        report("real scores", tables(sys.argv[1]), TABLE_BUDGET)
