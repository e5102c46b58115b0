"""Check the rules of docs/development.md that ruff has none for. It takes the folders to check."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).parent.parent / "src"
VAGUE = {"found"}


def faults(tree: ast.Module) -> Iterator[tuple[int, str]]:
    """Each line that breaks a rule, with what to do instead."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for name in _private_imports(node):
                yield node.lineno, f"{name} is private: give it a plain name in a private module"
        elif isinstance(node, ast.BinOp) and _multiplies_by_a_condition(node):
            yield node.lineno, "choose with `if`, and not by multiplying"
        elif isinstance(node, ast.For) and isinstance(node.body[-1], ast.Raise | ast.Return):
            yield node.lineno, "this loop never goes round: use `if`"
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node.id in VAGUE:
            yield node.lineno, f"'{node.id}' does not say what it holds"


def _private_imports(node: ast.ImportFrom) -> list[str]:
    """A private module may be imported. Its own private names may not."""
    folder = SOURCE.joinpath(*(node.module or "").split("."))
    names = (alias.name for alias in node.names if not alias.name.endswith("__"))
    return [
        name
        for name in names
        if name.startswith("_")
        and not ((folder / name).is_dir() or (folder / f"{name}.py").exists())
    ]


def _multiplies_by_a_condition(node: ast.BinOp) -> bool:
    """Any product of text or a list counts, unless it is plainly by a number."""
    for sequence, factor in ((node.left, node.right), (node.right, node.left)):
        is_text = isinstance(sequence, ast.Constant) and isinstance(sequence.value, str)
        if isinstance(node.op, ast.Mult) and (
            is_text or isinstance(sequence, ast.JoinedStr | ast.List)
        ):
            return not _is_a_count(factor)
    return False


def _is_a_count(node: ast.expr) -> bool:
    if isinstance(node, ast.BinOp):
        return True
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("len", "max", "min")
    return isinstance(node, ast.Constant) or ast.unparse(node).rpartition(".")[2].startswith("n_")


if __name__ == "__main__":
    files = sorted(file for folder in sys.argv[1:] for file in Path(folder).rglob("*.py"))
    broken = [
        f"{file}:{line}: {fault}"
        for file in files
        for line, fault in sorted(faults(ast.parse(file.read_bytes())))
    ]
    sys.exit("\n".join(broken) or None)
