"""Work out, from an edge list's first lines, where its data starts and what each column holds."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from spanlab.topologies import numerals, table
from spanlab.topologies.builder import attribute_named, positive_weight
from spanlab.topologies.errors import InputError, error_at, shown
from spanlab.topologies.hints import nearest
from spanlab.topologies.safe_text import counted, printable
from spanlab.topologies.table import BLANKS, Row, column_key

_MOST_TITLE_ROWS = 10
_ARROWS = {"-", "--", "->", "<->", "-->", "→", "↔"}
_THING = "node|vertex|router|switch|device|host|site|city|pop|endpoint|end|side|name|id|asn?"
_END_WORDS = (
    ("source|src|from|origin|start|local|left|tail", "target|tgt|dst|dest|destination|to|sink"),
    ("start|local|left|tail|head", "end|remote|peer|right|head|tail"),
    ("von|quelle|origen|origem|origine", "nach|ziel|destino|destination|destinazione"),
)
_END_PATTERNS = [
    [re.compile(rf"(?:{_THING})*(?:{words})(?:{_THING})*") for words in pair] for pair in _END_WORDS
]
# These head many a file, but are also the names of vertices in many another.
_DOUBTFUL_HEADER = re.compile(rf"u v|({_THING})[1au] \1[2bvz]|[a]({_THING}) [bz]\2")


@dataclass(frozen=True)
class Columns:
    delimiter: str
    first_line: int
    """Where the data starts."""
    header: list[str] | None
    width: int
    source: int
    target: int
    weight: int | None
    weight_name: str | None
    decimal_mark: str | None
    note: str | None

    @property
    def last_used(self) -> int:
        return max(self.source, self.target, self.weight or 0)

    def link(self, cells: list[str]) -> tuple[str, str, float]:
        if len(cells) != self.width:
            self._check_width(cells)
        if len(cells) <= max(self.source, self.target) or not (
            cells[self.source] and cells[self.target]
        ):
            raise InputError(
                f"expected two names, found {shown(self.delimiter.join(cells))}"
                " (for an isolated vertex, give its name twice)"
            )
        u, v = cells[self.source], cells[self.target]
        return u, v, 1.0 if self.weight is None or u == v else self._weight(cells, self.weight)

    def _check_width(self, cells: list[str]) -> None:
        """An odd row may hold a name with the delimiter in it, which would be misread."""
        extras = cells[max(self.source, self.target) + 1 :]
        if self.delimiter == BLANKS and not self.header:
            fits = len(cells) <= max(self.width, 3) and all(map(_is_value, extras))
        else:
            fits = len(cells) < self.width or not (self.header or self.weight is not None)
        if not fits and extras:
            raise InputError(
                f"{counted(len(cells), 'field')}, where other rows have {self.width};"
                f" put quotes round any that holds {self.delimiter!r}"
            )

    def _weight(self, cells: list[str], column: int) -> float:
        if column >= len(cells) or not cells[column]:
            raise InputError(f"no weight in column {column + 1}")
        if cells[column].startswith("{"):
            return positive_weight(attribute_named(self.weight_name or "", _literal(cells[column])))
        return positive_weight(cells[column], self.decimal_mark)


def find_columns(lines: list[str], source: str, weight: str | None, start: int = 1) -> Columns:
    """`lines` are the file's first, or those from line `start` if only comments come before."""
    delimiter = table.sniff_delimiter(lines, lambda cells: _named_ends(cells) is not None)
    rows: list[Row] = []
    with suppress(InputError):  # a sample may end inside a quote; the real pass reports the rest
        found = table.split_rows(enumerate(lines, start), delimiter, source)
        rows.extend(islice(found, table.SAMPLE_ROWS))
    header = _commented_header(lines[: rows[0].line - start], rows[0], delimiter) if rows else None
    skipped, note = 0, None
    if header is None:
        skipped, header, note = _preamble(rows, delimiter)
    data = rows[skipped:]
    widths = Counter(len(row.cells) for row in data if len(row.cells) > 1)
    width = len(header) if header else max(widths, key=lambda w: (widths[w], -w), default=2)
    ends = _named_ends(header or []) or _unnamed_ends(header, data)
    column = None if weight is None else _weight_column(weight, header, ends, data, source)
    return Columns(
        delimiter=delimiter,
        first_line=data[0].line if data else rows[-1].line + 1 if rows else start,
        header=header,
        width=width,
        source=ends[0],
        target=ends[1],
        weight=column,
        weight_name=weight,
        decimal_mark=None if column is None else _decimal_mark(data, column, delimiter, source),
        note=note,
    )


def _named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of a link's two ends, if `cells` read like a header."""
    keys = [column_key(cell[:40]) for cell in cells[:50]]
    for patterns in _END_PATTERNS:
        first, second = ([i for i, key in enumerate(keys) if p.fullmatch(key)] for p in patterns)
        if first and second and first[0] != second[0]:
            return first[0], second[0]
    return None


def _commented_header(above: list[str], first: Row, delimiter: str) -> list[str] | None:
    """SNAP's "# FromNodeId ToNodeId", just above the data."""
    text = next((line for line in reversed(above) if line.strip()), "").lstrip("#%/ \t")
    cells = text.split(delimiter if delimiter != BLANKS and delimiter in text else None)
    ends = _named_ends(cells)
    if ends == (0, 1) and len(cells) == len(first.cells) and not _named_ends(first.cells):
        return [cell.strip() for cell in cells]
    return None


def _preamble(rows: list[Row], delimiter: str) -> tuple[int, list[str] | None, str | None]:
    """How many rows stand above the data, the header among them, and a note on any guess."""
    cells = [row.cells for row in rows]
    for index, row in enumerate(cells[: _MOST_TITLE_ROWS + 1]):
        later = [other for other in cells[index + 1 :] if not same_header(other, row)]
        ends = _named_ends(row)
        if ends and not _shares_names([[row[end] for end in ends], *cells[:index]], later):
            if index and delimiter == BLANKS and _is_title_of(row, later):
                break
            if later and _named_ends(later[0]):  # a title such as "Links from A to B"
                continue
            return index + 1, row, _skipped_titles(rows[:index])
    titles = 0
    while titles < min(_MOST_TITLE_ROWS, len(cells) - 1) and _is_title(cells, titles, delimiter):
        titles += 1
    if cells and _is_unnamed_header(cells[titles], cells[titles + 1 :]):
        return titles + 1, cells[titles], f"took line {rows[titles].line} for a header"
    return titles, None, _skipped_titles(rows[:titles])


def same_header(cells: list[str], header: list[str]) -> bool:
    """Files joined with `cat` repeat their header."""
    return cells[0].casefold() == header[0].casefold() and (
        [cell.casefold() for cell in cells] == [cell.casefold() for cell in header]
    )


def _skipped_titles(titles: list[Row]) -> str | None:
    return f"skipped {counted(len(titles), 'title line')}" if titles else None


def _shares_names(rows: list[list[str]], later: list[list[str]]) -> bool:
    names = {cell for row in later for cell in row[:2] if cell}
    return any(len(row) in (2, 3) and not names.isdisjoint(row[:2]) for row in rows)


def _is_title(cells: list[list[str]], index: int, delimiter: str) -> bool:
    row, later = cells[index], cells[index + 1 :]
    if delimiter != BLANKS:
        filled = [cell for cell in row if cell]
        return len(filled) == 1 and not any(filled[0] in other for other in later)
    return _is_title_of(row, later)


def _is_title_of(row: list[str], later: list[list[str]]) -> bool:
    """Among words, a title is told only by standing above numbers, in another shape than theirs."""
    body = later[min(len(later) // 2, _MOST_TITLE_ROWS) :]
    numeric = all(numerals.is_number(cell) for other in body for cell in other[:2])
    return bool(body) and numeric and not numerals.is_number(row[0]) and len(row) != len(body[0])


def _is_unnamed_header(row: list[str], later: list[list[str]]) -> bool:
    if not later or len(row) < 2 or _shares_names([row[:2]], later):
        return False
    if any(map(_is_value, row)) or len(row) < len(later[0]):
        return False
    if not row[0]:  # pandas' index column
        return True
    for column in range(min(len(row), 50)):
        values = [other[column] for other in later if column < len(other) and other[column]]
        if values and all(map(numerals.is_number, values)):
            return True
    stem = _shape(row[0])
    alike = any(_shape(cell) == stem for other in later for cell in other[:2])
    keys = " ".join(column_key(cell) for cell in row[:2])
    return not alike and bool(_DOUBTFUL_HEADER.fullmatch(keys))


def _shape(name: str) -> str:
    """What "node1" and "node27", or "u" and "x", have in common."""
    return re.sub(r"(?:[0-9]+|.)$", "", column_key(name))


def _unnamed_ends(header: list[str] | None, data: list[Row]) -> tuple[int, int]:
    rows = [header] if header else [row.cells for row in data]
    first = min((next(i for i, cell in enumerate(row) if cell) for row in rows), default=0)
    if data and all(len(row.cells) > 2 and row.cells[1] in _ARROWS for row in data):
        return 0, 2
    return first, first + 1


def _weight_column(
    name: str, header: list[str] | None, ends: tuple[int, int], data: list[Row], source: str
) -> int:
    third = max(ends) + 1
    keys = [column_key(cell) for cell in header or []]
    if column_key(name) and column_key(name) in keys:
        column = keys.index(column_key(name))
    elif re.fullmatch("[1-9][0-9]{0,3}", name):
        column = int(name) - 1
    elif any(row.cells[-1].startswith("{") for row in data) or (
        not header and name.casefold() == "weight"
    ):
        column = third
    elif header:
        hint = nearest(name, header) or f"; the header has {printable(', '.join(header))[:200]}"
        raise error_at(source, None, f"no column {shown(name)}{hint}")
    else:
        cause = f"has no header that names {shown(name)}; give the column's number, such as 3"
        raise error_at(source, None, cause)
    if column in ends:
        raise error_at(source, None, f"column {column + 1} holds names, not weights")
    return column


def _decimal_mark(data: list[Row], column: int, delimiter: str, source: str) -> str | None:
    values = {row.cells[column]: row.line for row in data if column < len(row.cells)}
    mark = numerals.decimal_mark(values)
    if mark or delimiter != ";":
        return mark
    # Semicolons suggest decimal commas, under which "1.200" beside "950" has a thousands point.
    dotted = [value for value in values if "." in value and numerals.is_ambiguous(value)]
    if dotted and any(value.isdigit() for value in values):
        raise error_at(source, values[dotted[0]], numerals.ambiguous_number(dotted[0]))
    return "." if dotted else ","


def _is_value(cell: str) -> bool:
    return cell.startswith("{") or numerals.is_number(cell)


def _literal(cell: str) -> dict[object, object]:
    """The attributes that networkx.write_edgelist puts after each edge."""
    plain = re.sub(r"np\.(?:float|int)[0-9]+\(([^()]*)\)", r"\1", cell[:10_000])
    failures = (ValueError, SyntaxError, TypeError, MemoryError, RecursionError)
    with suppress(*failures), warnings.catch_warnings(action="ignore"):
        if isinstance(attributes := ast.literal_eval(plain), dict):
            return attributes
    raise InputError(f"cannot read the attributes {shown(cell)}")
