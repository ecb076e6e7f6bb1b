"""Writes statistics.json: what SciPy, statsmodels and scikit-learn make of small seeded samples.

Run from this folder with a Python that has those three and pandas.
"""
import json

import numpy as np
import pandas as pd
from scipy import stats
from sklearn import metrics
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.contingency_tables import mcnemar
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint

random = np.random.default_rng(7)


def case(first, second, statistic, p):
    # Whole counts here, so that ties are exact; the tests divide them into scores.
    return {"first": first.tolist(), "second": second.tolist(), "statistic": float(statistic), "p": float(p)}


def signed_rank(count, spread):
    first = random.integers(0, spread, count) + spread // 5
    second = random.integers(0, spread, count)
    differences = (first - second)[first != second]
    result = stats.wilcoxon(differences, method="approx")
    if len(differences) > 50:
        return case(first, second, result.statistic, result.pvalue)
    if len(set(abs(differences))) == len(differences):
        return case(first, second, result.statistic, stats.wilcoxon(differences, method="exact").pvalue)
    exact = stats.permutation_test(
        [differences], lambda d: stats.rankdata(abs(d))[d > 0].sum(), permutation_type="samples", n_resamples=np.inf)
    return case(first, second, result.statistic, exact.pvalue)


def rank_sum(count, others, spread):
    first = random.integers(0, spread, count) + spread // 4
    second = random.integers(0, spread, others)
    tied = len({*first, *second}) < count + others
    result = stats.mannwhitneyu(first, second, method="asymptotic" if tied else "exact")
    if not tied or count + others > 50:
        return case(first, second, result.statistic, result.pvalue)
    exact = stats.permutation_test([first, second], lambda a, b: stats.rankdata([*a, *b])[:len(a)].sum(), n_resamples=np.inf)
    return case(first, second, result.statistic, exact.pvalue)


def anova():
    cells = (random.normal(0.6, 0.04, (7, 3, 2)) + random.normal(0, 0.1, (7, 1, 1)) + [[0, 0.02], [0.03, 0.07], [0.05, 0]]).round(3)
    frame = pd.DataFrame([(s, a, b, cells[s, a, b]) for s, a, b in np.ndindex(cells.shape)], columns=["s", "a", "b", "y"])
    frame["cell"] = frame.a * 2 + frame.b
    flat = cells.reshape(7, 6)
    one = AnovaRM(frame, "y", "s", ["cell"]).fit().anova_table.values[0]
    centring = np.eye(6) - 1 / 6
    eigenvalues = np.linalg.eigvalsh(centring @ np.cov(flat.T) @ centring)
    epsilon = eigenvalues.sum() ** 2 / (5 * (eigenvalues ** 2).sum())
    fit = ols("y ~ C(s) + C(cell)", frame).fit()
    ranges = abs(flat.mean(0)[0] - flat.mean(0)[1:]) / np.sqrt(fit.mse_resid / 7)
    kept = frame.drop([0, 1, 6, 9, 15, 22, 28])
    explained = {formula: ols(f"y ~ {formula}", kept).fit().rsquared for formula in ["C(a)", "C(a) + C(b)", "C(a) * C(b)"]}
    return {
        "cells": flat.tolist(),
        "one_way": one.tolist(),
        "corrected": stats.f.sf(one[0], epsilon * one[1], epsilon * one[2]),
        "two_way": AnovaRM(frame, "y", "s", ["a", "b"]).fit().anova_table.values.tolist(),
        "tukey": stats.studentized_range.sf(ranges, 6, fit.df_resid).tolist(),
        "unbalanced": {
            "a": kept.a.tolist(), "b": kept.b.tolist(), "y": kept.y.tolist(),
            "share": explained["C(a)"], "interaction": explained["C(a) * C(b)"] - explained["C(a) + C(b)"],
        },
    }


def scores():
    labels = random.choice(3, 30, p=[0.5, 0.3, 0.2])
    weights = random.random((30, 3)) + 0.35 * np.eye(3)[labels]
    probabilities = (weights / weights.sum(1, keepdims=True)).round(4)
    predicted = probabilities.argmax(1)
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(labels, predicted)
    return {
        "labels": labels.tolist(), "probabilities": probabilities.ravel().tolist(),
        "overall": [
            metrics.accuracy_score(labels, predicted), metrics.balanced_accuracy_score(labels, predicted),
            metrics.cohen_kappa_score(labels, predicted), metrics.f1_score(labels, predicted, average="macro"),
            metrics.roc_auc_score(np.eye(3)[labels], probabilities),
        ],
        "precision": precision.tolist(), "recall": recall.tolist(), "f1": f1.tolist(),
        "confusion": metrics.confusion_matrix(labels, predicted).ravel().tolist(),
    }


def bootstrap():
    right, segments = np.array([41, 30, 44, 25, 38, 36, 20, 43, 33, 29]), np.array([45, 45, 45, 40, 45, 42, 30, 45, 45, 45])
    tail = stats.norm.cdf(-np.sqrt(10 / 9) * stats.t.ppf(0.975, 9))
    interval = stats.bootstrap(
        (right, segments), lambda a, b, axis: a.sum(axis) / b.sum(axis), paired=True, vectorized=True, method="percentile",
        confidence_level=1 - 2 * tail, n_resamples=200_000, random_state=1).confidence_interval
    return {"right": right.tolist(), "segments": segments.tolist(), "interval": list(interval)}


p_values = [0.01, 0.04, 0.03, 0.005, 0.6, 0.04]
expected = {
    "signed_rank": [signed_rank(9, 1000), signed_rank(25, 10 ** 5), signed_rank(12, 6), signed_rank(10, 8), signed_rank(80, 12)],
    "rank_sum": [rank_sum(9, 9, 10 ** 4), rank_sum(20, 12, 10 ** 5), rank_sum(7, 6, 5), rank_sum(40, 35, 12)],
    "mcnemar": [[b, c, mcnemar([[0, b], [c, 0]]).pvalue] for b, c in [(3, 12), (7, 7), (0, 5), (0, 0), (1300, 1190)]],
    "to_beat": [[n, p, (stats.binom.isf(0.05, n, p) + 1) / n] for n, p in [(20, 0.5), (40, 0.25), (450, 230 / 450), (50_000, 1 / 6)]],
    "wilson": [[k, n, *proportion_confint(k, n, method="wilson")] for k, n in [(36, 45), (0, 10), (10, 10)]],
    "range": [[q, k, df, stats.studentized_range.sf(q, k, df)] for q, k, df in [(3.5, 3, 10), (0.5, 2, 5), (6, 13, 60), (4, 8, 700)]],
    "holm": [p_values, multipletests(p_values, method="holm")[1].tolist()],
    "anova": anova(),
    "scores": scores(),
    "bootstrap": bootstrap(),
}
with open("statistics.json", "w") as file:
    file.write("{\n" + ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in expected.items()) + "\n}\n")
