"""z3 validates the models and cores of `eufn smt`. `eufn` and `z3` must be on the PATH.

For each query, the commands in force are replayed in z3: with the model in place of the
declarations they must be sat, and with the named assertions outside the core left out, unsat.
If EUFN_CORPUS is set, the scripts below it are validated too.
"""

import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pytest

TOKEN = re.compile(r';[^\n]*|\|[^|]*\||(?:"[^"]*")+|[()]|[^\s()|";]+')
DECLARATIONS = ("declare-fun", "declare-const")
QUERIES = ("check-sat", "check-sat-assuming")

SCRIPTS = {
    "iteration": """
        (declare-sort U 0) (declare-fun f (U) U) (declare-fun g (U) U)
        (declare-const x U) (declare-const |y z| U) (declare-const n Int)
        (define-fun-rec r ((k Int) (v U)) U (ite (<= k 0) v (f (g (r (- k 1) v)))))
        (assert (! (= (r 6 x) x) :named ring)) (assert (! (> n 7) :named far))
        (assert (! (distinct (r n x) x |y z|) :named lost)) (check-sat)
        (assert (! (= n 12) :named whole)) (check-sat)""",
    "scopes": """
        (declare-fun h (Int Bool) Int) (declare-const a Int) (declare-const p Bool)
        (assert (! (< (h a p) (h 1 true) (- 2)) :named less)) (push 1)
        (declare-const b Int) (assert (! (= a b 1) :named one))
        (check-sat) (check-sat-assuming (p)) (pop 1) (check-sat-assuming (p))""",
}


def split(text: str) -> Iterator[str]:
    """The top-level expressions of a text."""
    depth = start = 0
    for token in TOKEN.finditer(text):
        if token[0].startswith(";"):
            continue
        start = start if depth else token.start()
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if not depth:
            yield text[start : token.end()]


def members(expression: str) -> list[str]:
    return list(split(expression[1:-1]))


def head(command: str) -> str:
    return next(split(command[1:-1]))


def run(solver: list[str], commands: list[str]) -> list[str]:
    script = "\n".join(commands)
    done = subprocess.run(solver, input=script, capture_output=True, text=True, check=False)
    return list(split(done.stdout))


def contexts(commands: list[str]) -> Iterator[list[str]]:
    """For each query, the declarations, definitions and assertions in force."""
    levels: list[list[str]] = [[]]
    is_global = False
    for command in commands:
        name = head(command)
        if name in QUERIES:
            assumed = members(members(command)[1]) if name == "check-sat-assuming" else []
            yield [c for level in levels for c in level] + [f"(assert {a})" for a in assumed]
        elif name in ("push", "pop"):
            count = int([*members(command), "1"][1])
            kept = levels[: len(levels) - count]
            levels = kept if name == "pop" else levels + [[] for _ in range(count)]
        elif name == "reset":
            levels, is_global = [[]], False
        elif name == "set-option" and members(command)[1:] == [":global-declarations", "true"]:
            is_global = True
        elif name.startswith(("assert", "declare-", "define-")):
            levels[0 if is_global and name != "assert" else -1].append(command)


def under_model(context: list[str], model: str) -> list[str]:
    """The context with every symbol defined, and with the elements of the model told apart."""
    elements = defaultdict(list)
    for command in members(model):
        if head(command) == "declare-fun":
            _, name, _, sort = members(command)
            elements[sort].append(name)

    def enumeration(command: str) -> str:
        """z3 compares the constructors of a datatype without search, unlike distinct constants."""
        sort = members(command)[1]
        constructors = " ".join(f"({name})" for name in elements[sort])
        return f"(declare-datatype {sort} ({constructors}))" if constructors else command

    sorts = [command for command in context if head(command).endswith("-sort")]
    definitions = [command for command in members(model) if head(command) == "define-fun"]
    rest = [c for c in context if head(c) not in DECLARATIONS and c not in sorts]
    return [enumeration(sort) for sort in sorts] + definitions + rest


def within_core(context: list[str], core: str) -> list[str]:
    """The context, with each named assertion outside the core weakened to `true`."""
    names = {name.strip("|") for name in members(core)}

    def weaken(command: str) -> str:
        formula = members(command)[1] if head(command) == "assert" else ""
        parts = members(formula) if re.match(r"\(\s*!\s", formula) else []
        if ":named" in parts and parts[parts.index(":named") + 1].strip("|") not in names:
            return f"(assert (or true {formula}))"
        return command

    return [weaken(command) for command in context]


def validate(script: str) -> list[str]:
    """Validates the evidence for each answer to a script, and returns the answers validated."""
    cores = "(set-option :produce-unsat-cores true)"
    commands = [c for c in split(script) if not head(c).startswith(("get-", "echo", "exit"))]
    asked = [cores]
    for command in commands:
        extras = ["(get-model)", "(get-unsat-core)"] if head(command) in QUERIES else []
        asked += [command, *extras, *([cores] if head(command) == "reset" else [])]
    responses = run(["eufn", "smt", "--timeout=10"], asked)
    responses = [response for response in responses if response not in ("success", "unsupported")]
    validated = []
    for place, context in enumerate(contexts(commands)):
        answer, model, core = responses[3 * place : 3 * place + 3]
        if answer == "sat" and "too long to list" not in model:
            replay = under_model(context, model)
        elif answer == "unsat" and any(":named" in command for command in context):
            replay = within_core(context, core)
        else:
            continue
        assert run(["z3", "-in", "-T:60"], [*replay, "(check-sat)"]) == [answer], f"query {place}"
        validated.append(answer)
    return validated


@pytest.mark.parametrize("name", SCRIPTS)
def test_own_scripts(name: str) -> None:
    expected = {"iteration": ["sat", "unsat"], "scopes": ["sat", "unsat", "sat"]}
    assert validate(SCRIPTS[name]) == expected[name]


def test_wrong_evidence_is_noticed() -> None:
    context = ["(declare-const n Int)", "(assert (! (> n 0) :named a))", "(assert (< n 0))"]
    model = "((define-fun n () Int 0))"
    assert run(["z3", "-in"], [*under_model(context[:2], model), "(check-sat)"]) == ["unsat"]
    assert run(["z3", "-in"], [*within_core(context, "()"), "(check-sat)"]) == ["sat"]


@pytest.mark.skipif("EUFN_CORPUS" not in os.environ, reason="needs EUFN_CORPUS")
@pytest.mark.parametrize("part", ["scripts", "qf_uf", "arith"])
def test_corpus(part: str) -> None:
    """Every script with a `sat` answer or a name; of the arithmetic ones, the incremental."""
    folder, count = Path(os.environ["EUFN_CORPUS"]) / "smtlib", 0
    for row in (folder / "expected.tsv").read_text(encoding="utf-8").splitlines():
        file, answers, *_ = row.split("\t")
        if file.startswith(f"{part}/") and (part != "arith" or "," in answers):
            script = (folder / file).read_text(encoding="utf-8", errors="replace")
            if "sat" in answers.split(",") or ":named" in script:
                print(file)
                count += len(validate(script))
    print(f"{count} answers validated")
    assert count > 0
