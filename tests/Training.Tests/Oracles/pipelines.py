"""Writes pipelines.json: what pyRiemann, SciPy and scikit-learn predict for the inputs of PipelineTests.cs.

Run it as: python3 pipelines.py > pipelines.json
"""
import json
from itertools import pairwise

import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from pyriemann.transfer import TLCenter, encode_domains
from scipy import linalg, signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

RATE, TRAIN, TEST = 64, slice(0, 40), slice(40, 48)


def noise(seed, *shape):
    """SeededRandom.NextDouble less a half, so that the inputs need not be stored."""
    mixed = np.uint64(seed) + np.arange(1, np.prod(shape) + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((mixed ^ (mixed >> np.uint64(31))) >> np.uint64(11)) / 2.0**53 - 0.5).reshape(shape)


def data(classes):
    """Class 0 is twice as common as the others. Each class is a little louder on its own channel."""
    x, y = noise(5, 48, 4, 256), np.arange(48) % (classes + 1) % classes
    x[np.arange(48), y] *= 1.05
    x[:, 3] += x[:, 0]
    return x.astype("f4").astype("f8"), y


def logistic(c=1.0, **options):
    return LogisticRegression(C=c, tol=1e-10, max_iter=10_000, **options)


def band_power(x, relative=False):
    hertz, density = signal.welch(x, RATE, nperseg=2 * RATE)
    edges = (1, 4, 8, 13, 30, 45)
    power = np.stack([density[..., (hertz >= low) & (hertz < high)].sum(-1) for low, high in pairwise(edges)], -1)
    return np.log(power / power.sum(-1, keepdims=True) if relative else power).reshape(len(x), -1)


def predict(classes, *steps):
    x, y = data(classes)
    return make_pipeline(*steps).fit(x[TRAIN], y[TRAIN]).predict_proba(x[TEST]).ravel().tolist()


def canonical(frequencies):
    time, scores = np.arange(256) / RATE, []
    for example in data(2)[0][TEST]:
        waves = [np.array([wave(2 * np.pi * h * f * time) for h in (1, 2, 3) if h * f < RATE / 2 for wave in (np.sin, np.cos)]) for f in frequencies]
        squares = np.array([np.cos(linalg.subspace_angles((example.T - example.mean(1)), (own.T - own.mean(1))).min()) ** 2 for own in waves])
        scores += (squares / squares.sum()).tolist()
    return scores


def aligned(metric):
    """The covariance of the first example once the 48, as two domains, are re-centred."""
    x, y = data(2)
    covariances, domains = encode_domains(Covariances("scm").transform(x), y, np.repeat(["a", "b"], 24))
    return TLCenter("b", metric=metric).fit_transform(covariances, domains)[0].ravel().tolist()


lda = LinearDiscriminantAnalysis
print(json.dumps({
    "mdm": predict(3, Covariances("oas"), MDM()),
    "mdm covariance=ledoit-wolf": predict(2, Covariances("lwf"), MDM()),
    "tangent-lr": predict(2, Covariances("oas"), TangentSpace(), logistic()),
    "tangent-lr covariance=scm c=10 class_weights=balanced": predict(3, Covariances("scm"), TangentSpace(), logistic(10, class_weight="balanced")),
    "csp-lda filters=2": predict(2, Covariances("oas"), CSP(2), lda("lsqr")),
    "xdawn-tangent filters=2": predict(2, XdawnCovariances(2, estimator="oas"), TangentSpace(), logistic()),
    "erp-lda bin=1": predict(3, FunctionTransformer(lambda x: x.reshape(len(x), 16, 64).mean(2)), lda("lsqr", "auto")),
    "band-power": predict(3, FunctionTransformer(band_power), StandardScaler(), logistic()),
    "band-power relative=true c=0.1": predict(2, FunctionTransformer(lambda x: band_power(x, True)), StandardScaler(), logistic(0.1)),
    "cca frequencies=[7.3,12]": canonical([7.3, 12]),
    "euclidean": aligned("euclid"),
    "riemann": aligned("riemann"),
}))
