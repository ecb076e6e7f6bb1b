"""Times a submission of a million trials, and a small search alone and beside it.

    python3 benchmarks/large_submit.py DATABASE [COMMAND]

DATABASE is an empty PostgreSQL database or a new SQLite file. COMMAND is ./eegsearch unless it is given.
"""

import json
import os
import re
import secrets
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SEARCH = """
datasets: {{simulated: {{simulate: {{subjects: 10, segments: 24, channels: 4, rate: 64, seconds: 2}}}}}}
space: {{model: eegnet, epochs: {epochs}, learning_rate: {rates}, weight_decay: {decays}}}
protocol: {{kind: nested-cv, outer_folds: {outer}, inner_folds: 2, repeats: {repeats}}}
"""


def write(path: Path, rates: int, decays: int, outer: int, repeats: int = 1, epochs: int = 1) -> str:
    values = {"rates": [(n + 1) / 10_000 for n in range(rates)], "decays": [n / 1000 for n in range(decays)]}
    path.write_text(SEARCH.format(outer=outer, repeats=repeats, epochs=epochs, **values))
    return str(path)


def timed(*command: str) -> tuple[float, float, str]:
    """Returns a command's seconds, its peak memory in MB and its output."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - started, usage.ru_maxrss / 1000, output


def peak_memory(process: int) -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    assert found
    return int(found[1]) / 1000


def measure(command: str, folder: Path, coordinator: int, name: str, large: str) -> None:
    small = write(folder / "small.yaml", rates=2, decays=2, outer=2, epochs=10)

    def small_search() -> float:
        submitting, _, search = timed(command, "submit", small, "--no-reuse", "--priority", "1")
        return submitting + timed(command, "watch", search.strip())[0]

    alone = statistics.median(small_search() for _ in range(5))
    seconds, megabytes, output = timed(command, "submit", large, "--json")
    status = json.loads(output)
    beside = [small_search() for _ in range(7)]
    timed(command, "cancel", status["search"])
    print(
        f"{name}: {status['counts']['expected_trials']:,} trials submitted in {seconds:.1f} s and {megabytes:.0f} MB; "
        f"coordinator {peak_memory(coordinator):.0f} MB; the small search takes {alone:.1f} s alone, "
        f"and {min(beside):.1f} to {max(beside):.1f} s beside it"
    )


def main() -> None:
    database, command = sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else "./eegsearch"
    os.environ.update(EEGSEARCH_TOKEN=secrets.token_hex(), EEGSEARCH_WORKER_TOKEN=secrets.token_hex())
    serve = [command, "coordinator", "--database", database, "--port", "0", "--http-port", "0"]
    with tempfile.TemporaryDirectory() as temporary, subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as coordinator:
        assert coordinator.stderr
        folder = Path(temporary)
        address = next(filter(None, (re.search(r"gRPC on (\S+),", line) for line in coordinator.stderr)))
        os.environ["EEGSEARCH_SERVER"] = address[1]
        with subprocess.Popen([command, "worker", "--slots", "1", "--cache", temporary], stderr=subprocess.DEVNULL) as worker:
            try:
                measure(command, folder, coordinator.pid, "1,000 candidates", write(folder / "folds.yaml", 50, 20, 5, repeats=99))
                measure(command, folder, coordinator.pid, "99,800 candidates", write(folder / "grid.yaml", 499, 200, 5))
                refused = timed(command, "plan", write(folder / "over.yaml", 500, 200, 8))[0]
                print(f"100,000 candidates on 16 folds are refused in {refused:.1f} s")
            finally:
                worker.terminate()
                worker.wait()
                coordinator.terminate()


if __name__ == "__main__":
    main()
