"""The sections of the report on problems that take a search, and on the cost of their proofs."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from cactus import draw_cactus
from corpus import rows_of, smtlib_cases
from measure import Solvers, duration, geometric_mean, peak_megabytes, run, table

NAMES = ["eufn smt", "z3", "Yices"]
MEGABYTE = 1 << 20


@dataclass(frozen=True)
class Result:
    """One file, and the seconds of each solver that answered."""

    file: Path
    answers: list[str]
    seconds: dict[str, float | None]

    @property
    def logic(self) -> str:
        """The first part of the file's name."""
        return self.file.name.split("-")[0]

    @property
    def family(self) -> str:
        """Its first two parts."""
        return " ".join(self.file.name.split("-")[:2])


def section(solvers: Solvers, corpus: Path, scratch: Path, plot: Path) -> str:
    """Compare eufn with z3 and Yices on the harder sample of the SMT-LIB library."""
    cases = smtlib_cases(corpus, "hard/")
    results = [Result(*case, {n: solvers.solve(n, *case) for n in NAMES}) for case in cases]
    solved = {n: [s for r in results if (s := r.seconds[n]) is not None] for n in NAMES}
    draw_cactus(solved, len(results), solvers.limit, plot)

    def against(peer: str, some: list[Result]) -> float:
        times = [[r.seconds[n] or solvers.limit for n in ["eufn smt", peer]] for r in some]
        return geometric_mean(own / other for own, other in times)

    logics, families = defaultdict(list), defaultdict(list)
    for result in results:
        logics[result.logic].append(result)
        families[result.family].append(result)
    rows = []
    for logic, some in [*sorted(logics.items()), ("All", results)]:
        counts = Counter(n for r in some for n in NAMES if r.seconds[n] is not None)
        means = [f"{against(peer, some):.2f}" for peer in NAMES[1:]]
        rows.append([logic, len(some), *(counts[n] for n in NAMES), *means])
    header = ["Logic", "Files", *NAMES, "Time against z3", "against Yices"]
    lags = {f: max(against(peer, some) for peer in NAMES[1:]) for f, some in families.items()}
    trailing = sorted(((lag, f) for f, lag in lags.items() if lag > 2), reverse=True)
    return f"""## SMT-LIB: harder problems

The table has the files that each solver decides, and the geometric mean of eufn's time over a
peer's. Yices refuses the file `QF_UF-CLEARSY_inc-00355`.

![Harder problems solved against time]({plot.name})

{table(header, rows)}

The families on which eufn takes over twice the time of the faster peer, with that factor:
{", ".join(f"{family} ({lag:.1f})" for lag, family in trailing) or "none"}.

{proofs(solvers, results, scratch / "proof.cert")}"""


def proofs(solvers: Solvers, results: list[Result], certificate: Path) -> str:
    """Show what it costs to build and check the refutations."""
    ratios, sizes = [], []
    for result in results:
        if result.answers != ["unsat"] or result.seconds["eufn smt"] is None:
            continue
        patient = Solvers(solvers.eufn, 10 * solvers.limit)
        plain, seconds = (
            patient.solve(name, result.file, result.answers) for name in ["eufn smt", "eufn prove"]
        )
        ratios.append((seconds or patient.limit) / (plain or patient.limit))
        if seconds is not None:
            peak = peak_megabytes([solvers.eufn, "prove", result.file, "--emit-cert", certificate])
            sizes.append((certificate.stat().st_size / MEGABYTE, peak, result.file))
    rows = []
    for size, peak, file in sorted(sizes, reverse=True)[:3]:
        run([solvers.eufn, "prove", file, "--emit-cert", certificate], 10 * solvers.limit)
        checking = peak_megabytes([solvers.eufn, "check", file, certificate])
        rows.append([f"`{file.stem}`", *(f"{mb:.0f} MB" for mb in [size, peak, checking])])
    excess = max(peak - 1.5 * size for size, peak, _ in sizes)
    return f"""On the {len(ratios)} files that it refutes, `eufn prove` takes
{geometric_mean(ratios):.2f} times the time of `eufn smt` (geometric mean), given ten times the
limit. Its memory is at most 1.5 times the certificate plus {excess:.0f} MB.

{table(["Largest certificates", "Size", "Memory of `prove`", "of `check`"], rows)}"""


def puzzles(solvers: Solvers, corpus: Path) -> str:
    """Compare eufn, with its answers checked, on puzzles and long scripts."""
    names, rows = ["eufn smt --check", *NAMES[1:]], []
    for name, answers, *_ in rows_of(corpus / "requests/expected.tsv"):
        if name.startswith("slow/"):
            case = corpus / "requests" / name, answers.split(",")
            rows.append([Path(name).stem, *(duration(solvers.solve(n, *case)) for n in names)])
    return f"""## Puzzles and long scripts

{table(["Problem", *names], rows)}"""
