"""The sections of the report that need the corpus of problems with known answers."""

import csv
import statistics
from pathlib import Path

from measure import Command, Solvers, duration, geometric_mean, table

Query = tuple[Command, str]


def rows_of(listing: Path) -> list[list[str]]:
    """Return the rows of a table of expected answers, without its header."""
    with listing.open(encoding="utf-8") as file:
        return list(csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]


def smtlib_cases(corpus: Path, folder: str) -> list[tuple[Path, list[str]]]:
    """Return the files in a folder of the SMT-LIB sample, each with its answers."""
    listed = rows_of(corpus / "smtlib/expected.tsv") + rows_of(corpus / "smtlib/further.tsv")
    return [(corpus / "smtlib" / r[0], r[1].split(",")) for r in listed if r[0].startswith(folder)]


def library(solvers: Solvers, corpus: Path, folder: str, title: str) -> str:
    """Compare eufn with z3 and Yices on a sample of the SMT-LIB library."""
    cases = smtlib_cases(corpus, folder)
    names = ["eufn smt", "z3", "Yices"]
    runs = [{name: solvers.solve(name, *case) for name in names} for case in cases]
    times = {name: [run[name] or solvers.limit for run in runs] for name in names}
    rows = []
    for name in names:
        means = [
            geometric_mean(a / b for a, b in zip(times[name], times[peer], strict=True))
            for peer in names[1:]
        ]
        solved = sum(run[name] is not None for run in runs)
        rows.append([name, solved, duration(sum(times[name])), *(f"{m:.2f}" for m in means)])
    header = ["Solver", f"Solved, of {len(cases)}", "Total", "Geometric mean, against z3", "Yices"]

    single = [(c, t) for c, t in zip(cases, times["eufn smt"], strict=True) if len(c[1]) == 1]
    proofs = [(solvers.solve("eufn prove", *case), plain) for case, plain in single]
    ratios = [checked / plain for checked, plain in proofs if checked is not None]
    missed = [f"`{c[0].stem}`" for c, r in zip(cases, runs, strict=True) if r["eufn smt"] is None]
    return f"""## {title}

{table(header, rows)}

`eufn prove`, which also builds and checks a certificate, decides {len(ratios)} of the
{len(single)} files with one query, in {geometric_mean(ratios):.2f} times the time of `eufn smt`
(geometric mean). Missed by `eufn smt`: {", ".join(missed) or "none"}."""


def known_answers(solvers: Solvers, corpus: Path) -> str:
    """Count what eufn decides of the problems, programs and graphs."""

    def problems(folder: str, prefixes: tuple[str, ...]) -> list[Query]:
        listed = [r for r in rows_of(corpus / folder / "expected.tsv") if r[0].startswith(prefixes)]
        files = [
            (corpus / folder / (r[0] + end), r[1]) for r in listed for end in [".eufn", ".smt2"]
        ]
        return [(["prove", file], answer) for file, answer in files if file.exists()]

    def programs(folder: str, end: str) -> list[Query]:
        listed = rows_of(corpus / folder / "expected.tsv")
        return [(["verify", corpus / folder / (r[0] + end)], r[1]) for r in listed]

    small = ("paper/", "laws/", "lists/", "loops/", "huge/", "random/")
    pairs = rows_of(corpus / "graphs/expected.tsv")
    parts: dict[str, list[Query]] = {
        "Iteration": problems("iteration", small),
        "Iteration, large": problems("iteration", ("scale/",)),
        "Iteration, quantified": problems("iteration", ("quantified/",)),
        "Non-divisibility": problems("divisibility", ("negative/",)),
        "Divisibility of both signs": problems("divisibility", ("mixed/",)),
        "Lists: verification conditions": problems("lists", ("conditions/",)),
        "Lists: random": problems("lists", ("random/",)),
        "Axioms and induction": problems("axioms", ("",)),
        "Programs": programs("programs", ".up"),
        "Programs with loops in step, cases, counters or lists": programs("programs-further", ""),
        "Boogie programs": programs("boogie", ""),
        "Programs with branches in loops": programs("branching", ""),
        "Lists: SL-COMP": problems("lists", ("sl-comp/",)),
        "Path expressions": [
            (["reach", "--paths", r[1]], r[0]) for r in rows_of(corpus / "paths.tsv")
        ],
        "Pairs in real graphs": [
            (["reach", corpus / "graphs" / r[0], "--from", r[1], "--to", r[2]], r[3]) for r in pairs
        ],
    }
    rows = []
    for title, queries in parts.items():
        times = [solvers.time([solvers.eufn, *words], [answer]) for words, answer in queries]
        solved = [seconds for seconds in times if seconds is not None]
        median = statistics.median(seconds or solvers.limit for seconds in times)
        figures = [median, max(solved), sum(solved)]
        rows.append([title, f"{len(solved)} of {len(times)}", *map(duration, figures)])
    return f"""## Problems with known answers

A problem that is written in both notations counts twice. The first ten rows and the path
expressions were made for this project and are model-labelled. The other programs come with
their authors' labels, from Verifier4UP/Trace-Refinement-based-Verification and
CollaV4UP/Collaborative-Verification-for-UP. The graphs come from sdingcn/mutual-refinement and
RodionovMaxim05/cfl-idr-with-gll, and their pairs are model-labelled. The SL-COMP problems are those
of the 2019 competition (sl-comp/SL-COMP19) with its labels, translated to distances.

{table(["Set", "Decided", "Median", "Slowest decided", "All decided"], rows)}"""
