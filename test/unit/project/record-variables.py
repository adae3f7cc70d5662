"""Writes variables.json: what the real libraries make of each case. Run it with Django and those libraries installed."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

ENVIRON = "import environ\nenv = environ.Env()\n"
DOTENV = "import os\nfrom dotenv import *\n"
DECOUPLE = "from decouple import config, AutoConfig, Config, Csv, RepositoryEnv, RepositoryIni\n"
ENVIRONS = "from environs import Env\nenv = Env()\n"
READERS = {
    "django-environ": ENVIRON
    + "env.read_env('.env')\nget = lambda name: env.str(name, 'unset')",
    "django-environ with comments": ENVIRON
    + "env.read_env('.env', parse_comments=True)\nget = lambda name: env.str(name, 'unset')",
    "python-dotenv": DOTENV
    + "load_dotenv()\nget = lambda name: os.getenv(name, 'unset')",
    "python-decouple": DECOUPLE + "get = lambda name: config(name, 'unset')",
    "environs": ENVIRONS + "env.read_env()\nget = lambda name: env.str(name, 'unset')",
}
SYNTAX = {
    "spaces and comments": "A = 1\n  B=2\nC=3 # note\nD=4#5\nexport E=6\n#F=7\nG= 8 \nH= # note\nI\nJ=\n",
    "quotes": 'A="a b"\nB=\'a # b\'\nC="a\\nb\\"c\\\\"\nD=\'a\\nb\'\nE="a" # note\nF=a"b"\nG="a"b\nH="a\nI=b"\nJ=\'\n',
    "references": "A=x\nB=${A}/y\nC=${Z:-z}\nD=$A\nE='${A}'\nF=a${G}\nG=1\nA=w\nH=a${Z}\n",
    "Windows line ends": 'A=1\r\nB="2"\r\n\r\nC=a=b\r\nA=3',
}
CASTS = "A=False\nB=2\nC=a, b,,c\nD=1.234,5\nE=\nF=(1,2)\nG=a=1,b=2\nH=t\nI=1,2\n"
TWO = {".env": "A=1\nB=1\n", ".env.local": "A=2\nC=${B:-none}${A}\n"}
INI = "[DEFAULT]\nb = base\n[settings]\na: 5%% of %(b)s\nD = one\n  two\n"

# name: files, settings, expression
CASES = {
    f"{reader}: {topic}": ({".env": text}, code, "[get(name) for name in 'ABCDEFGHIJ']")
    for reader, code in READERS.items()
    for topic, text in SYNTAX.items()
} | {
    "django-environ: casts": (
        {".env": CASTS},
        ENVIRON + "env.read_env('.env')",
        (
            "[env('A', default=True), env('B', default=0), env.bool('B'), env.list('C'), env.float('D'),"
            " env('E', default=None), env.tuple('F', int), env.dict('G'), env.bool('H'), env.list('I', int),"
            " env('C', default=[]), env.int('Z', '5'), env('Z', int, '5', True), env('A', default='x')]"
        ),
    ),
    "django-environ: a scheme and a prefix": (
        {".env": "X_A=0\nX_B=7\nX_C=7"},
        (
            "import environ\nenv = environ.Env(X_A=(bool, True), X_B=int, X_Z=(list, []))\nenv.read_env('.env')\n"
            "env.prefix = 'X_'\nenv.smart_cast = False"
        ),
        "[env('A'), env('B'), env('Z'), env('C', default=1)]",
    ),
    "django-environ: the first file wins": (
        TWO,
        ENVIRON + "env.read_env('.env.local')\nenv.read_env('.env', D=4)",
        "[env('A'), env('B'), env('D')]",
    ),
    "django-environ: overwrite": (
        TWO,
        ENVIRON
        + "env.read_env('.env')\nenv.read_env(environ.Path(__file__, is_file=True)('x/../.env.local'), True)",
        "env('A')",
    ),
    **{
        f"python-dotenv: {calls}": (
            TWO,
            DOTENV + calls,
            "[os.getenv(name) for name in 'ABC']",
        )
        for calls in [
            "load_dotenv(); load_dotenv('.env.local')",
            "load_dotenv(); load_dotenv('.env.local', override=True)",
            "load_dotenv(); load_dotenv('.env.local', interpolate=False)",
            "os.environ['B'] = '0'; load_dotenv(find_dotenv('.env.local')); load_dotenv(find_dotenv())",
        ]
    },
    "python-dotenv: values": (
        TWO,
        DOTENV,
        "[dict(dotenv_values('.env')), find_dotenv('gone'), load_dotenv('')]",
    ),
    "python-decouple: settings.ini": (
        {**TWO, "settings.ini": INI},
        DECOUPLE,
        "[config('A'), config('B'), config('D'), config('Z', 1)]",
    ),
    "python-decouple: repositories": (
        {**TWO, "conf/settings.ini": INI},
        DECOUPLE,
        (
            "[Config(RepositoryEnv('.env.local'))('A'), Config(RepositoryIni('conf/settings.ini')).get('B'),"
            " AutoConfig('conf')('B'), config('B')]"
        ),
    ),
    "python-decouple: casts": (
        {".env": CASTS},
        DECOUPLE,
        (
            "[config('A', True), config('A', cast=bool), config('H', cast=bool), config('E', cast=bool),"
            " config('Z', 0, bool), config('Z', 5, str), config('C', cast=Csv()), config('Z', None, Csv()),"
            " config('I', cast=Csv(int, post_process=tuple)), config('Z', 'a \"b c\"', Csv(delimiter=' '))]"
        ),
    ),
    "environs: casts": (
        {".env": CASTS},
        ENVIRONS + "env.read_env()",
        (
            "[env('A', True), env.bool('A'), env.bool('H'), env.int('B'), env.list('C'), env.list('E'),"
            " env.list('I', subcast=int), env.list('G', delimiter='='), env.int('Z', 5)]"
        ),
    ),
    "environs: override": (
        TWO,
        ENVIRONS + "env.read_env()\nenv.read_env('.env.local', override=True)",
        "env('A')",
    ),
    **{
        f"pydantic-settings: {config}": (
            {**TWO, "more": "x_a=3\nX_D=off\nX_E=12\nD=no"},
            (
                "from pydantic_settings import *\nclass Base(BaseSettings):\n    a: str = '-'\n    B: str = '-'\n"
                f"class Own(Base):\n    d: bool = True\n    e: int = 0\n    f: str\n    {config}\nown = Own(f='given')"
            ),
            "[own.a, own.B, own.d, own.e, own.f]",
        )
        for config in [
            "model_config = SettingsConfigDict(env_file=('.env', '.env.local', 'more'), extra='ignore')",
            "model_config = {'env_file': ['.env', 'more'], 'env_prefix': 'X_', 'extra': 'ignore'}",
            "class Config: env_file = '.env'; case_sensitive = True; extra = 'ignore'",
        ]
    },
    **{
        f"exec: {code}": (
            {"local.py": "A = A + 1"},
            "from pathlib import Path\nA = 1\n" + code,
            "A",
        )
        for code in [
            "exec(open('local.py').read())",
            "with open('local.py', 'rb') as f: exec(compile(f.read(), 'local.py', 'exec'), globals(), locals())",
            "exec((Path(__file__).parent / 'local.py').read_text(), globals())",
            "exec(open('local.py').read(), {'A': 5})",
            "try: exec(open('gone.py').read())\nexcept IOError: A = 7",
        ]
    },
}


def record(name, files, code, expression):
    settings = f"{code}\nRESULT = repr({expression})\n"
    with tempfile.TemporaryDirectory() as folder:
        for path, text in {**files, "settings.py": settings + "print(RESULT)"}.items():
            Path(folder, path).parent.mkdir(exist_ok=True)
            Path(folder, path).write_bytes(text.encode())
        result = subprocess.check_output(
            [sys.executable, Path(folder, "settings.py")], cwd=folder, env={}, text=True
        )
    return {
        "name": name,
        "files": files,
        "settings": settings,
        "result": result.strip(),
    }


cases = [record(name, *case) for name, case in CASES.items()]
Path(__file__).with_name("variables.json").write_text(
    json.dumps(cases, indent=2) + "\n"
)
