"""Which row of a grid is the header of a factor table, and what each column means."""

import re
from dataclasses import dataclass
from itertools import islice

from screening_gui.files.factors.cells import DIRECTION_WORDS, FIELDS, KIND_WORDS, synonyms
from screening_gui.files.factors.distributions import family_named
from screening_gui.files.tables.grid import Grid
from screening_gui.text.numerals import Mark, decimal_mark, is_number, parse_truth

# What a column can mean, with a label for the preview. Those after the fields give a range.
MEANINGS = {
    "": "(not used)",
    **{field: field for field in FIELDS},
    "spread": "± around the default",
    "percent": "± % around the default",
    "range": "range, as 1 to 5 or 3 ± 10%",
    "dist": "SALib distribution",
    "mean": "distribution's mean, or shape",
    "sd": "standard deviation, or scale",
    "mode": "most likely value",
}
PARAMETERS = ("mean", "sd", "mode")
NUMERIC = ("low", "high", "default", "prior", "spread", "percent", "range", "levels", *PARAMETERS)

_HEADINGS = synonyms(
    {
        "name": "factor|parameter|param|variable|var|input|faktor|facteur|paramètre|nom|nombre",
        "low": "lower|lo|min|minimum|from|lb|lowest|minimal|untergrenze|mínimo|parlbnd",
        "high": "upper|hi|max|maximum|to|ub|highest|maximal|obergrenze|máximo|parubnd",
        "direction": "sign|dir|expected direction|expected sign|effect direction|richtung",
        "kind": "type|scale|data type|datatype|typ",
        "unit": "uom|einheit|unité",
        "group": "tied group|tied|gruppe|groupe",
        "default": "nominal|base|baseline|base case|value|typical|reference|nennwert",
        "levels": "level|values|categories|choices|options",
        "prior": "prior importance|importance",
        "enabled": "on|on off|active|include|included|use|screen|vary",
        "distribution": "pdf|verteilung|distr|distribution type|probability distribution",
        "spread": "tolerance|tol|variation|plus minus|plusminus|uncertainty|delta|change",
        "percent": "pct|percentage",
        "range": "bounds|interval|limits",
        "dist": "dists",
        "mean": "average|avg|mu|μ|meanlog|log mean|mittelwert|moyenne|shape",
        "sd": "std|stdev|stddev|std dev|st dev|standard deviation|std deviation|sigma|σ|sdlog|cv",
        "mode": "most likely|most probable|likeliest|likely|peak|modus",
    }
)
_WEAK_NAMES = ("label", "id", "key", "symbol", "item", "description")
_FILLERS = {"factor", "parameter", "param", "variable", "input", "value", "val", "bound", "limit"}
_FILLERS |= {"level", "end", "name", "setting"}
NUMBERED = re.compile(r"(?:p|par|param|parameter|arg|value)?[ _]?([123abc])").fullmatch
_SEARCHED_ROWS = 200
_NUMBER_IN_TEXT = re.compile(r"\d+(?:[.,]\d+)*")


@dataclass(frozen=True)
class Layout:
    """A preview may `dataclasses.replace` any of these with the user's answer."""

    header: int | None  # a row's index; the factors follow it
    columns: tuple[str, ...]  # one of MEANINGS for each column
    decimal: Mark = "."  # empty: the cells do not show it, and an ambiguous one is a question

    @property
    def complete(self) -> bool:
        has = set(self.columns)
        ranges = {"low", "high"} <= has or has & {"default", "range", "levels", "distribution"}
        return "name" in has and bool(ranges or {"mean", "sd"} <= has)


def guess_layout(grid: Grid) -> Layout:
    header, columns = _find_header(grid)
    if set(PARAMETERS) & set(columns) and not _needs_parameters(grid, columns):
        columns = tuple("" if meaning in PARAMETERS else meaning for meaning in columns)
    width = max(map(len, grid.rows), default=0)
    return layout_of(grid, header, (*columns, *[""] * width)[:width])


def _needs_parameters(grid: Grid, columns: tuple[str, ...]) -> bool:
    """Beside a low and a high, a column of means is only a remark unless a row names a family."""
    naming = [c for c, meaning in enumerate(columns) if meaning in ("distribution", "dist", "kind")]
    families = {family_named(row[c]) for c in naming for row in grid.rows if c < len(row)}
    ranged = {"low", "high", "range", "spread", "percent", "levels"} & set(columns)
    return bool(families - {"", "uniform", "loguniform"}) or not ranged


def layout_of(grid: Grid, header: int | None, columns: tuple[str, ...]) -> Layout:
    """The layout with these columns, and the decimal mark that their cells show."""
    rows = grid.rows[0 if header is None else header + 1 :]
    plain = [c for c, meaning in enumerate(columns) if meaning in NUMERIC and meaning != "levels"]
    cells = [row[c] for c in plain for row in rows if c < len(row) and row[c]]
    compound = [cell for cell in cells if " " in cell or "±" in cell]
    cells += [
        part for cell in compound if not is_number(cell) for part in _NUMBER_IN_TEXT.findall(cell)
    ]
    return Layout(header, columns, decimal_mark(cells, grid.delimiter))


def _find_header(grid: Grid) -> tuple[int | None, tuple[str, ...]]:
    top = list(islice(((n, row) for n, row in enumerate(grid.rows) if any(row)), _SEARCHED_ROWS))
    candidates = []
    for number, row in top:
        remark = row[0].startswith("#") and _meaning(row[0]) == "name"  # in a SALib file
        if not remark and Layout(number, columns := _meanings(row)).complete:
            candidates.append((number, columns))
    if candidates:  # a row of captions above the header knows fewer of our words
        return max(candidates, key=lambda candidate: len(set(candidate[1]) - {""}))
    top = [(number, row) for number, row in top if not row[0].startswith("#")]
    first = next((n for n, (_, row) in enumerate(top) if _holds_values(row)), len(top))
    if first and grid.delimiter != " " and sum(map(bool, top[first - 1][1])) > 1:
        number, row = top[first - 1]  # headings that are not understood must not be guessed at
        return number, _meanings(row)
    return None, _by_position([row for _, row in top[first:]])


def _holds_values(row: list[str]) -> bool:
    return any(is_number(cell) or parse_truth(cell) is not None for cell in row[1:])


def _by_position(rows: list[list[str]]) -> tuple[str, ...]:
    """SALib's order, unless a column plainly holds directions or kinds."""
    indent = min((next(c for c, cell in enumerate(row) if cell) for row in rows), default=0)
    columns = [*[""] * indent, "name", "low", "high"]
    for meaning in ("group", "dist"):
        cells = {cell.lower() for row in rows for cell in row[len(columns) : len(columns) + 1]}
        if cells & {"+", "-"} and cells <= DIRECTION_WORDS.keys():
            meaning = "direction"
        elif cells & {"continuous", "integer"} and cells <= KIND_WORDS.keys():
            meaning = "kind"
        columns.append(meaning)
    return tuple(columns)


def _meanings(headings: list[str]) -> tuple[str, ...]:
    meanings = [_meaning(heading) for heading in headings]
    plain = [heading.lower() for heading in headings]
    if {"distribution", "dist", "kind"} & set(meanings):
        for column, heading in enumerate(plain):
            if (numbered := NUMBERED(heading)) and not meanings[column]:
                meanings[column] = ("low", "high", "mode")["123abc".index(numbered[1]) % 3]
            elif heading == "scale" and "shape" in plain:
                meanings[column] = "sd"
    for column, meaning in enumerate(meanings):
        # Of "Parameter" and "Name", the one that is our own word wins.
        if meaning and meaning in plain and plain[column] != meaning:
            meanings[column] = ""
    for column, meaning in enumerate(meanings):
        # Two columns for one end, or for the kind, are left for the user to settle.
        if meaning not in ("low", "high", "kind") and meaning in meanings[:column]:
            meanings[column] = ""
    if "name" not in meanings and any(meanings):
        spare = [plain.index(word) for word in (*_WEAK_NAMES, "") if word in plain]
        if spare:
            meanings[spare[0]] = "name"
    return tuple(meanings)


def _meaning(heading: str) -> str:
    if len(heading) > 60:
        return ""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).lower()
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)|\[.*\]", " ", text))
    telling = [word for word in words if word not in _FILLERS]
    phrase = " ".join(telling or words[-1:])
    forms = (" ".join(words), phrase, re.sub("(bound|limit|value|name|s)$", "", phrase))
    meaning = next((_HEADINGS[form] for form in forms if form in _HEADINGS), "")
    both = {_HEADINGS.get(word) for word in words}  # as in "min or mean"
    if not meaning and ({"low", "mean"} <= both or {"high", "sd"} <= both):
        return "low" if "low" in both else "high"
    if meaning in ("", "percent", "range") and re.search(r"±|\+/?[-−]|^%$", text):
        meaning = "percent" if meaning == "percent" else "spread"
    return "percent" if meaning in ("spread", "range") and "%" in text else meaning
