"""Hyperparameter search for EEG decoding. This package drives the `eegsearch` command, which does all the work."""

from ._command import EegSearchError, InputError, SearchWarning
from ._result import Result, load
from ._search import plan, run

__all__ = ["EegSearchError", "InputError", "Result", "SearchWarning", "load", "plan", "run"]
