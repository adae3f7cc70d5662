import json
import re
import unicodedata

name, width = "Zoë", 6
("a" "b", 'it\'s', "tab\t", r"\d\n", "\u00e9\x41\101", b"a\xff", "\N{BULLET}" if False else "")  # => ('ab', "it's", 'tab\t', '\\d\\n', 'éAA', b'a\xff', '')
f"{name!r:>8}|{name:{width}}|{3.14159:.2f}|{1234567:,}|{5:03d}|{{}}|{width=}|{255:x}|{0.25:.0%}"  # => "   'Zoë'|Zoë   |3.14|1,234,567|005|{}|width=6|ff|25%"
("%s__%s" % ("a", "b"), "%(x)s %(y)05.1f%%" % {"x": 1, "y": 2.55}, "%r" % "a", "%-4d|" % 3, "%s" % [1])  # => ('a__b', '1 002.5%', "'a'", '3   |', '[1]')
"%s %s" % ("a",)  # => raises TypeError
("{} {}".format(1, "a"), "{1}{0}".format("a", "b"), "{a[0]}{n:>3}".format(a=[7], n=1))  # => ('1 a', 'ba', '7  1')
("a__b__c".split("__"), "a__b__c".rsplit("__", 1), " a  b ".split(), "a,b".partition(","), "a\nb\r\n".splitlines())  # => (['a', 'b', 'c'], ['a__b', 'c'], ['a', 'b'], ('a', ',', 'b'), ['a', 'b'])
("-name".lstrip("-"), " a ".strip(), "name_id".removesuffix("_id"), "a-b".replace("-", "_"), "ab".replace("", "-"))  # => ('name', 'a', 'name', 'a_b', '-a-b-')
("hello wORLD".title(), "hello World".capitalize(), "Straße".upper(), "7".zfill(3), "a".center(4, "*"))  # => ('Hello World', 'Hello world', 'STRASSE', '007', '*a**')
("😀ab"[1], len("😀"), "abcdef"[::-2], "abc"[-2:], "b" in "abc", "abc".find("z"), "banana".count("an"))  # => ('a', 1, 'fdb', 'bc', True, -1, 2)
("ab".startswith(("x", "a")), "12".isdigit(), "a b".isidentifier(), ", ".join(str(n) for n in range(3)), "ab" * 2)  # => (True, True, False, '0, 1, 2', 'abab')
"abc"[3]  # => raises IndexError
",".join([1])  # => raises TypeError
(str(None), str(1.0), str([1, "a"]), repr("it's"), str(b"a"), "é".encode(), b"\xc3\xa9".decode(), ord("é"), chr(97))  # => ('None', '1.0', "[1, 'a']", '"it\'s"', "b'a'", b'\xc3\xa9', 'é', 233, 'a')
(re.sub(r"(?<!^)(?=[A-Z])", "_", "BookReview").lower(), re.findall(r"(\w)=(\d)", "a=1 b=2"), re.split(r"\s*,\s*", "a , b,c"))  # => ('book_review', [('a', '1'), ('b', '2')], ['a', 'b', 'c'])
(re.match(r"(?P<year>\d{4})-(\d+)", "2024-11").groupdict(), re.fullmatch("a+", "aab"), re.escape("a.b"))  # => ({'year': '2024'}, None, 'a\\.b')
(re.compile("^a", re.I | re.M).sub(r"<\g<0>>", "Ab\nab"), re.match("b", "a\nb", re.M))  # => ('<A>b\n<a>b', None)
(json.dumps({"a": [1, None, True], "é": 1.5}), json.loads('{"a": [1, 2.0, null]}'))  # => ('{"a": [1, null, true], "\\u00e9": 1.5}', {'a': [1, 2.0, None]})
"a".content  # => raises AttributeError
(hasattr("a", "code"), hasattr(1, "pk"), getattr([], "model", None), hasattr("a", "zfill"))  # => (False, False, None, True)
unicodedata.normalize("NFKD", "Zoë ϻ 😀").encode("ascii", "backslashreplace").decode("ascii")  # => 'Zoe\\u0308 \\u03fb \\U0001f600'
("Zoë".encode("ascii", "ignore"), "Zoë".encode("ascii", errors="replace"), "ë".encode("ascii", "xmlcharrefreplace"))  # => (b'Zo', b'Zo?', b'&#235;')
"Zoë".encode("ascii")  # => raises UnicodeEncodeError
re.sub(r"^(?:\-|_)+|(?:\-|_)+$", "", "-_a rather long name, with - and _ inside-_-")  # => 'a rather long name, with - and _ inside'
re.findall(r"[(?:a|b)]+|(?:\||\^|c)", "(a|b) c^")  # => ['(a|b)', 'c', '^']
