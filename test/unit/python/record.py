#!/usr/bin/env python3
"""Runs programs/ and traced/ in CPython, and writes what each bare expression gives in a `# =>` comment after it.

With --check it writes nothing, and exits 1 if a comment differs.
"""

import ast
import sys
from pathlib import Path

MARK = "  # => "


def recorded(path: Path) -> str:
    lines = [line.split(MARK)[0] for line in path.read_text(encoding="utf-8").split("\n")]
    names: dict[str, object] = {"__name__": "__main__"}
    for node in ast.parse("\n".join(lines)).body:
        if not isinstance(node, ast.Expr) or isinstance(node.value, ast.Constant):
            exec(compile(ast.Module([node], []), path, "exec", dont_inherit=True), names)
            continue
        try:
            outcome = repr(eval(compile(ast.Expression(node.value), path, "eval"), names))
        except Exception as error:
            outcome = f"raises {type(error).__name__}"
        lines[(node.end_lineno or node.lineno) - 1] += MARK + outcome
    return "\n".join(lines)


def main() -> None:
    for path in sorted(Path(__file__).parent.glob("*/*.py")):
        text = recorded(path)
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8")
        elif text != path.read_text(encoding="utf-8"):
            sys.exit(f"{path} differs from what CPython gives")


if __name__ == "__main__":
    main()
