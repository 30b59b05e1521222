"""Print a flat graph for `eufn reach GRAPH --from s --to t`: two-way branches and loops in a row.

One balanced path is planted, and the other arm of each branch is random, so `t` is reachable.
Every arm and every loop has two labels. With --unreachable one more edge makes the length of every
path odd, which no balanced path has, and which neither projection can tell on its own.
"""

import argparse
import random

# A label is a kind (`p` or `b`), a name, and whether it opens.
Label = tuple[str, int, bool]
Stacks = dict[str, list[int]]


def read(stacks: Stacks, word: list[Label]) -> Stacks | None:
    """The stacks after a word, or None if it closes something that is not open."""
    after = {kind: list(stack) for kind, stack in stacks.items()}
    for kind, name, opens in word:
        if opens:
            after[kind].append(name)
        elif not after[kind] or after[kind].pop() != name:
            return None
    return after


def random_word(rng: random.Random, opening: float) -> list[Label]:
    """Two labels, each of which opens with the given probability."""
    return [(rng.choice("pb"), rng.randint(1, 2), rng.random() < opening) for _ in range(2)]


def plant(
    rng: random.Random, stacks: Stacks, opening: float, turns: int
) -> tuple[list[Label], Stacks]:
    """A word that can be read so many times from these stacks, and the stacks after that."""
    while True:
        word = random_word(rng, opening)
        if (after := read(stacks, word * turns)) is not None:
            return word, after


def flat_graph(branches: int, loops: int, seed: int, *, reachable: bool) -> str:
    """The graph in DOT."""
    rng = random.Random(seed)
    lines: list[str] = []

    def chain(start: str, word: list[Label], end: str) -> None:
        nodes = [start, *(f"v{len(lines) + i}" for i in range(len(word) - 1)), end]
        labels = [f"{'o' if opens else 'c'}{kind}--{name}" for kind, name, opens in word]
        for i, label in enumerate(labels or ["normal"]):
            lines.append(f'  {nodes[i]} -> {nodes[i + 1]} [label="{label}"];')

    stages = ["branch"] * branches + ["loop"] * loops
    rng.shuffle(stages)
    stacks: Stacks = {"p": [], "b": []}
    chain("s", [] if reachable else [("p", 1, True)], "j0")
    for number, stage in enumerate(stages):
        here, there = f"j{number}", f"j{number + 1}"
        opening = 0.9 if 2 * number < len(stages) else 0.1
        word, stacks = plant(rng, stacks, opening, rng.randint(1, 3) if stage == "loop" else 1)
        if stage == "loop":
            chain(here, word, here)
            chain(here, [], there)
        else:
            for arm in rng.sample([word, random_word(rng, opening)], 2):
                chain(here, arm, there)
    closings = [(kind, name, False) for kind in "pb" for name in reversed(stacks[kind])]
    chain(f"j{len(stages)}", closings, "t")
    return "\n".join(["digraph flat {", *lines, "}"])


def main() -> None:
    """Print the graph that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--branches", type=int, default=40)
    parser.add_argument("--loops", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--unreachable", action="store_true")
    options = parser.parse_args()
    reachable = not options.unreachable
    print(flat_graph(options.branches, options.loops, options.seed, reachable=reachable))


if __name__ == "__main__":
    main()
