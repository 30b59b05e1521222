"""Growing problems about linked lists."""

from collections.abc import Callable


def updates(size: int) -> str:
    """Updates in a row, of cells that a list does not reach, leave its length alone."""
    lines = ["g0 := f"]
    for i in range(size):
        lines += [f"!reach[f](x, a{i})", f"g{i + 1} := g{i}[a{i} := b{i}]"]
    return "\n".join([*lines, f"prove dist[g{size}](x, nil) = dist[f](x, nil)"])


def segments(size: int) -> str:
    """Segments in a row, each from the end of the last, make one list."""
    lines = [f"reach[f](x{i}, x{i + 1})" for i in range(size)]
    return "\n".join([*lines, f"prove reach[f](x0, x{size})"])


FAMILIES: list[Callable[[int], str]] = [updates, segments]
