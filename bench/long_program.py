"""Print a long `.up` program: branches and loops in a row that keep `x` equal to `y`.

The program is safe, and lies in the class that `eufn verify` decides exactly. With `--bug`, one
branch forgets to update `y`, and it is unsafe. The same arguments always give the same program.
"""

import argparse
import random

# Each block keeps x = y.
BLOCKS = [
    "x := f(x); y := f(y)",
    "x := g(x); y := g(y)",
    "x := h(x, a{n}); y := h(y, a{n})",
    "x := h(x, f(s{n})); y := h(y, f(t{n})); assume(s{n} = t{n})",
    "t := x; x := g(y); y := g(t)",
    "z := f(z)",
]

# So does each loop.
LOOPS = [
    "while (x != z) {{ x := f(x); y := f(y) }}",
    "while (y != z) {{ x := g(f(x)); y := g(f(y)); z := g(z) }}",
    "while (i{n} != end{n}) {{ t := x; x := f(y); y := f(t); i{n} := inc(i{n}) }}",
    "p := x; q := f(y); while (q != end{n}) {{ p := q; q := f(q) }} x := f(p); y := end{n}",
    "while (*) {{ x := f(x); assert(x = f(y)); y := f(y) }}",
]

BUG = "x := f(x)"


def long_program(branches: int = 200, loops: int = 20, seed: int = 0, *, bug: bool = False) -> str:
    """Return the text of a program with this many `if` statements and this many loops."""
    chooser = random.Random(seed)
    statements = []
    for n in range(branches):
        then, otherwise = (chooser.choice(BLOCKS).format(n=n) for _ in range(2))
        if bug and n == branches // 2:
            otherwise = BUG
        test = chooser.choice([f"a{n} = b{n}", f"x != a{n}", f"key(y) = b{n}", "*"])
        statements.append(f"if ({test}) {{ {then} }} else {{ {otherwise} }}")
    for n in range(loops):
        place = chooser.randrange(len(statements) + 1)
        statements.insert(place, LOOPS[n % len(LOOPS)].format(n=n))
    return ";\n".join(["assume(x = y)", *statements, "assert(x = y)"]) + ";\n"


def main() -> None:
    """Print the program that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--branches", type=int, default=200)
    parser.add_argument("--loops", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--bug", action="store_true", help="make the program unsafe")
    args = parser.parse_args()
    print(long_program(args.branches, args.loops, args.seed, bug=args.bug), end="")


if __name__ == "__main__":
    main()
