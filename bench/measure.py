"""Running a solver as a whole process, and summing up the runs."""

import math
import os
import resource
import subprocess
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent
VERDICTS = {"sat", "unsat", "safe", "unsafe", "reachable", "unreachable", "unknown"}
SYNONYMS = {"valid": "unsat", "invalid": "sat"}
SHORT = 0.2

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    """One process: its verdicts in order, and its processor time, user and system together."""

    verdicts: list[str]
    seconds: float
    output: str


@dataclass(frozen=True)
class Solvers:
    """The programs under test, and the seconds that each run may take."""

    eufn: Path
    limit: int

    def command(self, name: str, *, incremental: bool = False) -> Command:
        """Return the command that solves the SMT-LIB file given after it."""
        scripts = Path(sysconfig.get_path("scripts"))
        commands: dict[str, Command] = {
            "eufn prove": [self.eufn, "prove"],
            "eufn smt": [self.eufn, "smt"],
            "eufn smt --check": [self.eufn, "smt", "--check"],
            "z3": [scripts / "z3"],
            "cvc5": [sys.executable, BENCH / "cvc5_main.py"],
            "Yices": [scripts / "yices-smt2", *(["--incremental"] if incremental else [])],
        }
        return commands[name]

    def time(self, command: Command, expected: list[str]) -> float | None:
        """Return the seconds for the expected verdicts, or None if the command gave up."""
        result = run(command, self.limit)
        if result.verdicts == expected:
            return result.seconds if result.seconds <= self.limit else None
        # A script that was cut short, or gave up on one query, may still be wrong on another.
        pairs = zip(result.verdicts, expected, strict=False)
        if any(verdict not in {answer, "unknown"} for verdict, answer in pairs):
            raise SystemExit(f"{command} answered {result.verdicts}, not {expected}")
        return None

    def solve(self, name: str, file: Path, expected: list[str]) -> float | None:
        """Time a named solver on an SMT-LIB file. A short time is the least of three."""
        command = [*self.command(name, incremental=len(expected) > 1), file]
        seconds = self.time(command, expected)
        if seconds is None or seconds > SHORT:
            return seconds
        return min(seconds, *(self.time(command, expected) or seconds for _ in range(2)))


def run(command: Command, limit: int) -> Run:
    """Run a command until it ends or has used `limit` seconds of processor time."""
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (limit, limit))
        backstop = threading.Timer(10 * limit, process.kill)
        backstop.start()
        output = process.stdout.read() if process.stdout else ""
        backstop.cancel()
        usage = os.wait4(process.pid, 0)[2]
    lines = (SYNONYMS.get(line, line) for line in output.splitlines())
    verdicts = [line for line in lines if line in VERDICTS]
    return Run(verdicts, usage.ru_utime + usage.ru_stime, output)


def watch(command: Command) -> tuple[str, float]:
    """Return a command's standard error, and its peak resident size in megabytes.

    GNU time starts it, so Python's own size is left out.
    """
    with tempfile.NamedTemporaryFile("r") as report:
        timed: Command = ["/usr/bin/time", "-q", "-f", "%M", "-o", report.name, *command]
        done = subprocess.run(
            timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False
        )
        return done.stderr, int(report.read()) / 1024


def peak_megabytes(command: Command) -> float:
    """Return a command's peak resident size."""
    return watch(command)[1]


def geometric_mean(values: Iterable[float]) -> float:
    """Return the geometric mean of positive numbers."""
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))


def duration(seconds: float | None) -> str:
    """Return a time for a table; a dash if there was no answer."""
    if seconds is None:
        return "-"
    if seconds < 0.01:
        return f"{seconds * 1000:.1f} ms"
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table whose columns after the first hold figures."""
    rule = ["---"] + ["---:"] * (len(header) - 1)
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *rows])
