import re

TAGS = re.compile(r"({%.*?%}|{{.*?}}|{#.*?#})")
TAGS.split("a {% if x %}é{{ y|z }}😀{# c #}")  # => ['a ', '{% if x %}', 'é', '{{ y|z }}', '😀', '{# c #}', '']
[m.span() for m in TAGS.finditer("😀{{ a }}😀{{ b }}")]  # => [(1, 8), (9, 16)]
m = re.search(r"^(?P<year>[0-9]{4})/(?:(?P<slug>[-\w]+)/)?(x)?\Z", "2024/héllo-1/")
m.groupdict(), m.groups("-"), m.span("slug"), m.start(3), m.end(), m.lastgroup, m.lastindex, m[0], m.group(1, 2)  # => ({'year': '2024', 'slug': 'héllo-1'}, ('2024', 'héllo-1', '-'), (5, 12), -1, 13, 'slug', 2, '2024/héllo-1/', ('2024', 'héllo-1'))
m.re.groups, dict(m.re.groupindex), m.re.flags, m.string, m.pos, m.endpos, m.expand(r"\2:\g<year>\n")  # => (3, {'year': 1, 'slug': 2}, 32, '2024/héllo-1/', 0, 13, 'héllo-1:2024\n')
m.group(4)  # => raises IndexError
re.match(r"((a)(b))", "ab").lastindex  # => 1
re.compile("b+").match("abbbc", 1, 3).span(), re.compile("^b").match("ab", 1), re.compile("(?<=a)b").match("ab", 1).span()  # => ((1, 3), None, (1, 2))
re.match("a$", "a\n").span(), re.fullmatch("a$", "a\n"), re.fullmatch("a|ab", "ab")[0], re.match("b", "a\nb", re.M)  # => ((0, 1), None, 'ab', None)
re.findall(r"^\w+$", "ab\ncd\n", re.M), re.findall(r"\w+", "añb", re.A), re.findall(r"\d", "1٣"), re.findall(r"(a)|(b)", "ab")  # => (['ab', 'cd'], ['a', 'b'], ['1', '٣'], [('a', ''), ('', 'b')])
re.findall(r"\b\w", "élan vital"), re.findall(r"\B.", "ab c"), re.findall(r"[^\W\d]+", "ab1_é"), re.findall(r"[]a-]", "]-a")  # => (['é', 'v'], ['b'], ['ab', '_é'], [']', '-', 'a'])
re.sub(r"(((?<=[a-z])[A-Z])|([A-Z](?![A-Z]|$)))", r" \1", "HTMLParserName")  # => 'HTML Parser Name'
re.sub("x*", "-", "abxd"), re.split(r"\b", "a b"), re.split("(,)|;", "a,b;c", maxsplit=1), re.findall("|a", "aa")  # => ('-a-b--d-', ['', 'a', ' ', 'b', ''], ['a', ',', 'b;c'], ['', 'a', '', 'a', ''])
re.subn("a", lambda m: m[0].upper(), "banana", count=2), re.sub("a", lambda m: None, "banana")  # => (('bAnAna', 2), 'bnn')
re.sub("a", r"\q", "a")  # => raises error
re.sub("a", r"\2", "a")  # => raises error
re.findall(r"""((?:[^\s'"]*(?:(?:"(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*')[^\s'"]*)+) | \S+)  # words""", 'a "b c"|d e', re.X)  # => ['a', '"b c"|d', 'e']
re.match(r"(['\"])(.*?)\1", "'a\"b'").groups(), re.match(r"(?i)(?P<a>é)(?P=a)", "éÉ")[0]  # => (("'", 'a"b'), 'éÉ')
re.findall(r"(<)?\w+(?(1)>|;)", "<a> b; <c"), re.match("a*+a", "aaa"), re.match("(?>a|ab)c", "abc")  # => (['<', ''], None, None)
re.match("(a*)*", "b").groups(), re.match("(a*)+", "aab").groups(), re.match("(?:(a)|b)*", "ab").groups()  # => (('',), ('',), ('a',))
re.match("(?:ab){2,3}?", "ababab")[0], re.match("a{,2}", "aaa")[0], re.match("a{x}{}", "a{x}{}")[0]  # => ('abab', 'aa', 'a{x}{}')
re.findall("(?i:a)b", "Ab AB"), re.findall("[a-z]+", "ÀBc", re.I), re.findall("(?s).", "\n"), re.findall(r"\x41\101\u0041", "AAA")  # => (['Ab'], ['Bc'], ['\n'], ['AAA'])
re.findall(rb"\w+", b"ab \xe9c"), re.sub(b"a", b"\\\\", b"bab"), re.escape(b"a.b"), re.escape("a b-é_")  # => ([b'ab', b'c'], b'b\\b', b'a\\.b', 'a\\ b\\-é_')
re.match("a", b"a")  # => raises TypeError
re.match("a", None)  # => raises TypeError
re.compile("(a")  # => raises error
re.compile("a**")  # => raises error
re.compile("[b-a]")  # => raises error
re.compile("(?<=a+)b")  # => raises error
re.compile("(?P<a>x)(?P<a>y)")  # => raises error
re.compile("a", re.I) == re.compile("(?:a)", re.I), re.compile("a") == re.compile("a"), isinstance(TAGS, re.Pattern)  # => (False, True, True)
len(re.match("(?:a|b)*", "ab" * 20000)[0])  # => 40000
re.search("(a+)+b|(a+)(c)", "a" * 18 + "c").span(2), re.search("(a+)+b|(a+)(c)", "a" * 18 + "c").lastindex  # => ((0, 18), 3)
re.match(r"(\w+)+$", "é" * 18 + "!"), re.fullmatch("(a+)+b|a*", "a" * 18).span()  # => (None, (0, 18))


class Word(str):
    pass


type(re.sub("a", "b", Word("aa"))).__name__, re.match(Word("a"), Word("ab"))[0]  # => ('str', 'a')
