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

  // Only turning a cell into text can send a statement.
  csv: `
QUOTE_MINIMAL, QUOTE_ALL, QUOTE_NONNUMERIC, QUOTE_NONE = range(4)


class writer:
    def __init__(self, file: object, *given: object, **named: object) -> None:
        self.file = file

    def writerow(self, row: list) -> object:
        return self.file.write(",".join(str(cell) for cell in row))

    def writerows(self, rows: list) -> None:
        for row in rows:
            self.writerow(row)


class DictWriter(writer):
    def writeheader(self) -> None:
        pass

    def writerow(self, row: dict) -> object:
        return super().writerow(row.values())
`,
};
