"""The yardstick of `check`: parses the files that standard input names, one on each line."""

import ast
import sys
from pathlib import Path

for name in sys.stdin.read().splitlines():
    ast.parse(Path(name).read_bytes(), name)
