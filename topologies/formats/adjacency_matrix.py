"""Square matrices of links or delays, with names above, beside, both or neither."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

from spanlab.common import limits
from spanlab.common.errors import InputError, shown
from spanlab.common.guesses import Guess
from spanlab.common.safe_text import counted
from spanlab.topologies import numerals, table
from spanlab.topologies.builder import GraphBuilder
from spanlab.topologies.formats.edge_header import MOST_TITLES, named_ends
from spanlab.topologies.formats.sample import Sample, take_sample, whole_numbers
from spanlab.topologies.table import BLANKS, Row

_CORNER = 30
"""How many rows and columns are looked at for evidence."""
_NO_LINK = re.compile(
    r"|[-–—.*∞]+|[+-]?inf(?:inity)?|nan?|n/a|none|null|false|-1(?:[.,]0*)?"
    r"|[+-]?0+(?:[.,]0*)?(?:e[+-]?[0-9]+)?",
    re.IGNORECASE,
)
_STANDS_FOR_INFINITY = re.compile(r"9{3,}|10{6,}|2147483647|65535")


class _Grid(NamedTuple):
    size: int
    names: list[str]
    """Of the columns. None at all means that they are numbered."""
    rows: list[Row]
    """Without their names, and in the order of the columns."""
    is_certain: bool = False

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row].cells
        return cells[column] if column < len(cells) else ""


def fits(sample: Sample) -> bool:
    if sample.rows[0].cells[0].startswith("["):
        sample = sample._replace(lines=list(map(_without_brackets, sample.lines)))
    return _delimiter(sample) is not None


def read(text: str, builder: GraphBuilder) -> None:
    text = _without_brackets(text) if text.lstrip().startswith("[") else text
    sample = take_sample(text)
    delimiter = _delimiter(sample) or sample.delimiter
    lines = enumerate(text.split("\n"), 1)
    read_rows(list(table.split_rows(lines, delimiter, builder.source)), builder)


def _without_brackets(text: str) -> str:
    """As NumPy prints an array."""
    return text.replace("[", " ").replace("]", " ")


def is_matrix(rows: list[Row], whole: bool = True) -> bool:
    return any(map(_is_evident, _grids(rows, whole)))


def read_rows(rows: list[Row], builder: GraphBuilder) -> None:
    grids = list(_grids(rows, whole=True))
    if not grids:
        shape = f"{len(rows):,} by {max((len(row.cells) for row in rows), default=0):,}"
        raise builder.error(f"an adjacency matrix is square, with rows of one length, not {shape}")
    grid = next(filter(_is_evident, grids), grids[0])
    for vertex in range(grid.size):
        builder.add_vertex(vertex, grid.names[vertex] if grid.names else None)
    values = _values(grid, builder)
    links, one_way = 0, 0
    for u, v in combinations(range(grid.size), 2):
        there, back = values.get(grid.cell(u, v)), values.get(grid.cell(v, u))
        if lengths := [length for length in (there, back) if length]:
            builder.add_link(u, v, {"weight": min(lengths)})
            links, one_way = links + 1, one_way + (len(lengths) == 1)
    if one_way:
        note = f"took {counted(one_way, 'one-way entry', 'one-way entries')} as links"
        # A triangle is a common way to write a matrix. A few lopsided entries may be a slip.
        builder.notes.append(note if one_way == links else Guess(note))


def _values(grid: _Grid, builder: GraphBuilder) -> dict[str, float]:
    """The length that each spelling off the diagonal stands for, if it stands for a link."""
    lines: dict[str, int] = {}
    is_no_link = cache(_NO_LINK.fullmatch)
    entries = 0
    for index, (line, cells) in enumerate(grid.rows):
        filled = [cell for cell in cells[:index] + cells[index + 1 :] if not is_no_link(cell)]
        lines.update(dict.fromkeys(filled, line))
        entries += len(filled)
        limits.check_size(builder.source, links=entries / 2)
    mark = numerals.decimal_mark(lines)
    values = {}
    for cell, line in lines.items():
        try:
            values[cell] = (
                1.0
                if cell.lower() == "true"
                else numerals.parse_number(cell.removesuffix("ms"), mark)
            )
        except InputError as error:
            raise builder.error(f"in the matrix, {error}", line) from None
        if values[cell] < 0:
            raise builder.error(f"the matrix holds the negative entry {shown(cell)}", line)
    if not values and not _NO_LINK.fullmatch(grid.cell(0, 0)):
        raise builder.error("the matrix has no entry above zero off its diagonal")
    *others, largest = sorted(values, key=values.__getitem__) or [""]
    if (
        others
        and _STANDS_FOR_INFINITY.fullmatch(largest)
        and values[largest] > 9 * values[others[-1]]
    ):
        builder.notes.append(Guess(f"took {largest} in the matrix for no link"))
        del values[largest]
    return values


def _delimiter(sample: Sample) -> str | None:
    """Decimal commas and empty cells mislead the choice of delimiter that suits edge lists."""
    marks = [mark for mark in ("\t", ";", ",") if any(mark in line for line in sample.lines)]
    for mark in dict.fromkeys([sample.delimiter, *marks, BLANKS]):
        if is_matrix(sample.split_at(mark).rows, sample.whole):
            return mark
    return None


def _grids(rows: list[Row], whole: bool) -> Iterator[_Grid]:
    """Every way in which the rows, below any titles or counts, have the shape of a matrix."""
    for top in range(min(MOST_TITLES, len(rows) - 1)):
        block = _without_margin(rows[top:])
        first, body = block[0].cells, block[1:]
        # Rows whose names come again below are no titles.
        if not {
            cell for row in rows[:top] for cell in row.cells[:1] if not _is_entry(cell)
        }.isdisjoint(first):
            return
        yield from _named_twice(first, body, whole)
        if named_ends(first):
            return
        numbers = whole_numbers(first)
        if _are_names(first):
            yield from _square(body, len(first), first, whole)
        yield from _square(block, len(first), [], whole)
        names = [row.cells[0] for row in block]
        if _are_names(names):
            values = [Row(row.line, row.cells[1:]) for row in block]
            yield from _square(values, len(first) - 1, names, whole)
        is_count = 0 < len(numbers) < min(3, len(rows[-1].cells))
        entries = [_is_entry(cell) for cell in first[:_CORNER] if cell]
        if not is_count and 2 * sum(entries) > len(entries) > 1:
            return


def _without_margin(rows: list[Row]) -> list[Row]:
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


def _are_names(cells: list[str]) -> bool:
    if numbers := whole_numbers(cells):
        return numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return all(cells) and not any(map(_is_entry, cells[:2]))


def _named_twice(header: list[str], body: list[Row], whole: bool) -> Iterator[_Grid]:
    """With the same names on both sides, rows may come in any order and end in empty cells."""
    by_name = {row.cells[0]: Row(row.line, row.cells[1:]) for row in body}
    for names in (header[1:], header):
        if len(by_name) < len(body) or len(set(names)) < len(names) or len(names) < 2:
            continue
        if not all(names) or by_name.keys() != set(names if whole else names[: len(body)]):
            continue
        rows = [by_name[name] for name in names[: len(body)]]
        widths = {len(row.cells) for row in rows}
        # The first row and column of any symmetric matrix are alike too.
        if header[0] and names != header and all(map(_is_entry, header[:_CORNER])):
            is_binary = all(set(row.cells) <= {"0", "1"} for row in rows)
            if not (is_binary and len(names) > 2 and _are_names(names)):
                continue
        if max(widths) <= len(names) and (max(widths) or not header[0]):
            is_full = widths == {len(names)} and not _has_numbers(names)
            has_numbers = all(map(_is_entry, rows[0].cells[1:] + rows[-1].cells[:1]))
            yield _Grid(len(names), names, rows, not header[0] or (is_full and has_numbers))


def _has_numbers(cells: list[str]) -> bool:
    return any(map(numerals.is_number, cells[:_CORNER]))


def _square(rows: list[Row], size: int, names: list[str], whole: bool) -> Iterator[_Grid]:
    is_high_enough = len(rows) == size if whole else len(rows) <= size
    if is_high_enough and all(len(row.cells) == size for row in rows):
        yield _Grid(size, names, rows)


def _is_entry(cell: str) -> bool:
    is_length = numerals.is_number(cell.removesuffix("ms"))
    return is_length or cell.lower() == "true" or bool(_NO_LINK.fullmatch(cell))


def _is_evident(grid: _Grid) -> bool:
    """Three weighted links make a square too, but hardly one that is hollow or symmetric."""
    if grid.is_certain:
        return True
    corner = range(min(len(grid.rows), _CORNER))
    pairs = [(grid.cell(u, v), grid.cell(v, u)) for u, v in combinations(corner, 2)]
    cells = {cell for pair in pairs for cell in pair}
    if not all(map(_is_entry, cells)) or cells == {""}:
        return False
    diagonal = {grid.cell(v, v) for v in corner}
    is_hollow = all(_NO_LINK.fullmatch(cell) or cell in ("x", "X") for cell in diagonal)
    is_symmetric = all(there == back for there, back in pairs)
    if len(corner) < 3:
        return is_hollow and is_symmetric and bool(grid.names) and not _has_numbers(grid.names)
    if _has_numbers(grid.names) and grid.size < 5:
        return is_hollow and is_symmetric
    is_binary = cells | diagonal <= {"0", "1"}
    return is_hollow or is_binary or (is_symmetric and (grid.size > 3 or len(diagonal) == 1))
