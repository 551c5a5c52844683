"""Running commands in turn and measuring them."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple, Sequence

Command = Sequence[str]

ONE_THREAD = {name: "1" for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")}


class Cost(NamedTuple):
    cpu: float  # seconds, user and system
    wall: float
    megabytes: float  # at the peak


def measure(command: Command) -> Cost:
    # A child of this process would start with Python's memory as its peak; GNU time is small.
    with tempfile.NamedTemporaryFile("r") as peak:
        started = time.perf_counter()
        try:
            child = subprocess.Popen(
                ["time", "--format=%M", f"--output={peak.name}", *command],
                stdout=subprocess.DEVNULL,
                env={**os.environ, **ONE_THREAD},
            )
        except FileNotFoundError:
            sys.exit("The benchmark needs GNU time, which Debian and Ubuntu package as 'time'.")
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            sys.exit(f"{shlex.join(command)} ended with status {child.returncode}")
        return Cost(usage.ru_utime + usage.ru_stime, wall, int(peak.read()) * 1024 / 1e6)


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.cpu for cost in costs),
        statistics.median(cost.wall for cost in costs),
        statistics.median(cost.megabytes for cost in costs),
    )


def side_by_side(commands: Sequence[Command], rounds: int) -> list[Cost]:
    """The median cost of each. They take turns, so that a busy spell slows all alike."""
    costs = [[measure(command) for command in commands] for _ in range(rounds)]
    return [median(of_one) for of_one in zip(*costs)]
