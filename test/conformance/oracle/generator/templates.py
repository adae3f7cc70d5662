"""Scalar expressions, by the kind of their result.

`$kind` is a function's argument and `@kind` an operator's. `{a|b}` is one of its parts.
No argument can leave a function's domain, and no fraction is turned into text: database releases differ there.
"""

ZONE = (
    "{||, tzinfo=datetime.timezone.utc|, tzinfo=zoneinfo.ZoneInfo('Asia/Kathmandu')"
    "|, tzinfo=zoneinfo.ZoneInfo('America/New_York')}"
)
DELTA = "datetime.timedelta({days=1|days=45|hours=5|minutes=90|days=-2, seconds=30})"
DATE_PARTS = "{Year|IsoYear|Quarter|Month|Week|Day|WeekDay|IsoWeekDay}"

TEMPLATES = {
    "integer": [
        "@integer {+|-|*} {2|7|@integer}",
        "@integer {/|%} {2|3|7}",
        "100 - @integer",
        "-@integer",
        "@integer.{bitand|bitor|bitxor|bitrightshift}({1|3|6})",
        "fn.{Abs|Sign}($integer)",
        "Doubled($integer)",
        "models.Func($integer, $integer, template='(%(expressions)s)', arg_joiner=' + ')",
        "fn.{Length|Ord}($text)",
        "fn.StrIndex($text, Value('{a|e| }'))",
        f"fn.Extract{DATE_PARTS}($date)",
        f"fn.Extract{DATE_PARTS}($datetime{ZONE})",
        f"fn.Extract{{Hour|Minute|Second}}($datetime{ZONE})",
        "fn.Extract{Hour|Minute|Second}($time)",
        "fn.Extract($datetime, '{year|week|hour}')",
        "fn.Cast($flag, models.IntegerField())",
    ],
    "float": [
        "@float {+|-|*} {1.5|2|@float|@integer}",
        "@integer {*|/} {2.0|0.25}",
        "fn.{Abs|Ceil|Floor|Round|Sin|Cos|ATan|Degrees|Radians}($float)",
        "fn.{Sqrt|Ln}(fn.Abs($integer) + 1)",
        "fn.Power($float, 2)",
        "fn.{ATan2|Log}(fn.Abs($integer) + 2, 3.0)",
        "fn.{Exp|Tan|ASin|ACos}(fn.Sin($float) / 2)",
        "fn.Pi() * @float",
        "fn.Mod($integer, {3|5})",
        "fn.Cast({$integer|$decimal}, models.FloatField())",
        "ExpressionWrapper(@decimal * @float, output_field=models.FloatField())",
    ],
    "decimal": [
        "@decimal {+|-|*} {2|Decimal('1.25')|@decimal|@integer}",
        "@decimal / 4",
        "fn.{Abs|Ceil|Floor|Round}($decimal)",
        "fn.Cast($integer, models.DecimalField(max_digits=22, decimal_places=2))",
    ],
    "text": [
        "fn.{Lower|Upper|Trim|LTrim|RTrim|Reverse|MD5}($text)",
        "Loud($text)",
        "models.Func($text, function='LOWER')",
        "fn.Chr(fn.Length($text) + 65)",
        "fn.{Left|Right}($text, {1|3})",
        "fn.Substr($text, {2|2, 3})",
        "fn.{LPad|RPad}($text, {4|12}, Value('{*|ab}'))",
        "fn.Repeat($text, 2)",
        "fn.Replace($text, Value('{a|e| }'){|, Value('_')})",
        "fn.Concat($text, {Value(' '), |}{$text|$integer}, output_field=models.{Char|Text}Field())",
        "fn.Cast({$integer|$date}, models.{CharField()|TextField()|CharField(max_length=30)})",
    ],
    "flag": [
        "lookups.{GreaterThan|LessThanOrEqual|Exact}(@integer, {3|@integer})",
        "lookups.{IContains|StartsWith|Exact}(@text, {'a'|@text})",
        "lookups.IsNull(@text, {True|False})",
        "~@flag",
    ],
    "date": [
        "fn.Trunc{Year|Quarter|Month|Week|Day}($date)",
        f"fn.TruncDate($datetime{ZONE})",
        "fn.Trunc($datetime, '{month|week}', output_field=models.DateField())",
        "fn.Cast($datetime, models.DateField())",
    ],
    "datetime": [
        f"fn.Trunc{{Year|Quarter|Month|Week|Day|Hour|Minute|Second}}($datetime{ZONE})",
        "fn.Trunc($datetime, '{day|hour}')",
        f"@datetime {{+|-}} {DELTA}",
        "@datetime {+|-} @duration",
    ],
    "time": [f"fn.TruncTime($datetime{ZONE})", "fn.Trunc{Hour|Minute}($time)"],
    "duration": [
        "@datetime - @datetime",
        "@date - @date",
        "timezone.now() - @datetime",
        f"@duration {{+|-}} {DELTA}",
    ],
    "json": ["fn.JSONObject(a=$integer, b=$text)", "fn.JSONArray($text, $integer)"],
}
POSTGRES_TEMPLATES = {
    "float": [
        "search.Trigram{Similarity|Distance}($text, '{heart|sea|marsh}')",
        "search.TrigramWord{Similarity|Distance}('{hart|sea}', $text)",
        "search.SearchRank(search.SearchVector($text{|, weight='A'}), search.SearchQuery('{heart|sea}'))",
    ],
    "text": ["search.SearchHeadline($text, search.SearchQuery('{heart|sea}'){|, start_sel='[', stop_sel=']'})"],
    "integer": ["fn.Extract{Day|Hour|Minute}($duration)"],
    "vector": ["search.SearchVector($text{|, $text}{|, config='simple'|, weight='B'})"],
}
