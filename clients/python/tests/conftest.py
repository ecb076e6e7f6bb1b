"""These tests drive the real command, which EEGSEARCH_COMMAND names."""

from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for variable in ("EEGSEARCH_SERVER", "EEGSEARCH_DATABASE", "EEGSEARCH_TOKEN"):
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def arrays() -> dict[str, ArrayLike]:
    """Six subjects of noise around an offset, where each class has a bump on a channel of its own."""
    random = np.random.default_rng(1)
    labels = random.permuted(np.tile([0, 1], (6, 10)), axis=1).ravel()
    signals = random.normal(40, 10, (120, 4, 64))
    signals[np.arange(120), labels] += 25 * np.hanning(64)
    return {
        "X": signals.astype(np.float32),
        "y": np.array(["left", "None"])[labels],
        "subject": np.repeat([f"P{number}" for number in range(6)], 20),
        "rate": 64,
    }
