"""Count the reachable pairs of real graphs, and print the counts beside the published ones.

It needs GNU time, and takes about a quarter of an hour.
"""

import argparse
import csv
import re
import time
from dataclasses import dataclass
from pathlib import Path

from measure import BENCH, duration, table, watch

TIMEOUT = 600
JOBS = 2

# The greatest lower and the least upper count of any method in benchmark_results_kotlin.txt, under
# benchmark/results/taint (commit 78649b4) and taint_additional (commit 6bf3f42) of
# RodionovMaxim05/cfl-idr-with-gll. Every method there runs out of time on skullkey.
PUBLISHED = {
    "faketaobao": (57, 59),
    "uranai": (143, 143),
    "loozfon": (76, 93),
    "zertsecurity": (779, 794),
    "backflash": (2625, 2625),
    "batterydoc": (2804, 3340),
    "fakedaum": (1132, 2280),
    "roidsec": (12284, 13052),
    "scipiex": (1699, 3002),
    "phospy": (8839, 78481),
}


@dataclass(frozen=True)
class Counts:
    """One run of `eufn reach --all-pairs`."""

    reachable: int
    unknown: int
    elapsed: float
    megabytes: float


def count(eufn: Path, graph: Path) -> Counts:
    """Run eufn on a graph, and read the counts from its standard error."""
    options = ["--all-pairs", f"--timeout={TIMEOUT}", f"--jobs={JOBS}"]
    start = time.monotonic()
    messages, megabytes = watch([eufn, "reach", graph, *options])
    elapsed = time.monotonic() - start
    found = re.search(r"(\d+) reachable, (\d+) unknown", messages)
    if found is None:
        raise SystemExit(f"{graph}: no counts in {messages!r}")
    return Counts(int(found[1]), int(found[2]), elapsed, megabytes)


def row(eufn: Path, graph: Path, at_least: int, at_most: int) -> list[str]:
    """Measure one graph. Counts that contradict the known bounds stop the benchmark."""
    counts = count(eufn, graph)
    if counts.reachable > at_most or counts.reachable + counts.unknown < at_least:
        raise SystemExit(f"{graph}: {counts} contradicts the bounds {at_least} and {at_most}")
    published = [f"{bound:,}" for bound in PUBLISHED.get(graph.stem, ())] or ["-", "-"]
    return [
        graph.stem,
        f"{counts.reachable:,}",
        f"{counts.reachable + counts.unknown:,}",
        *published,
        duration(counts.elapsed),
        f"{counts.megabytes:,.0f} MB",
    ]


def section(eufn: Path, corpus: Path) -> str:
    """Return the section, for the graphs of the corpus's table of bounds."""
    folder = corpus / "graphs"
    with (folder / "all-pairs.tsv").open() as file:
        rows = [
            row(eufn, folder / bounds["graph"], int(bounds["at_least"]), int(bounds["at_most"]))
            for bounds in csv.DictReader(file, delimiter="\t")
        ]
    header = ["Graph", "At least", "At most", "Published, at least", "Published, at most"]
    return f"""## All pairs in real graphs

`eufn reach GRAPH --all-pairs --timeout {TIMEOUT} --jobs {JOBS}`, on taint analyses of Android apps.
The counts are of reachable pairs of different nodes, without and with those left `unknown`. The
published counts are the best of any method in the logs of RodionovMaxim05/cfl-idr-with-gll, where
none finishes on skullkey. `python3 bench/all_pairs.py --corpus FOLDER` prints this section alone.

{table([*header, "Elapsed", "Memory"], rows)}"""


def main() -> None:
    """Print the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, required=True, help="the folder that has graphs/")
    parser.add_argument("--eufn", type=Path, default=BENCH.parent / "target/release/eufn")
    args = parser.parse_args()
    print(section(args.eufn, args.corpus))


if __name__ == "__main__":
    main()
