"""The section of the report on the goals that Why3 sends for its gallery of verified programs.

It needs Debian's `why3` and `why3-examples`. Run alone, it prints that section.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

from measure import Solvers, duration, run, table

GALLERY = Path("/usr/share/doc/why3-examples/examples")
FOREIGN = re.compile("Real|BitVec|FloatingPoint|String")
SECONDS = 2
STRIDE = 12


def goals(scratch: Path) -> list[Path]:
    """Split the goals of the programs from a to l, and keep those within eufn's theories."""
    folder = scratch / "why3"
    folder.mkdir()
    for program in sorted(GALLERY.glob("[a-l]*.mlw")):
        command = ["why3", "prove", "-D", "z3_471", "-a", "split_vc", "-o", str(folder)]
        subprocess.run([*command, program], capture_output=True, check=False)
    return [goal for goal in sorted(folder.iterdir()) if not FOREIGN.search(goal.read_text())]


def section(solvers: Solvers, scratch: Path) -> str:
    """Count the goals of a sample that eufn and z3 prove, and name those that only z3 does."""
    eligible = goals(scratch)
    sample = eligible[1::STRIDE]
    commands = {name: solvers.command(name) for name in ["eufn smt --check", "z3"]}
    proved: dict[str, dict[str, float]] = {}
    for name, command in commands.items():
        runs = {goal.stem: run([*command, goal], SECONDS) for goal in sample}
        proved[name] = {goal: r.seconds for goal, r in runs.items() if r.verdicts == ["unsat"]}
    ours, theirs = proved.values()
    both = ours.keys() & theirs.keys()
    rows = [
        [name, len(times), len(times) - len(both), duration(sum(times[goal] for goal in both))]
        for name, times in proved.items()
    ]
    header = ["Solver", f"Proved, of {len(sample)}", "By it alone", "On those that both prove"]
    missed = ", ".join(f"`{goal}`" for goal in theirs if goal not in both) or "none"
    return f"""## Why3

The programs from a to l of Why3's gallery give {len(eligible):,} goals without reals, bit-vectors
or strings, when they are split and printed by its driver for z3. This is every {STRIDE}th, at
{SECONDS} s each.

{table(header, rows)}

Only z3 proves {missed}."""


def main() -> None:
    """Print the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("eufn", type=Path, help="the binary")
    with tempfile.TemporaryDirectory() as folder:
        print(section(Solvers(parser.parse_args().eufn, SECONDS), Path(folder)))


if __name__ == "__main__":
    main()
