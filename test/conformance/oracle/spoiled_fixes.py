#!/usr/bin/env python3
"""Plants seeded mistakes in a copy of a project's files, and has Python judge each fix that the tool offers for them.

Exits 1 unless every quick fix, and the result of `--fix`, compiles and reads no name that is unbound when it runs.
"""

import argparse
import ast
import json
import random
import re
import shlex
import shutil
import subprocess
import symtable
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote

QUERY_METHODS = {"filter", "exclude", "get", "update"}
NAIVE_NOW = "__import__('datetime').datetime.now()"


def misspelt(name: str, chance: random.Random) -> str:
    at = chance.randrange(max(len(name.split("__")[0]) - 1, 1))
    return name[:at] + name[at + 1 : at + 2] + name[at] + name[at + 2 :]


class Spoiler(ast.NodeTransformer):
    def __init__(self, chance: random.Random) -> None:
        self.chance = chance

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.func, ast.Attribute):
            return node
        named = [keyword for keyword in node.keywords if keyword.arg]
        if node.func.attr in QUERY_METHODS and named and self.chance.random() < 0.25:
            keyword = self.chance.choice(named)
            twin = ast.keyword(misspelt(keyword.arg, self.chance), keyword.value)
            if twin.arg.isidentifier() and twin.arg not in [each.arg for each in named]:
                kept = [each for each in node.keywords if each is not keyword or self.chance.random() < 0.5]
                node.keywords = [twin, *kept]
        if node.func.attr in ("select_related", "prefetch_related"):
            node.args = []
        return ast.parse(NAIVE_NOW, mode="eval").body if ast.unparse(node) == "timezone.now()" else node

    def visit_ListComp(self, node: ast.ListComp) -> ast.expr:
        self.generic_visit(node)
        fits = not re.search(r"""['"\\]""", ast.unparse(node))
        return ast.JoinedStr([ast.FormattedValue(node, -1)]) if fits and self.chance.random() < 0.5 else node


def spoiled(text: str, chance: random.Random) -> str:
    result = ast.unparse(Spoiler(chance).visit(ast.parse(text))).replace(NAIVE_NOW, "_clock.now()") + "\n"
    last = list(re.finditer(r"(?m)^(from|import) .*\n+", result))[-1:]
    for match in last:
        joins = re.match(r"\w+ = ", result[match.end() :]) and chance.random() < 0.5
        added = "from datetime import datetime as _clock" + ("; " if joins else "\n")
        result = result[: match.end()] + added + result[match.end() :]
    if chance.random() < 0.5:
        guarded = r"import typing\nif typing.TYPE_CHECKING:\n    \g<0>"
        result = re.sub(r"(?m)^from django\.utils import timezone$", guarded, result)
    return result.replace("\n", chance.choice(["\n", "\r\n"]))


def unbound(text: str) -> set[str]:
    """The globals that are read, less those that a statement at the top level binds before any use there."""
    compile(text, "fixed", "exec", dont_inherit=True)
    bound: set[str] = set()
    early: set[str] = set()
    late: set[str] = set()

    def read_inside(table: symtable.SymbolTable) -> None:
        for child in table.get_children():
            late.update(each.get_name() for each in child.get_symbols() if each.is_global())
            read_inside(child)

    for statement in ast.parse(text).body:
        if isinstance(statement, ast.If) and "TYPE_CHECKING" in ast.unparse(statement.test):
            continue
        table = symtable.symtable(ast.unparse(statement), "fixed", "exec")
        bound |= {each.get_name() for each in table.get_symbols() if each.is_local()}
        early |= {each.get_name() for each in table.get_symbols()} - bound
        read_inside(table)
    return early | (late - bound)


def fault_of(before: str, after: str, inserted: str) -> str | None:
    try:
        missing = unbound(after)
    except SyntaxError as error:
        return f"{error.msg} on line {error.lineno}"
    new = missing - unbound(before)
    if "import *" in before:
        new = set()
    new |= missing & set(re.findall(r"\btimezone(?=\.)", inserted))
    return f"unbound: {', '.join(sorted(new))}" if new else None


def applied(text: str, replacements: list[dict]) -> str:
    lines = text.split("\n")

    def offset(line: int, column: int) -> int:
        before = lines[line - 1].encode("utf-16-le")[: 2 * (column - 1)].decode("utf-16-le")
        return sum(len(each) + 1 for each in lines[: line - 1]) + len(before)

    edits = []
    for index, change in enumerate(replacements):
        at = change["deletedRegion"]
        start, end = offset(at["startLine"], at["startColumn"]), offset(at["endLine"], at["endColumn"])
        edits.append((start, end, index, change["insertedContent"]["text"]))
    for start, end, _, replacement in sorted(edits, reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def play(root: Path, options: argparse.Namespace, seed: int) -> tuple[int, list[str]]:
    """Gives the number of results that were judged, and the faults in them."""
    chance = random.Random(seed)
    files = sorted(file for folder in options.folders for file in (root / folder).rglob("*.py"))
    files = [file for file in files if ".objects." in file.read_text() and file.name != "models.py"]
    texts = {file: spoiled(file.read_text(), chance) for file in chance.sample(files, min(options.files, len(files)))}
    for file, text in texts.items():
        file.write_bytes(text.encode())

    def check(*flags: str) -> str:
        done = subprocess.run([*shlex.split(options.tool), "check", *texts, *flags], capture_output=True, text=True)
        if done.returncode > 1 or "internal error" in done.stderr:
            sys.exit(done.stderr)
        return done.stdout

    results = []
    for result in json.loads(check("--format", "sarif"))["runs"][0]["results"]:
        for fix in result["fixes"]:
            [change] = fix["artifactChanges"]
            file = root / unquote(change["artifactLocation"]["uri"])
            inserted = " ".join(each["insertedContent"]["text"] for each in change["replacements"])
            results.append((file, fix["description"]["text"], applied(texts[file], change["replacements"]), inserted))
    left = check("--fix")
    results += [(file, "--fix", file.read_bytes().decode(), "") for file in texts]
    faults = [
        f"seed {seed}, {file.relative_to(root)}, {title}: {fault}"
        for file, title, after, inserted in results
        if (fault := fault_of(texts[file], after, inserted))
    ]
    if "--fix corrects" in left:
        faults.append(f"seed {seed}: --fix left safe fixes")
    return len(results) - len(texts), faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path)
    parser.add_argument("folders", nargs="+", help="the project's folders whose files are spoiled")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--files", type=int, default=20, help="the most files for each seed")
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    options = parser.parse_args()

    judged, faults = 0, []
    for seed in range(options.seeds):
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder).resolve() / "project"
            shutil.copytree(options.project, root, ignore=shutil.ignore_patterns(".git", ".venv", "static"))
            # Reports name files from the top of their repository.
            (root / ".git").mkdir()
            count, found = play(root, options, seed)
        judged, faults = judged + count, faults + found
    print(*faults, f"{options.project.name}: {judged} fixes, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults) or judged == 0)


if __name__ == "__main__":
    main()
