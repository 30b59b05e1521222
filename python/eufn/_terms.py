"""Terms and their operators."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeAlias

from ._errors import SortError
from ._native import Sort, Symbol, Term


class Value:
    """What a term is in a model: an integer, a truth value, or the name of an element or an array.

    Values of one model compare as what they stand for. Integers and truth values also compare with
    Python's, and can be used in new terms.
    """

    __slots__ = ("_plain", "_sort")

    def __init__(self, plain: bool | int | str, sort: Sort) -> None:
        self._plain = plain
        self._sort = sort

    def as_long(self) -> int:
        """The integer."""
        if isinstance(self._plain, bool | str):
            raise SortError(f"`{self}` is not an integer")
        return self._plain

    def __index__(self) -> int:
        return self.as_long()

    def __bool__(self) -> bool:
        if isinstance(self._plain, str):
            raise SortError(f"`{self}` is not a truth value")
        return bool(self._plain)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Value):
            return self._sort == other._sort and self._plain == other._plain
        return self._plain == other if isinstance(other, int) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._plain)

    def __repr__(self) -> str:
        return str(self._plain)


class Expr:
    """A term or a formula. It prints in the `.eufn` notation."""

    __slots__ = ("_term",)
    # Otherwise Python would iterate over an array by indexing it, without end.
    __iter__ = None

    def __init__(self, term: Term) -> None:
        self._term = term

    def sort(self) -> Sort:
        return self._term.sort()

    def eq(self, other: Expr) -> bool:
        """Whether the two are the same term."""
        return self._term == other._term

    def __repr__(self) -> str:
        return self._term.text()

    def __hash__(self) -> int:
        return hash(self._term)

    def __bool__(self) -> bool:
        # `s == t` is true for the same term, so that terms can be keys and members.
        truth = self._term.truth()
        if truth is None:
            raise SortError("a formula has no truth value in Python: use And, Or, Not and If")
        return truth

    def __eq__(self, other: Operand) -> Expr:  # type: ignore[override]
        return make("=", self, other) if _is_operand(other) else NotImplemented

    def __ne__(self, other: Operand) -> Expr:  # type: ignore[override]
        return make("!=", self, other) if _is_operand(other) else NotImplemented

    def __le__(self, other: Operand) -> Expr:
        return arithmetic("<=", self, other)

    def __lt__(self, other: Operand) -> Expr:
        return arithmetic("<", self, other)

    def __ge__(self, other: Operand) -> Expr:
        return arithmetic("<=", other, self)

    def __gt__(self, other: Operand) -> Expr:
        return arithmetic("<", other, self)

    def __add__(self, other: Operand) -> Expr:
        return arithmetic("+", self, other)

    def __radd__(self, other: Operand) -> Expr:
        return arithmetic("+", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return arithmetic("-", self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return arithmetic("-", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return arithmetic("*", self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return arithmetic("*", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return arithmetic("/", self, other)

    def __mod__(self, other: Operand) -> Expr:
        return arithmetic("%", self, other)

    def __rmod__(self, other: Operand) -> Expr:
        return arithmetic("%", other, self)

    def __neg__(self) -> Expr:
        return arithmetic("*", -1, self)

    def __pos__(self) -> Expr:
        return self

    def __invert__(self) -> Expr:
        return make("not", self)

    def __and__(self, other: Operand) -> Expr:
        return make("and", self, other)

    def __rand__(self, other: Operand) -> Expr:
        return make("and", other, self)

    def __or__(self, other: Operand) -> Expr:
        return make("or", self, other)

    def __ror__(self, other: Operand) -> Expr:
        return make("or", other, self)

    def __xor__(self, other: Operand) -> Expr:
        # Negating both sides refuses any that is not a formula.
        return make("!=", ~self, make("not", other))

    def __getitem__(self, index: Operand) -> Expr:
        return make("select", self, index)

    def __call__(self, index: Operand) -> Expr:
        return self[index]

    def __pow__(self, depth: Operand) -> Callable[[Operand], Expr]:
        """An array applied so many times."""
        if self.sort() == INT:
            raise SortError("powers of integers are unsupported")
        return partial(make, "iter", self, depth)

    def update(self, index: Operand, value: Operand) -> Expr:
        """The array that has this value there, and is otherwise the same."""
        return make("store", self, index, value)


class Function:
    """An uninterpreted function: `Function("f", U, V, W)` leads from `U` and `V` to `W`.

    `(f ** n)(x)` applies `f` to `x` `n` times, and `f @ g` is `f` after `g`. A function from a
    declared sort to itself also stands wherever an array may.
    """

    __slots__ = ("_letters", "_name")

    def __init__(self, name: str, *signature: Sort) -> None:
        if not signature:
            raise SortError("a function needs a sort for its result")
        self._name = name
        # In the order they are applied.
        self._letters = [Symbol.named(name, list(signature[:-1]), signature[-1])]

    def __repr__(self) -> str:
        return self._name

    def __call__(self, *args: Operand) -> Expr:
        terms = [term_of(arg) for arg in args]
        for letter in self._letters:
            terms = [letter.apply(terms)]
        return Expr(terms[0])

    def __matmul__(self, inner: Function) -> Function:
        composition = Function.__new__(Function)
        composition._name = f"{self}.{inner}"
        composition._letters = inner._letters + self._letters
        return composition

    def __pow__(self, depth: Operand) -> Callable[[Operand], Expr]:
        return lambda start: Expr(Term.iterate(self._letters, term_of(depth), term_of(start)))

    def __eq__(self, other: object) -> bool:
        return self._letters == other._letters if isinstance(other, Function) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._letters))

    def update(self, index: Operand, value: Operand) -> Expr:
        """The function that has this value there, and is otherwise the same, as an array."""
        return make("store", self, index, value)


Operand: TypeAlias = Expr | Function | Value | int
# Operands, one by one or in collections.
Operands: TypeAlias = Operand | Iterable[Operand]

BOOL, INT = Sort.named("Bool"), Sort.named("Int")


def _is_operand(thing: object) -> bool:
    """Whether `==` is to build a formula. For a float that fails, which is better than `False`."""
    return isinstance(thing, Expr | Function | Value | float) or hasattr(thing, "__index__")


def term_of(operand: Operand) -> Term:
    if isinstance(operand, Expr):
        return operand._term
    if isinstance(operand, Function) and len(operand._letters) == 1:
        return operand._letters[0].as_array()
    plain = operand._plain if isinstance(operand, Value) else operand
    if isinstance(plain, bool):
        return Term.boolean(plain)
    if isinstance(plain, str | Function) or not hasattr(plain, "__index__"):
        raise SortError(f"`{operand!r}` is not a term, an integer or a truth value")
    return Term.integer(operator.index(plain))


def flatten(groups: Iterable[Operands]) -> list[Expr]:
    lists = ([g] if isinstance(g, Expr | str) or not isinstance(g, Iterable) else g for g in groups)
    return [Expr(term_of(operand)) for operands in lists for operand in operands]


def make(name: str, *args: Operand) -> Expr:
    return Expr(Term.make(name, [term_of(arg) for arg in args]))


def arithmetic(name: str, *args: Operand) -> Expr:
    """As `make`, where a formula counts as 1 or 0."""
    return make(name, *(make("ite", a, 1, 0) if a.sort() == BOOL else a for a in flatten(args)))
