"""Writes classical.json: what PyWavelets, SciPy and scikit-learn give for the inputs of ClassicalOracle.cs.

Run it as: python3 classical.py > classical.json
"""
import json

import numpy as np
import pywt
from scipy import linalg, signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import mutual_info_score
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier


def uniform(seed, *shape):
    """SeededRandom.NextDouble, so that the inputs need not be stored."""
    mixed = np.uint64(seed) + np.arange(1, np.prod(shape) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2.0**53).reshape(shape)


def labels(count, classes):
    """The first class is the largest, so that priors matter."""
    return np.arange(count) % (classes + 1) % classes


def rows(seed, count, classes):
    x, y = uniform(seed, count, 5) - 0.5, labels(count, classes)
    x[np.arange(count), y] += 0.4
    x[:, 4] += 2 * x[:, 0]
    return x, y


def examples(seed, count, classes):
    x, y = uniform(seed, count, 4, 128) - 0.5, labels(count, classes)
    x[np.arange(count), y] *= 1.5
    x[:, 3] += x[:, 0]
    return x.astype(np.float32).astype(float), y


def wavelet(samples):
    x = np.cumsum(uniform(1, 2 * samples) - 0.5).astype(np.float32).astype(float).reshape(2, samples)
    energy = np.stack([(band**2).sum(1) for band in pywt.wavedec(x, "db4", "symmetric", 5)], 1)
    return (energy / energy.sum(1, keepdims=True))[:, :-1]


def information(values, y, bins):
    edges = np.quantile(values, np.arange(1, bins) / bins)
    return mutual_info_score(y, np.searchsorted(edges, values, "right"))


def lda(x, y):
    return LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(x, y)


def fbcsp(classes):
    (x, y), (new, _) = examples(4, 40, classes), examples(5, 3, classes)
    features = []
    for band, kind in [([4, 8], "bandpass"), ([8, 20], "bandpass"), (20, "highpass")]:
        passed = signal.sosfiltfilt(signal.butter(4, band, kind, fs=64, output="sos"), np.concatenate([x, new]))
        covariances = np.array([np.cov(one) / np.trace(np.cov(one)) for one in passed[: len(x)]]) + 1e-6 / 4 * np.eye(4)
        for label in range(classes if classes > 2 else 1):
            own, rest = covariances[y == label].mean(0), covariances[y != label].mean(0)
            features += [np.log((w @ passed).var(1)) for w in linalg.eigh(own, own + rest)[1].T[[-1, 0]]]
    features = np.array(features).T
    scores = np.round([information(column, y, 4) for column in features[: len(x)].T], 12)
    kept = features[:, np.sort(np.argsort(-scores, kind="stable")[:4])]
    return features[len(x)], lda(kept[: len(x)], y).predict_proba(kept[len(x) :])


out = {f"wavelet {samples}": wavelet(samples) for samples in (512, 333, 32)}
for classes in (2, 3):
    (x, y), (new, _) = rows(2, 62, classes), rows(3, 6, classes)
    out[f"lda {classes}"] = lda(x, y).predict_proba(new)
    out[f"csp {classes}"], out[f"fbcsp {classes}"] = fbcsp(classes)
out["information"] = [information(values, y, bins) for bins in (2, 4, 6, 8) for values in (x[:, 0], np.floor(4 * x[:, 1]))]
for kernel, c, gamma in [("linear", 10, 0), ("rbf", 1, 0), ("rbf", 100, 2), ("rbf", 0.01, 0.1), ("poly", 10, 1), ("sigmoid", 10, 0.05)]:
    svm = SVC(kernel=kernel, C=c, gamma=gamma or "scale", tol=1e-8, decision_function_shape="ovo").fit(x, y)
    out[f"svm {kernel} {c} {gamma}"] = svm.decision_function(new)
    out[f"votes {kernel} {c} {gamma}"] = svm.set_params(decision_function_shape="ovr", break_ties=True).predict(rows(6, 40, 3)[0])

x, y = rows(7, 200, 3)
trees = [DecisionTreeClassifier(min_samples_leaf=12, random_state=seed).fit(x, y, 1 + np.arange(200) % 3) for seed in range(10)]
out["tree"] = trees[0].predict_proba(new)
assert all(np.allclose(tree.predict_proba(new), out["tree"]) for tree in trees), "a tie decides the tree"
for leaf in (1, 4):
    out[f"forest {leaf}"] = RandomForestClassifier(5000, max_features=2, min_samples_leaf=leaf, random_state=0).fit(x, y).predict_proba(new)

lines = [f'  "{key}": {json.dumps([float(f"{v:.9g}") for v in np.ravel(value)])}' for key, value in out.items()]
print("{\n" + ",\n".join(lines) + "\n}")
