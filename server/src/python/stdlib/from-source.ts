/** The packages of the standard library that are worth reading, where a Python's own files are at hand. */
const READ_FROM_SOURCE = new Set(
  `__future__ _markupbase base64 bisect calendar collections colorsys difflib email encodings fnmatch fractions genericpath graphlib heapq html
  http ipaddress keyword mimetypes numbers posixpath pprint reprlib shlex statistics string textwrap urllib`.split(
    /\s+/,
  ),
);

export const isReadFromSource = (name: string): boolean => READ_FROM_SOURCE.has(name);
