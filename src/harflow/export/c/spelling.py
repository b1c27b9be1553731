"""Numbers, expressions and users' text, as C spells them."""

import re
import unicodedata
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

WIDTH = 100
INDENT = "    "
# Loosest first. Generated code sets every binary operator between spaces.
PRECEDENCE = (("?",), ("||",), ("&&",), ("==", "!=", "<", "<=", ">", ">="), ("+", "-"), ("*", "/"))
# NAME.h must not hide a standard header, nor NAME.c the example.
TAKEN_NAMES = re.compile(
    r"\d.*|std.*|example|assert|complex|ctype|errno|fenv|float|inttypes|limits|locale|math|memory"
    r"|setjmp|signal|strings?|time|wchar|features|endian|alloca|newlib|malloc|unistd"
)


def number(value: float | np.generic) -> str:
    """A float in the fewest digits that give back the same float32."""
    if not isinstance(value, float | np.floating):
        return str(int(value))
    if not np.isfinite(value):
        return {np.inf: "INFINITY", -np.inf: "-INFINITY"}.get(float(value), "NAN")
    return f"{np.float32(value)!s}f"


def numbers(values: ArrayLike) -> str:
    """The lines of an array's initialiser."""
    return columns([number(value) for value in np.ravel(values)])


def columns(texts: Sequence[str]) -> str:
    width = max(map(len, texts)) + 1
    count = 2 ** int(np.log2((WIDTH - len(INDENT) + 1) // (width + 1)))
    cells = [f"{text},".rjust(width) for text in texts]
    return "\n".join(INDENT + " ".join(cells[i : i + count]) for i in range(0, len(cells), count))


def infix(left: str, operator: str, right: str) -> str:
    """With only the brackets that keep the order of evaluation, which matters to floats."""
    level = next(n for n, operators in enumerate(PRECEDENCE) if operator in operators)
    return f"{_bracketed(left, level)} {operator} {_bracketed(right, level + 1)}"


def cast(kind: str, expression: str) -> str:
    return f"({kind}){_bracketed(expression, len(PRECEDENCE))}"


def _bracketed(expression: str, level: int) -> str:
    looser = {operator for operators in PRECEDENCE[:level] for operator in operators}
    outside = (word for word, depth in _words(expression) if not depth)
    return f"({expression})" if looser.intersection(outside) else expression


def _words(expression: str) -> list[tuple[str, int]]:
    """Each with the number of brackets that are open before it."""
    words, depth = [], 0
    for word in expression.split():
        words.append((word, depth))
        depth += sum(map(word.count, "([")) - sum(map(word.count, ")]"))
    return words


def folded(statement: str, indent: str) -> list[str]:
    """Over several lines if it is long, broken at the outermost sum, argument or factor."""
    lines, words, lead = [], _words(statement), indent
    while len(line := lead + " ".join(word for word, _ in words)) > WIDTH:
        ends = np.cumsum([len(word) + 1 for word, _ in words]) + len(lead) - 1
        breaks = [
            (words[n][1], words[n][0] in "*/", -n)
            for n in range(1, len(words))
            if ends[n - 1] <= WIDTH and (words[n][0] in "+-*/?:" or words[n - 1][0][-1] == ",")
        ]
        if not breaks:
            break
        cut = -min(breaks)[-1]
        lines.append(lead + " ".join(word for word, _ in words[:cut]))
        words, lead = words[cut:], indent + 2 * INDENT
    return [*lines, line]


def string(text: str) -> str:
    """A literal of the text's UTF-8. Octal escapes end by themselves; `?` could form a trigraph."""
    plain = set(range(0x20, 0x7F)) - set(b'"\\?')
    return '"' + "".join(chr(b) if b in plain else f"\\{b:03o}" for b in text.encode()) + '"'


def comment(text: str) -> str:
    """For inside a comment: whatever could end it, or continue a line, becomes `_`."""
    return re.sub(r"[^A-Za-z0-9 .,:;()+=^/'-]|/(?![A-Za-z])", "_", _ascii(text.replace("²", "^2")))


def identifier(text: str) -> str:
    """Perhaps empty, or with a digit first."""
    return re.sub(r"[^a-z0-9]+", "_", _ascii(text).lower())[:40].strip("_")


def prefix_of(name: str) -> str:
    """What a model's files and functions start with. A hash stands for what ASCII cannot spell."""
    prefix = identifier(name) or "model"
    if any(unicodedata.category(sign)[0] in "LNS" and not _ascii(sign) for sign in name):
        prefix += f"_{zlib.crc32(unicodedata.normalize('NFC', name).encode()):08x}"
    return f"model_{prefix}" if TAKEN_NAMES.fullmatch(prefix) else prefix


def constants_of(labels: Sequence[str]) -> list[str]:
    """An upper-case name for each. They are numbered if words do not tell them apart."""
    names = [identifier(label).upper() for label in labels]
    if all(names) and len(set(names)) == len(names):
        return names
    return [f"{index}_{name}".rstrip("_") for index, name in enumerate(names)]


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text.replace("µ", "u")).encode("ascii", "ignore").decode()
