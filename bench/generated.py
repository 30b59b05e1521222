"""The sections of the report that need no corpus: their problems are generated."""

from pathlib import Path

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
            cells = [duration(times[n]) if n in times else "not run" for n in PEERS]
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


def draw_cactus(solved: dict[str, list[float]], problems: int, limit: int, plot: Path) -> None:
    """Plot, for each solver, how many problems it solves within each time."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "eufn"})
    figure = Figure(figsize=(6.4, 3.2), layout="constrained")
    axes = figure.subplots()
    for (name, times), marker in zip(solved.items(), "os^", strict=True):
        label = f"{name} ({len(times)})"
        axes.plot(range(1, len(times) + 1), sorted(times), marker=marker, label=label)
    axes.set(yscale="log", ylim=(5e-4, limit), xlim=(0, problems + 1))
    axes.set(xlabel=f"problems solved, of {problems}", ylabel="seconds for each")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper center")
    figure.savefig(plot, metadata={"Date": None, "Creator": None})


def growth(solvers: Solvers, scratch: Path) -> str:
    """Show what ten times the size costs."""
    rows = []
    for family in [chain, layers, diamonds]:
        before = None
        for size in [100, 1000, 10000]:
            file = scratch / "problem.smt2"
            file.write_text(family(size))
            runs = [solvers.solve("eufn prove", file, ["unsat"]) for _ in range(REPEATS)]
            seconds = min((run for run in runs if run is not None), default=None)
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
    header = ["Problem", "Time", "Memory", "Time factor", "Memory factor"]
    return f"""## Growth

`eufn prove`, the least of {REPEATS} runs. A factor compares a row with the one above it.

{table(header, rows)}"""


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
