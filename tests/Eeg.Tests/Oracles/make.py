"""Writes the expected values beside this script, with MNE, SciPy and NumPy.

Usage: make.py FOLDER-OF-REAL-RECORDINGS
"""

import collections
import json
import sys
from pathlib import Path

import mne
import numpy as np
from scipy import io, signal

HERE = Path(__file__).parent

# Where MNE does not recognise the unit of microvolts, and so leaves the values as stored.
UNSCALED = ("sample.gdf", "ref128")

# MNE upsamples these channels to the highest rate; we leave them out.
OTHER_RATES = ("test_uneven_samp.edf", "test_generator_datarec_generator_2.bdf")


def read(path):
    if path.name == "epoched_v73.mat":
        return read(path.with_name("epoched_v7.mat"))
    if path.suffix == ".mat":
        data = io.loadmat(path, simplify_cells=True)["data"]
        return list(data["label"]), data["fsample"], np.hstack(data["trial"]), [str(code) for code in data["trialinfo"]], []
    if "epo" in path.name:
        epochs = mne.read_epochs(path) if path.suffix == ".fif" else mne.read_epochs_eeglab(path)
        names = {code: name for name, code in epochs.event_id.items()}
        labels = [names[code] for code in epochs.events[:, 2]]
        return epochs.ch_names, epochs.info["sfreq"], np.hstack(epochs.get_data()) * 1e6, labels, []

    raw = (mne.io.read_raw_edf if path.suffix == ".EDF" else mne.io.read_raw)(path)
    names, rate = raw.ch_names, raw.info["sfreq"]
    events = list(zip(np.round((raw.annotations.onset - raw.first_time) * rate), raw.annotations.description))
    if "stim" in raw.get_channel_types():
        events += [(sample - raw.first_samp, str(code)) for sample, _, code in mne.find_events(raw, shortest_event=1, initial_event=True)]
    if path.name in OTHER_RATES:
        raw.pick([names[np.argmax(raw._raw_extras[0]["n_samps"][: len(names)])]])
    scale = 1 if path.name.startswith(UNSCALED) else 1e6
    return names, rate, raw.get_data() * scale, [label for _, label in events], sorted(int(sample) for sample, _ in events)


def recordings(folder):
    paths = [path for path in sorted(folder.glob("formats/*/*/*")) if path.suffix not in (".eeg", ".vmrk", ".fdt")]
    paths = [path for path in paths if path.parent.name != "scipy" and path.stem not in ("test_raw_h5", "SC4001EC-Hypnogram")]
    for path in paths + [folder / "eegmmidb/S001/S001R04.edf", folder / "eegmmidb/S088/S088R04.edf"]:
        names, rate, values, labels, samples = read(path)
        rows = sorted({0, (len(values) - 1) // 2})
        weights = np.cos(np.arange(values.shape[1]))
        yield {
            "path": path.relative_to(folder).as_posix(),
            "channels": len(names),
            "names": [names[0], names[-1]],
            "rate": rate,
            "samples": values.shape[1],
            "events": collections.Counter(labels),
            "sumOfEventSamples": sum(samples) if samples else None,
            "rows": [{"row": row, "size": np.abs(values[row]).sum(), "weighted": values[row] @ weights} for row in rows],
        }


def filters():
    time = np.arange(400)
    wave = (40 + 30 * np.sin(0.05 * time) + 20 * np.sin(0.9 * time + 1) + 10 * np.sin(0.002 * time**2)).astype(np.float32)
    wave = wave.astype(float)

    def butter(order, band, kind, values=wave):
        return signal.sosfiltfilt(signal.butter(order, band, kind, fs=160, output="sos"), values)

    notched = signal.filtfilt(*signal.iirnotch(60, 30, 160), wave)
    cases = {
        "highpass: 4": butter(4, 4, "highpass"),
        "highpass: 0.5, filter_order: 3": butter(3, 0.5, "highpass"),
        "lowpass: 30, filter_order: 1": butter(1, 30, "lowpass"),
        "lowpass: 40, filter_order: 8": butter(8, 40, "lowpass"),
        "highpass: 8, lowpass: 30": butter(4, [8, 30], "bandpass"),
        "notch: 60": notched,
        "notch: 60, highpass: 2, lowpass: 60, filter_order: 5": butter(5, [2, 60], "bandpass", notched),
        "resample: 80": signal.resample_poly(wave, 1, 2, padtype="mean"),
        "resample: 128": signal.resample_poly(wave, 4, 5, padtype="mean"),
        "resample: 250": signal.resample_poly(wave, 25, 16, padtype="mean"),
        "highpass: 4, resample: 100.5": signal.resample_poly(butter(4, 4, "highpass"), 201, 320, padtype="mean"),
    }
    for keys, values in cases.items():
        places = [0, 1, 7, 50, 101, len(values) - 9, len(values) - 1]
        yield {"keys": keys, "length": len(values), "places": places, "values": [round(values[at], 6) for at in places]}


def write(name, rows):
    (HERE / name).write_text("[\n" + ",\n".join(json.dumps(row) for row in rows) + "\n]\n")


if __name__ == "__main__":
    mne.set_log_level("error")
    write("recordings.json", recordings(Path(sys.argv[1])))
    write("filters.json", filters())
