"""Long SMT-LIB scripts, each with its answers."""


def rounds(size: int) -> tuple[str, list[str]]:
    """Return a script of so many small queries, each in a scope, and its answers."""
    lines = ["(declare-fun w (Int) Int) (declare-const base Int) (assert (>= base 0))"]
    for i in range(size):
        low = i * 7919 % 5000
        bounds = f"(< (+ base {low}) v{i} (+ base {low + 1 + i % 3}))"
        lines.append(f"(push 1) (declare-const v{i} Int) (assert {bounds})")
        lines.append(f"(assert (> (w v{i}) {i})) (check-sat) (pop 1)")
    return "\n".join(lines), ["sat" if i % 3 else "unsat" for i in range(size)]


def names(size: int) -> tuple[str, list[str]]:
    """Return a script that says that so many constants all differ, and its answer."""
    lines = ["(declare-sort Name 0)", *(f"(declare-const n{i} Name)" for i in range(size))]
    everything = " ".join(f"n{i}" for i in range(size))
    return "\n".join([*lines, f"(assert (distinct {everything})) (check-sat)"]), ["sat"]
