"""Writes a user's data in a form that the command reads."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from ._command import InputError

if TYPE_CHECKING:
    from mne import BaseEpochs

Data: TypeAlias = Union["BaseEpochs", Mapping[str, "BaseEpochs"], Mapping[str, ArrayLike]]


def write_data(data: Data, folder: Path) -> str:
    """Returns the dataset's `files`, relative to the folder."""
    if _is_epochs(data):
        _write_epochs(data, folder / "data-epo.fif")
        return "data-epo.fif"
    if not isinstance(data, Mapping):
        raise InputError(
            f"data must be MNE Epochs, a dict of Epochs by subject, or a dict with X and y, not {type(data).__name__}."
        )
    if data and all(_is_epochs(epochs) for epochs in data.values()):
        for subject, epochs in data.items():
            if not str(subject) or set(str(subject)) & set("/\\"):
                raise InputError(f"'{subject}' cannot name a subject. Use a name without slashes.")
            _write_epochs(epochs, folder / f"subject-{subject}" / "data-epo.fif")
        return "subject-{subject}/data-epo.fif"
    if not {"X", "y"} <= data.keys():
        raise InputError(f"data needs X (segments x channels x samples) and y, but has {', '.join(map(str, data))}.")
    np.savez(folder / "data.npz", **{name: _array(name, values) for name, values in data.items()})  # type: ignore[arg-type]
    return "data.npz"


def _is_epochs(data: object) -> bool:
    return any(kind.__name__ == "BaseEpochs" for kind in type(data).__mro__)


# MNE's own format keeps the events' times, which the audit needs, and the bad channels and metadata.
def _write_epochs(epochs: "BaseEpochs", path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    epochs.save(path, verbose="error")


def _array(name: str, values: ArrayLike) -> np.ndarray[tuple[int, ...], np.dtype[np.generic]]:
    try:
        array = np.asarray(values)
    except ValueError as ragged:
        raise InputError(f"{name} is not one array: its rows differ in length.") from ragged
    if array.dtype != object:
        return array

    # pandas gives text as objects, which NumPy would pickle. A missing value must not become the name "nan".
    if any(not isinstance(value, str | int | np.integer) for value in array.flat):
        raise InputError(f"{name} must hold only numbers or only text, with none missing.")
    return array.astype(str)
