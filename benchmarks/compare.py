"""Runs each part of the benchmark for us and for the peer in turn, and prints a table. Start it with benchmarks/run."""

import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psycopg2

HERE = Path(__file__).resolve().parent
EEGSEARCH = HERE.parent / "eegsearch"
OURS = ["dotnet", HERE.parent / "artifacts/bin/Benchmarks/release/EegSearch.Benchmarks.dll"]
DATA = Path(sys.argv[1])
FILES = f"datasets.physionet.files={DATA}/S{{subject}}/S{{subject}}R{{run}}.edf"
LARGE_GRID = [
    "space.activation=[elu, square, relu, leaky-relu]", "space.learning_rate=[0.001, 0.01, 0.1, 1]", "space.epochs=[20, 40, 60, 80]",
    "protocol.outer_folds=4", "protocol.inner_folds=4"]


def run(command, folder=None):
    """The seconds from start to exit, and the JSON that was printed last."""
    started = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=folder, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - started
    if done.returncode != 0:
        sys.exit(f"{command} failed:\n{done.stderr}")
    return seconds, json.loads(done.stdout)


def peer(script, *arguments):
    return run([sys.executable, HERE / "peer" / script, *arguments])


def row(work, ours, theirs="", ratio=None, target=""):
    print(f"| {work} | {ours} | {theirs} | {'' if ratio is None else f'{ratio:.3g}'} | {target} |", flush=True)


def median(measure, times):
    return statistics.median(measure() for _ in range(times))


def held_time(attempts):
    """A slot starts its next trial while the last result travels, so overlaps count once."""
    total = 0
    free_from: dict[str, int] = {}
    for slot, started, ended in attempts:
        total += max(0, ended - max(started, free_from.get(slot, 0)))
        free_from[slot] = max(ended, free_from.get(slot, 0))
    return total


def our_search(file, settings=(), slots=None):
    """From an empty store: the seconds that the process took, and the share of the search for which slots held a trial or were in an epoch."""
    with tempfile.TemporaryDirectory() as folder:
        flags = [word for setting in [FILES, *settings] for word in ("--set", setting)] + (["--slots", slots] if slots else [])
        seconds, _ = run([EEGSEARCH, "run", file, "--json", "--database", "searches.db", *flags], folder)
        with sqlite3.connect(Path(folder) / "searches.db") as store:
            (training,), = store.execute("SELECT sum(seconds) FROM epochs")
            (span, workers), = store.execute(
                "SELECT (SELECT ended_at - submitted_at FROM searches), count(DISTINCT worker) FROM attempts")
            held = held_time(store.execute("SELECT worker, started_at, ended_at FROM attempts ORDER BY started_at"))
    return {"seconds": seconds, "held": held / span / workers, "training": 1000 * training / span / workers}


def search():
    file = HERE / "searches/one-subject.yaml"
    ours, theirs = median(lambda: our_search(file)["seconds"], 5), peer("nested_search.py", DATA)[0]
    row("Whole nested search, 32 candidates, 2 x 2 folds", f"{ours:.2f} s", f"{theirs:.0f} s", theirs / ours, 10)
    ours, theirs = our_search(file, LARGE_GRID)["seconds"], peer("nested_search.py", DATA, "--extrapolate")[1]["seconds"]
    row("128 candidates, 4 x 4 folds (the peer extrapolated)", f"{ours:.0f} s", f"{theirs:.0f} s", theirs / ours, 50)


def compare_slots(name, file, settings):
    # In turns, since a shared machine drifts by more than the cost of the second slot.
    pairs = [[our_search(file, settings, count) for count in ("1", "2")] for _ in range(3)]
    one, two = ({key: statistics.median(each[key] for each in runs) for key in runs[0]} for runs in zip(*pairs))
    row(f"{name} on two slots, against one", f"{two['seconds']:.0f} s", f"{one['seconds']:.0f} s", one["seconds"] / two["seconds"], 1.8)
    row("Share of that search for which both slots held a trial", f"{two['held']:.1%}", target="95%")
    row("The same, counting only time inside epochs", f"{two['training']:.1%}")


def slots():
    compare_slots("The 128 candidates", HERE / "searches/one-subject.yaml", LARGE_GRID)


def pooled():
    compare_slots("Ten subjects for 150 epochs", HERE.parent / "examples/physionet.yaml", ["space.epochs=[100, 150]"])


def compare_steps(cases):
    for case in cases:
        fast, theirs = run([*OURS, "steps", case])[1], peer("steps.py", case)[1]
        for ours, other in zip(fast, theirs):
            row(f"Step, {ours['name']}", f"{ours['wall_ms']:.3g} ms" if ours["wall_ms"] < 100 else f"{ours['wall_ms']:.0f} ms",
                f"{other['wall_ms']:.0f} ms", other["wall_ms"] / ours["wall_ms"], ours["target"])


def steps():
    compare_steps(["eegnet", "shallow", "deep", "cnn", "lstm"])


def grids():
    compare_steps(["convnets", "input-shapes"])


def layers():
    cases = ["eegnet", "shallow", "deep", "cnn", "lstm"]
    for ours, plain in zip(run([*OURS, "steps", *cases])[1], run([*OURS, "steps", *cases, "--path", "layers"])[1]):
        row(f"Step, {ours['name']}, against our layer-by-layer network", f"{ours['wall_ms']:.1f} ms", f"{plain['wall_ms']:.0f} ms",
            plain["wall_ms"] / ours["wall_ms"])


def new_database():
    server, name = os.environ["EEGSEARCH_TEST_DATABASE"], f"benchmark_{uuid.uuid4().hex}"
    connection = psycopg2.connect(server)
    connection.autocommit = True
    connection.cursor().execute(f"CREATE DATABASE {name}")
    connection.close()
    return f"{server.rsplit('/', 1)[0]}/{name}"


def queue():
    rates = run([*OURS, "queue", new_database()])[1]
    theirs = max(
        median(lambda workers=workers: peer("queue_rate.py", new_database(), workers, 240)[1]["trials_per_second"], 3)
        for workers in (1, 8))
    usual = rates["eight_workers"]
    row("Trials that do nothing, a second", usual, f"{theirs:.0f}", usual / theirs, "10, and 500 a second")
    for key, case in [("two_hundred_workers", "200 workers"), ("many_queued", "100,000 to do"), ("many_finished", "100,000 finished")]:
        row(f"The same with {case}, against that", rates[key], usual, rates[key] / usual, 0.8)
    row("The report of those 100,000 trials", f"{rates['report_seconds']} s, {rates['report_bytes'] / 1e6:.1f} MB", target="10 s, 10 MB")


def prepare():
    with tempfile.TemporaryDirectory() as folder:
        command = [EEGSEARCH, "data", "prepare", HERE / "prepare.yaml", "--set", FILES, "--out", f"{folder}/ours.npz", "--json"]
        ours, theirs = median(lambda: run(command)[0], 5), median(lambda: peer("prepare.py", DATA, f"{folder}/peer.npz")[0], 3)
    row("Preparing ten subjects with a band-pass", f"{ours:.2f} s", f"{theirs:.2f} s", theirs / ours, 3)


def memory():
    used = run([*OURS, "memory"])[1]
    late, early = used["megabytes_after_all"], used["megabytes_after_ten"]
    row("Trainer memory after 1,000 trials, against that after 10", f"{late} MB", f"{early} MB", late / early, "at most 1.1")


PARTS = {part.__name__: part for part in [search, slots, pooled, steps, layers, grids, queue, prepare, memory]}

if __name__ == "__main__":
    if set(sys.argv[2:]) - PARTS.keys():
        sys.exit(f"The parts are: {', '.join(PARTS)}.")
    print("| Work | EegSearch | Compared with | Ratio | Target |\n|---|---|---|---|---|")
    for name in sys.argv[2:] or PARTS:
        PARTS[name]()
