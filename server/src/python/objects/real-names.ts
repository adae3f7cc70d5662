/** The public attributes of built-in types, as `dir()` lists them. `list` also stands for ranges and views, and `dict` for `OrderedDict`. */
export const REAL_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    int:
      "as_integer_ratio bit_count bit_length conjugate denominator from_bytes imag is_integer numerator real " +
      "to_bytes",
    bool:
      "as_integer_ratio bit_count bit_length conjugate denominator from_bytes imag is_integer numerator real " +
      "to_bytes",
    float: "as_integer_ratio conjugate fromhex hex imag is_integer real from_number",
    str:
      "capitalize casefold center count encode endswith expandtabs find format format_map index isalnum isalpha " +
      "isascii isdecimal isdigit isidentifier islower isnumeric isprintable isspace istitle isupper join ljust " +
      "lower lstrip maketrans partition removeprefix removesuffix replace rfind rindex rjust rpartition rsplit " +
      "rstrip split splitlines startswith strip swapcase title translate upper zfill",
    bytes:
      "capitalize center count decode endswith expandtabs find fromhex hex index isalnum isalpha isascii isdigit " +
      "islower isspace istitle isupper join ljust lower lstrip maketrans partition removeprefix removesuffix " +
      "replace rfind rindex rjust rpartition rsplit rstrip split splitlines startswith strip swapcase title " +
      "translate upper zfill",
    list: "append clear copy count extend index insert pop remove reverse sort isdisjoint start stop step",
    tuple: "count index",
    dict: "clear copy fromkeys get items keys pop popitem setdefault update values move_to_end",
    set:
      "add clear copy difference difference_update discard intersection intersection_update isdisjoint issubset " +
      "issuperset pop remove symmetric_difference symmetric_difference_update union update",
    frozenset: "copy difference intersection isdisjoint issubset issuperset symmetric_difference union",
    slice: "indices start step stop",
    generator: "close gi_code gi_frame gi_running gi_suspended gi_yieldfrom send throw",
    property: "deleter fdel fget fset getter setter",
    date:
      "ctime day fromisocalendar fromisoformat fromordinal fromtimestamp isocalendar isoformat isoweekday max min " +
      "month replace resolution strftime timetuple today toordinal weekday year strptime",
    datetime:
      "astimezone combine ctime date day dst fold fromisocalendar fromisoformat fromordinal fromtimestamp hour " +
      "isocalendar isoformat isoweekday max microsecond min minute month now replace resolution second strftime " +
      "strptime time timestamp timetuple timetz today toordinal tzinfo tzname utcfromtimestamp utcnow utcoffset " +
      "utctimetuple weekday year",
    time:
      "dst fold fromisoformat hour isoformat max microsecond min minute replace resolution second strftime tzinfo " +
      "tzname utcoffset strptime",
    timedelta: "days max microseconds min resolution seconds total_seconds",
    Decimal:
      "adjusted as_integer_ratio as_tuple canonical compare compare_signal compare_total compare_total_mag " +
      "conjugate copy_abs copy_negate copy_sign exp fma from_float imag is_canonical is_finite is_infinite is_nan " +
      "is_normal is_qnan is_signed is_snan is_subnormal is_zero ln log10 logb logical_and logical_invert logical_or" +
      " logical_xor max max_mag min min_mag next_minus next_plus next_toward normalize number_class quantize radix " +
      "real remainder_near rotate same_quantum scaleb shift sqrt to_eng_string to_integral to_integral_exact " +
      "to_integral_value from_number",
    UUID:
      "bytes bytes_le clock_seq clock_seq_hi_variant clock_seq_low fields hex int is_safe node time time_hi_version" +
      " time_low time_mid urn variant version",
  }),
);

const NO_CONTAINERS = new Set(
  "int bool float date datetime time timedelta Decimal UUID tzinfo timezone ZoneInfo generator module".split(" "),
);
const OF_CONTAINERS = /^__((get|set|del)item|contains|len|reversed)__$/;

/** Whether a built-in type may have a special name. */
export const mayHaveSpecial = (type: string, name: string): boolean =>
  SPECIAL_NAMES.has(name) && !(NO_CONTAINERS.has(type) && OF_CONTAINERS.test(name));

/** The special names that some built-in type has. No built-in value has any other, such as `__html__`. */
const SPECIAL_NAMES: ReadonlySet<string> = new Set(
  `abs add and bool bytes ceil class_getitem complex contains copy deepcopy delitem dir divmod float floor floordiv format
  ge getitem getnewargs getstate gt iadd iand imul index int invert ior isub ixor le len lshift lt mod mul neg or pos pow
  radd rand rdivmod reduce reduce_ex reversed rfloordiv rlshift rmod rmul ror round rpow rrshift rshift rsub rtruediv rxor
  setitem setstate sizeof sub subclasshook truediv trunc xor`
    .split(/\s+/)
    .map((name) => `__${name}__`),
);
