"""Tell an edge list's titles and header from its data, by its first rows.

Header words can be names of vertices too. What decides is whether they recur in other rows, and
whether text stands above a column of numbers. Every guess leaves a note.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from spanlab.common.errors import error_at
from spanlab.common.guesses import Guess
from spanlab.common.safe_text import counted
from spanlab.topologies.numerals import is_number
from spanlab.topologies.table import BLANKS, SAMPLE_ROWS, Row, column_key

Cells = list[str]

MOST_TITLES = 10
_MOST_COLUMNS = 50
_DIGIT = re.compile("[0-9]")
_THING = "node|vertex|router|switch|device|host|site|city|pop|endpoint|end|side|name|id|dpid|asn?"
_END_WORDS = (
    ("source|src|from|origin|start|local|left|tail", "target|tgt|dst|dest|destination|to|sink"),
    ("start|local|left|tail|head", "end|remote|peer|right|head|tail"),
    ("von|quelle|origen|origem|origine", "nach|ziel|destino|destination|destinazione"),
    (_THING, "neighbou?r|peer"),
)
_END_PATTERNS = [
    [re.compile(rf"(?:{_THING}){{0,2}}(?:{words})(?:{_THING}){{0,2}}") for words in pair]
    for pair in _END_WORDS
]
_DEVICE = "(?:device|hostname|host|switch|router|node|equipment|system|dpid)(?:name)?"
_CABLE_PATTERNS = [
    [
        re.compile(rf"{side}{_DEVICE}|{_DEVICE}{side}")
        for side in (f"(?:side|end|termination)?(?:{words})(?:side|end)?" for words in pair)
    ]
    for pair in (("a", "b|z"), ("source|src|from|local", "target|dst|dest|destination|to|remote"))
]
# "u v", "node1 node2" and "site A, site B" head many a file, and are links in many another.
_PAIRED = re.compile(
    rf"\b(u) (?:\w* )*?(v)\b|\b(({_THING})[1au]) (?:\w* )*?(\4[2bvz])\b"
    rf"|\b(a({_THING})) (?:\w* )*?([bz]\7)\b"
)


class Preamble(NamedTuple):
    rows: int
    """How many rows stand above the data."""
    header: Cells | None
    notes: list[str]


def find_preamble(
    rows: list[Row], delimiter: str, source: str, likely_ends: tuple[int, int]
) -> Preamble:
    cells = [row.cells for row in rows]
    for index, row in enumerate(cells[: MOST_TITLES + 1]):
        later = [other for other in cells[index + 1 :] if not same_header(other, row)]
        ends = named_ends(row)
        if not ends or not _fits_above(row, ends, later, delimiter) or _has_data(cells, index):
            continue
        others = _names(cells[:index] + later, ends)
        recurring = sum(row[end] in others for end in ends)
        if not recurring or _stands_above_numbers(row, later):
            return Preamble(index + 1, row, _title_notes(index))
        if index or any(map(is_value, row)):
            continue
        if recurring == 2:
            cause = "may be a header or a link; put # before a header, or move a link further down"
            raise error_at(source, rows[0].line, cause)
        return Preamble(1, row, [_header_note(rows[0])])
    titles = 0
    while titles < min(MOST_TITLES, len(cells) - 1) and _is_title(cells[titles:], delimiter):
        titles += 1
    notes = _title_notes(titles)
    if cells and _is_unnamed_header(cells[titles], cells[titles + 1 :], likely_ends):
        return Preamble(titles + 1, cells[titles], [*notes, _header_note(rows[titles])])
    if _first_stands_apart(cells[titles:], likely_ends):
        line = rows[titles].line
        notes.append(Guess(f"took line {line} for a link (if it is a header, put # first)"))
    return Preamble(titles, None, notes)


def comment_cells(above: list[str], delimiter: str) -> Cells:
    """The last of the comments `above` the data, as a row."""
    text = next((line for line in reversed(above) if line.strip()), "").lstrip("#%/ \t")
    cells = text.split(delimiter if delimiter != BLANKS and delimiter in text else None)
    return [cell.strip() for cell in cells]


def commented_header(above: list[str], first: Cells, delimiter: str) -> Cells | None:
    """SNAP's "# FromNodeId ToNodeId", just above the data."""
    cells = comment_cells(above, delimiter)
    return cells if named_ends(cells) == (0, 1) and len(cells) == len(first) else None


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of a link's two ends, if `cells` read like a header."""
    keys = _keys(cells)
    # A cabling table names a site, a device and a port for each side. The devices are the vertices.
    for patterns in _CABLE_PATTERNS + _END_PATTERNS if len(keys) > 3 else _END_PATTERNS:
        first, second = ([i for i, key in enumerate(keys) if p.fullmatch(key)] for p in patterns)
        if first and second and first[0] != second[0]:
            return first[0], second[0]
    return None


def paired_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    keys = _keys(cells)
    if not (match := _PAIRED.search(" ".join(keys))):
        return None
    first, second = (keys.index(key) for key in filter(None, match.group(1, 2, 3, 5, 6, 8)))
    return first, second


def same_header(cells: Cells, header: Cells) -> bool:
    """Files joined with `cat` repeat their header."""
    return cells[0].casefold() == header[0].casefold() and (
        [cell.casefold() for cell in cells] == [cell.casefold() for cell in header]
    )


def is_value(cell: str) -> bool:
    """A number, or the attributes that networkx writes after an edge."""
    return cell.startswith("{") or is_number(cell)


def _keys(cells: Sequence[str]) -> list[str]:
    return [column_key(cell[:40]) for cell in cells[:_MOST_COLUMNS]]


def _names(rows: list[Cells], columns: tuple[int, int] = (0, 1)) -> Counter[str]:
    return Counter(row[i] for row in rows for i in columns if i < len(row) and row[i])


def _title_notes(count: int) -> list[str]:
    return [f"skipped {counted(count, 'title line')}"] if count else []


def _header_note(row: Row) -> str:
    return f"took line {row.line} for a header"


def _fits_above(row: Cells, ends: tuple[int, int], later: list[Cells], delimiter: str) -> bool:
    """Rules out a title that only sounds like a header, such as "Links from A to B"."""
    if not later:
        return True
    if named_ends(later[0]) and len(row) != len(later[0]):
        return False
    width = max(map(len, later))
    return max(ends) < width and (delimiter != BLANKS or ends == (0, 1) or len(row) == width)


def _has_data(cells: list[Cells], index: int) -> bool:
    """Whether any row above row `index` reads as a link, and so is no title."""
    names = _names(cells)
    width = len(cells[index])
    return any(
        len(row) == width and (names[row[0]] > 1 or names[row[1]] > 1 or is_number(row[0]))
        for row in cells[:index]
    ) or (index > 0 and index == len(cells) - 1)


def _is_title(cells: list[Cells], delimiter: str) -> bool:
    row, later = cells[0], cells[1:]
    if delimiter != BLANKS:
        filled = [cell for cell in row if cell]
        return len(filled) == 1 and not any(filled[0] in other for other in later)
    # Among words, a title is told only by standing above numbers, in another shape than theirs.
    body = later[min(len(later) // 2, MOST_TITLES) :]
    if is_number(row[0]) or not all(map(is_number, _names(body))):
        return False
    return len(row) != len(body[0]) and _names(later).keys().isdisjoint(row[:2])


def _stands_above_numbers(row: Cells, later: list[Cells]) -> bool:
    for column, cell in enumerate(row[:_MOST_COLUMNS]):
        values = [other[column] for other in later if column < len(other) and other[column]]
        if values and not is_value(cell) and all(map(is_number, values)):
            return True
    return False


def _is_unnamed_header(row: Cells, later: list[Cells], likely_ends: tuple[int, int]) -> bool:
    later = [other for other in later if not same_header(other, row)]
    ends = paired_ends(row)
    names = _names(later, ends or likely_ends)
    if not later or len(row) < max(max(likely_ends) + 1, len(later[0])) or any(map(is_value, row)):
        return False
    if any(row[end] in names for end in ends or likely_ends):
        return False
    if _stands_above_numbers(row, later):
        return True
    if len(names) > 2 and all(map(_DIGIT.search, names)) and not any(map(_DIGIT.search, row)):
        return True
    return ends is not None and not any(_are_siblings(row[ends[0]], name) for name in names)


def _are_siblings(word: str, name: str) -> bool:
    """Whether `word` is spelt like the vertex `name`, as "node1" is like "node27", or u like w."""
    word, name = column_key(word), column_key(name)
    if len(word) == 1:
        return name in ("s", "t", "w", "x", "y", "z")
    return re.sub(r"(?:[0-9]{1,9}|.)$", "", name) == word[:-1]


def _first_stands_apart(cells: list[Cells], ends: tuple[int, int]) -> bool:
    """Whether the first row alone is a link that touches no other, as an unknown header is."""
    if not 2 < len(cells) < SAMPLE_ROWS - MOST_TITLES or any(map(is_value, cells[0])):
        return False
    names = _names(cells, ends)
    lone = [all(names[name] == 1 for name in _names([row], ends)) for row in cells]
    return lone[0] and not any(lone[1:])
