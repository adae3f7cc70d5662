/** What a site is given in place of the parts of Django that reach outside the process, or only serve a developer's eyes. */
export const STAND_INS: Readonly<Record<string, string>> = {
  "django.views.debug": `
from django.http import HttpResponse


def technical_404_response(request: object, exception: Exception) -> HttpResponse:
    return HttpResponse(status=404)


def technical_500_response(request: object, *error: object, status_code: int = 500) -> HttpResponse:
    return HttpResponse(status=status_code)
`,

  "django.utils.log": `
def log_response(*given: object, **named: object) -> None:
    pass
`,

  // Text stays in the language that it is written in, so no catalog is read.
  "django.utils.translation.trans_real": `
class Untranslated:
    _fallback = None

    def __init__(self, language: str, **where: object) -> None:
        self.name, self._catalog = language, {}

    def language(self) -> str:
        return self.name

    def to_language(self) -> str:
        language, _, region = self.name.replace("_", "-").partition("-")
        return "-".join(filter(None, [language, region])).lower()


translation = DjangoTranslation = Untranslated


def check_for_language(code: str | None) -> bool:
    return code is not None
`,

  // What a feed writes decides no statement.
  "django.utils.xmlutils": `
class SimplerXMLGenerator:
    def __init__(self, *given: object, **named: object) -> None:
        pass

    def __getattr__(self, name: str) -> object:
        return lambda *given, **named: None
`,

  "asgiref.local": `
class Local:
    def __init__(self, thread_critical: bool = False) -> None:
        pass
`,

  "asgiref.sync": `
iscoroutinefunction = lambda function: False
markcoroutinefunction = lambda function: function
`,

  // A coroutine runs as it is called, so each is done by the time that it is awaited.
  asyncio: `
iscoroutine = iscoroutinefunction = lambda given: False
run = create_task = ensure_future = shield = wait_for = lambda result, *given, **named: result
gather = lambda *results, **named: list(results)
sleep = lambda delay, result=None: result
to_thread = lambda function, *given, **named: function(*given, **named)
`,

  // What `string.Formatter` has from C.
  _string: String.raw`
import re

PART = re.compile(r"([^{}]*)(?:(\{)\{|(\})\}|\{([^{}!:]*)(?:!(.))?(?::((?:[^{}]|\{[^{}]*\})*))?\}|$)")
STEP = re.compile(r"\.([^.\[]+)|\[([^\]]+)\]")


def formatter_parser(text: str) -> object:
    at = 0
    while at < len(text):
        part = PART.match(text, at)
        if not part:
            raise ValueError("A brace has no partner.")
        words, opening, closing, name, conversion, form = part.groups()
        at = part.end()
        yield words + (opening or closing or ""), name, None if name is None else form or "", conversion


def formatter_field_name_split(name: str) -> tuple:
    key = lambda text: int(text) if text.isdigit() else text
    first = re.match(r"[^.\[]*", name)[0]
    return key(first), iter([(bool(word), word or key(index)) for word, index in STEP.findall(name[len(first):])])
`,

  timeit: `
from time import perf_counter as default_timer
`,

  // No other thread takes from it.
  queue: `
from django._querysight import not_followed


class Empty(Exception):
    pass


class Full(Exception):
    pass


class Queue:
    def __init__(self, maxsize: int = 0) -> None:
        self.maxsize, self.queue = maxsize, []

    __class_getitem__ = classmethod(lambda cls, item: cls)
    qsize = lambda self: len(self.queue)
    empty = lambda self: not self.queue
    full = lambda self: 0 < self.maxsize <= len(self.queue)
    put = put_nowait = lambda self, item, *given, **named: self.queue.append(item)
    get_nowait = lambda self: self.get(False)
    task_done = lambda self: None

    def get(self, block: bool = True, timeout: float | None = None) -> object:
        if self.queue:
            return self.queue.pop(0)
        if block:
            not_followed("waiting for another thread")
        raise Empty


SimpleQueue = Queue
`,

  // Only turning a cell into text can send a statement, so the text of a row is not worked out.
  csv: `
from django._querysight import at_run_time

QUOTE_MINIMAL, QUOTE_ALL, QUOTE_NONNUMERIC, QUOTE_NONE = range(4)


class writer:
    def __init__(self, file: object, *given: object, **named: object) -> None:
        self.file = file

    def writerow(self, row: list) -> str:
        for cell in row:
            str(cell)
        return self.file.write(at_run_time("a row of CSV", str))

    def writerows(self, rows: list) -> None:
        for row in rows:
            self.writerow(row)


class DictWriter(writer):
    def writeheader(self) -> str:
        return super().writerow([])

    def writerow(self, row: dict) -> str:
        return super().writerow(row.values())
`,
};
