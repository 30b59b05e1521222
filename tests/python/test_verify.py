"""`eufn verify` on long programs, and z3 on its formulas. `eufn` and `z3` must be on the PATH."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def output(*command: str | Path, stdin: str = "") -> str:
    """What a command prints, whatever its exit status."""
    return subprocess.run(command, input=stdin, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("flags", "answer"), [([], "safe"), (["--bug"], "unsafe")])
def test_long_programs_are_decided_exactly(seed: int, flags: list[str], answer: str) -> None:
    """Two hundred branches and twenty loops."""
    program = output(sys.executable, ROOT / "bench/long_program.py", f"--seed={seed}", *flags)
    assert output("eufn", "verify", "-", stdin=program).startswith(f"{answer}\ntier: exact\n")


@pytest.mark.parametrize(
    ("example", "tier", "answer"),
    [("two-sums.bpl", "invariants", "unsat"), ("trailing-pointer.up", "bounded", "sat")],
)
def test_z3_agrees_on_the_formula(example: str, tier: str, answer: str, tmp_path: Path) -> None:
    """The emitted SMT-LIB is standard."""
    formula = tmp_path / "formula.smt2"
    output("eufn", "verify", ROOT / "examples" / example, "--tier", tier, "--emit-formula", formula)
    assert output("z3", formula) == f"{answer}\n"
