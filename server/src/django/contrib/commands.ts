/** Management commands, as far as `call_command` runs a project's own. What they print is dropped. */
export const COMMAND_BASE = `
from django._querysight import Partial


class CommandError(Exception):
    def __init__(self, *args: object, returncode: int = 1) -> None:
        super().__init__(*args)
        self.returncode = returncode


class Output(Partial):
    write = flush = lambda self, *text, **options: None


class Style:
    def __getattr__(self, name: str) -> object:
        return lambda text: text


class BaseCommand(Partial):
    stdout = stderr = Output()
    style = Style()

    def __init__(self, *streams: object, **options: object) -> None:
        pass

    def add_arguments(self, parser: object) -> None:
        pass

    def execute(self, *args: object, **options: object) -> object:
        return self.handle(*args, **options)
`;

export const COMMANDS = `
from django._querysight import Partial, command_class, not_followed, when_live
from django.core.management.base import BaseCommand, CommandError

SWITCHES = {"store_true": True, "store_false": False}


class Argument:
    def __init__(self, *names: str, action: str = "store", nargs: object = None, type: object = str, **options: object) -> None:
        self.flags = [name for name in names if name.startswith("-")]
        self.name = max(names, key=len).lstrip("-").replace("-", "_")
        self.dest = options.get("dest", self.name)
        self.action, self.nargs, self.convert = action, nargs, type
        self.default = options.get("default", not SWITCHES[action] if action in SWITCHES else None)
        if isinstance(self.default, str):
            self.default = type(self.default)

    def take(self, words: list[str]) -> object:
        """Its value, from the front of the words."""
        if self.action in SWITCHES:
            return SWITCHES[self.action]
        if self.action != "store" or self.nargs not in (None, "?", "*", "+"):
            words.clear()
            return not_followed(f"the command's argument {self.name}")
        taken = []
        while words and not words[0].startswith("-") and (not taken or self.nargs in ("*", "+")):
            taken.append(self.convert(words.pop(0)))
        if self.nargs in ("*", "+"):
            return taken
        return taken[0] if taken else not_followed(f"the command's argument {self.name}")


class Parser(Partial):
    def __init__(self) -> None:
        self.arguments = []

    def add_argument(self, *names: str, **options: object) -> None:
        self.arguments.append(Argument(*names, **options))

    def add_argument_group(self, *title: object, **options: object) -> "Parser":
        return self

    add_mutually_exclusive_group = add_argument_group

    def read(self, words: list[str], keywords: dict[str, object]) -> dict[str, object]:
        waiting = [each for each in self.arguments if not each.flags]
        flagged = {flag: each for each in self.arguments for flag in each.flags}
        values = {each.dest: each.default for each in self.arguments}
        values.update({each.dest: [] for each in waiting if each.nargs == "*" and each.default is None})
        while words:
            flag, equals, attached = words[0].partition("=")
            if flag in flagged:
                words = [attached] * len(equals) + words[1:]
                argument = flagged[flag]
            elif waiting and not flag.startswith("-"):
                argument = waiting.pop(0)
            else:
                not_followed(f"the command's argument {words.pop(0)}")
                continue
            values[argument.dest] = argument.take(words)
        if any(each.nargs in (None, "+") and each.dest not in keywords for each in waiting):
            raise CommandError("The command lacks an argument.")
        places = {each.name: each.dest for each in self.arguments}
        return {"verbosity": 1, **values, **{places.get(name, name): value for name, value in keywords.items()}}


@when_live
def call_command(command_name: object, *args: object, **keywords: object) -> object:
    command = command_class(command_name)() if isinstance(command_name, str) else command_name
    parser = Parser()
    command.add_arguments(parser)
    options = parser.read([str(each) for each in args], keywords)
    return command.execute(*options.pop("args", ()), **options)
`;
