"""The section of the report that times the verified checker against eufn-check.

It stops the benchmark if either rejects a refutation that eufn finds.
"""

from pathlib import Path

from corpus import rows_of, smtlib_cases
from measure import (
    BENCH,
    SHORT,
    Command,
    Solvers,
    duration,
    geometric_mean,
    peak_megabytes,
    run,
    table,
)

FORMAL = BENCH.parent / "formal"
CHECK_LIMIT = 600


def refutable(corpus: Path, part: str) -> list[Path]:
    """Return the files of a part of the corpus whose one answer is `unsat`."""
    if part == "qf_uf":
        files = [file for file, answers in smtlib_cases(corpus, "qf_uf/") if answers == ["unsat"]]
    else:
        names = [r[0] for r in rows_of(corpus / part / "expected.tsv") if r[1] == "unsat"]
        files = [corpus / part / (name + end) for name in names for end in [".eufn", ".smt2"]]
    return [file for file in files if file.exists()]


def accepting_time(command: Command) -> float:
    """Return the time that a checker takes to accept. A short one is the least of three."""
    first = run(command, CHECK_LIMIT)
    if first.output not in {"accepted: unsat\n", "accepted: valid\n"}:
        raise SystemExit(f"{command} printed {first.output!r}")
    repeats = 2 if first.seconds < SHORT else 0
    return min([first.seconds, *(run(command, CHECK_LIMIT).seconds for _ in range(repeats))])


def section(solvers: Solvers, corpus: Path, scratch: Path) -> str:
    """Return the section, with a row for each part of the corpus."""
    checkers = [solvers.eufn.with_name("eufn-check"), FORMAL / "check"]
    rows, every = [], []
    for part in ["iteration", "divisibility", "lists", "axioms", "qf_uf"]:
        files = refutable(corpus, part)
        cases = [(file, scratch / f"{part}-{place}.cert") for place, file in enumerate(files)]
        for file, certificate in cases:
            run([solvers.eufn, "prove", file, "--emit-cert", certificate], solvers.limit)
        found = [case for case in cases if case[1].exists()]
        plain, proved = ([accepting_time([check, *case]) for case in found] for check in checkers)
        ratios = [b / a for a, b in zip(plain, proved, strict=True)]
        totals = [duration(sum(plain)), duration(sum(proved))]
        figures = [f"{geometric_mean(ratios):.1f}", f"{max(ratios):.1f}"]
        rows.append([part, f"{len(found)} of {len(cases)}", *totals, *figures])
        every += found
    largest = max(every, key=lambda case: case[1].stat().st_size)
    little, much = (peak_megabytes([check, *largest]) for check in checkers)
    header = ["Part", "Refuted", "`eufn-check`", "`formal/check`", "Mean ratio", "Worst ratio"]
    return f"""## The verified checker

Both checkers accept each refutation that eufn finds in these parts of the corpus. Times are added
up. A ratio is that of one file, and the mean is geometric. On most files the time is that of
starting up.

{table(header, rows)}

The largest certificate has {largest[1].stat().st_size / 2**20:.1f} MB. On it `eufn-check` takes
{little:.0f} MB of memory, and `formal/check` {much:.0f} MB."""
