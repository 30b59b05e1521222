"""Growing families of unsatisfiable problems, in standard SMT-LIB that every solver reads."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Script:
    """A problem under construction, over one sort, the unary `f` and `g`, and the binary `h`."""

    declarations: dict[str, str] = field(default_factory=dict)
    assertions: list[str] = field(default_factory=list)

    def node(self, name: str) -> str:
        """Declare a constant of the uninterpreted sort."""
        self.declarations.setdefault(name, f"(declare-const {name} U)")
        return name

    def natural(self, name: str) -> str:
        """Declare a natural number."""
        self.declarations.setdefault(name, f"(declare-const {name} Int) (assert (>= {name} 0))")
        return name

    def iterate(self, word: str, depth: object, start: str) -> str:
        """Return the term that applies a word of `f`s and `g`s, its last letter first."""
        step = "".join(f"({letter} " for letter in word) + "v" + ")" * len(word)
        body = f"(ite (<= k 0) v (iter_{word} (- k 1) {step}))"
        definition = f"(define-fun-rec iter_{word} ((k Int) (v U)) U {body})"
        self.declarations.setdefault(f"iter_{word}", definition)
        return f"(iter_{word} {depth} {start})"

    def equal(self, left: str, right: str) -> None:
        """Assert an equation."""
        self.assertions.append(f"(= {left} {right})")

    def proving(self, left: str, right: str) -> str:
        """Return the script that is unsatisfiable if the assertions entail this equation."""
        head = "(set-logic ALL) (declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U) U)"
        asserted = (f"(assert {a})" for a in [*self.assertions, f"(distinct {left} {right})"])
        lines = [head, "(declare-fun h (U U) U)", *self.declarations.values(), *asserted]
        return "\n".join([*lines, "(check-sat)\n"])


def chain(size: int) -> str:
    """The same hops, each of its own symbolic length, in two orders."""
    script = Script()
    depths = [script.natural(f"n{i}") for i in range(size)]
    script.equal(script.node("x0"), script.node("y0"))
    shuffled = random.Random(size).sample(depths[:-1], size - 1)
    for side, order in [("x", depths), ("y", [depths[-1], *shuffled])]:
        for i, depth in enumerate(order):
            script.equal(script.node(f"{side}{i + 1}"), script.iterate("f", depth, f"{side}{i}"))
    return script.proving(f"x{size}", f"y{size}")


def diamonds(size: int) -> str:
    """Branches in a row, whose two sides take the same two hops in either order."""
    script = Script()
    script.equal(script.node("x0"), script.node("y0"))
    for i in range(size):
        a, b, x = script.natural(f"a{i}"), script.natural(f"b{i}"), script.node(f"x{i + 1}")
        orders = [(a, b), (b, a)]
        one, other = (script.iterate("f", p, script.iterate("f", q, f"x{i}")) for p, q in orders)
        script.assertions.append(f"(or (= {x} {one}) (= {x} {other}))")
        script.equal(script.node(f"y{i + 1}"), script.iterate("f", f"(+ {a} {b})", f"y{i}"))
    return script.proving(f"x{size}", f"y{size}")


def layers(size: int) -> str:
    """Layers of iteration under a binary function, split differently on the two sides."""
    script = Script()
    script.equal(script.node("x0"), script.node("y0"))
    for i in range(size):
        a, b, c = (script.natural(f"{letter}{i}") for letter in "abc")
        script.equal(c, f"(+ (* 2 {a}) {b})")
        whole = script.iterate("f", c, f"x{i}")
        split = script.iterate("ff", a, script.iterate("f", b, f"y{i}"))
        for side, first in [("x", whole), ("y", split)]:
            second = script.iterate("g", a, f"{side}{i}")
            script.equal(script.node(f"{side}{i + 1}"), f"(h {first} {second})")
    return script.proving(f"x{size}", f"y{size}")


def periods(size: int) -> str:
    """A node that several symbolic periods return to, so that their sum does too."""
    script = Script()
    x, lengths = script.node("x"), [script.natural(f"p{i}") for i in range(size)]
    for length in lengths:
        script.equal(script.iterate("f", length, x), x)
    return script.proving(script.iterate("f", f"(+ {' '.join(lengths)})", x), x)


def digits(size: int) -> str:
    """Two constant periods of this many digits that have no common factor."""
    script = Script()
    x, short, long = script.node("x"), 2, 3
    while long < 10 ** (size - 1):
        short, long = long, short + long
    for length in [short, long]:
        script.equal(script.iterate("f", length, x), x)
    return script.proving(f"(f {x})", x)


def bounded(size: int) -> str:
    """The law `(f.g)^n(f(x)) = f((g.f)^n(x))`, for depths up to this size only."""
    script = Script()
    x, n = script.node("x"), script.natural("n")
    script.assertions.append(f"(<= {n} {size})")
    return script.proving(script.iterate("fg", n, f"(f {x})"), f"(f {script.iterate('gf', n, x)})")


FAMILIES: list[tuple[Callable[[int], str], list[int]]] = [
    (chain, [2, 10, 100, 1000]),
    (diamonds, [1, 10, 100, 1000]),
    (layers, [1, 10, 100, 1000]),
    (periods, [2, 10, 30, 100]),
    (digits, [1, 2, 3, 30, 300]),
    (bounded, [3, 30, 300, 10**9]),
]
