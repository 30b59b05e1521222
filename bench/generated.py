"""The sections of the report that need no corpus: their problems are generated."""

from collections.abc import Callable
from pathlib import Path

import lists
import scripts
from cactus import draw_cactus
from families import FAMILIES, chain, diamonds, layers
from flat_graph import flat_graph
from long_program import long_program
from measure import Solvers, duration, peak_megabytes, table

PEERS = ["eufn prove", "z3", "cvc5"]
REPEATS = 3


def families(solvers: Solvers, scratch: Path, plot: Path) -> str:
    """Compare eufn with z3 and cvc5 on iteration, and draw the cactus plot."""
    rows, solved = [], {name: list[float]() for name in PEERS}
    for family, sizes in FAMILIES:
        running = set(PEERS)
        for size in sizes:
            file = scratch / "problem.smt2"
            file.write_text(family(size))
            times = {n: solvers.solve(n, file, ["unsat"]) for n in PEERS if n in running}
            for name, seconds in times.items():
                if seconds is None:
                    running.remove(name)
                else:
                    solved[name].append(seconds)
            cells = [duration(times[n]) if n in times else "" for n in PEERS]
            rows.append([f"{family.__name__} {size:,}", *cells])
    draw_cactus(solved, len(rows), solvers.limit, plot)
    legend = "\n".join(f"- **{family.__name__}**: {family.__doc__}" for family, _ in FAMILIES)
    return f"""## Iteration

All three read the same file, which defines iteration with the standard `define-fun-rec`. Each
problem is unsatisfiable. eufn's time includes building and checking its certificate. cvc5's
includes starting Python. A solver that fails on a problem is not run on larger ones of its family.

![Problems solved against time]({plot.name})

{table(["Problem", *PEERS], rows)}

{legend}"""


def least_time(solvers: Solvers, name: str, file: Path, answers: list[str]) -> float | None:
    """Return the least time of several runs, or None if none gave the answers."""
    runs = [solvers.solve(name, file, answers) for _ in range(REPEATS)]
    return min((run for run in runs if run is not None), default=None)


def growth_table(
    solvers: Solvers, file: Path, families: list[Callable[[int], str]], sizes: list[int]
) -> str:
    """Tabulate what each size costs, beside the one before."""
    rows = []
    for family in families:
        before = None
        for size in sizes:
            file.write_text(family(size))
            seconds = least_time(solvers, "eufn prove", file, ["unsat"])
            if seconds is None:
                rows.append([f"{family.__name__} {size:,}", "-", "", "", ""])
                break
            memory = peak_megabytes([solvers.eufn, "prove", file])
            more = (
                [f"{seconds / before[0]:.1f}", f"{memory / before[1]:.1f}"] if before else ["", ""]
            )
            rows.append(
                [f"{family.__name__} {size:,}", duration(seconds), f"{memory:.0f} MB", *more]
            )
            before = (seconds, memory)
    return table(["Problem", "Time", "Memory", "Time factor", "Memory factor"], rows)


def growth(solvers: Solvers, scratch: Path) -> str:
    """Show what ten times the size costs."""
    file = scratch / "problem.smt2"
    return f"""## Growth

`eufn prove`, the least of {REPEATS} runs. A factor compares a row with the one above it.

{growth_table(solvers, file, [chain, layers, diamonds], [100, 1000, 10000])}"""


def list_growth(solvers: Solvers, scratch: Path) -> str:
    """Show the same for linked lists."""
    legend = "\n".join(f"- **{family.__name__}**: {family.__doc__}" for family in lists.FAMILIES)
    return f"""## Lists

Measured in the same way.

{growth_table(solvers, scratch / "problem.eufn", lists.FAMILIES, [10, 100, 1000])}

{legend}"""


def sessions(solvers: Solvers, scratch: Path) -> str:
    """Compare eufn with z3 on long sessions, and on a long `distinct`."""
    rows, file = [], scratch / "session.smt2"
    for title, (text, answers) in {
        "5,000 queries, each between `push` and `pop`": scripts.rounds(5000),
        "50,000 such queries": scripts.rounds(50000),
        "`distinct` of 20,000 constants": scripts.names(20000),
    }.items():
        file.write_text(text)
        cells = []
        for name in ["eufn smt", "z3"]:
            seconds = least_time(solvers, name, file, answers)
            memory = peak_megabytes([*solvers.command(name), file]) if seconds else None
            cells += [duration(seconds), f"{memory:.0f} MB" if memory else "-"]
        rows.append([title, *cells])
    header = ["Script", "eufn smt", "Memory", "z3", "Memory"]
    return f"## Long sessions\n\nThe least of {REPEATS} runs.\n\n{table(header, rows)}"


def long_inputs(solvers: Solvers, scratch: Path) -> str:
    """Time the verifier and the reachability tool on inputs with very many paths."""
    rows = []
    for answer, text in [("safe", long_program()), ("unsafe", long_program(bug=True))]:
        (scratch / "long.up").write_text(text)
        seconds = solvers.time([solvers.eufn, "verify", scratch / "long.up"], [answer])
        rows.append([f"`verify`: 200 branches and 20 loops, {answer}", duration(seconds)])
    for answer in ["reachable", "unreachable"]:
        (scratch / "flat.dot").write_text(
            flat_graph(40, 20, seed=1, reachable=answer == "reachable")
        )
        query = [scratch / "flat.dot", "--from", "s", "--to", "t"]
        seconds = solvers.time([solvers.eufn, "reach", *map(str, query)], [answer])
        rows.append([f"`reach`: 40 branches and 20 loops, {answer}", duration(seconds)])
    return f"## Long programs and graphs\n\n{table(['Input', 'Time'], rows)}"
