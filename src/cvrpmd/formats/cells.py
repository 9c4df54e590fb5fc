"""Cells as spreadsheets save them: ids, and numbers with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from cvrpmd.formats.text import Line, quoted

_OTHER = {".": ",", ",": "."}
_SPACED = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")  # 1 234 and 1'234
_THREE_DIGITS = re.compile(r"[-+−]?[1-9][0-9]{2}")
_FOUR_DIGITS = re.compile(r"[-+−]?[0-9]{4,}")
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+(\{other}[0-9]*)?")
    for mark, other in _OTHER.items()
}


def node_id(cell: str) -> int | str:
    """The id that a cell gives: a whole number if it is plainly one, else its text."""
    whole = re.fullmatch(r"(0|[1-9][0-9]{0,17})(\.0)?", cell)
    return int(whole[1]) if whole else cell


@dataclass(frozen=True)
class Notation:
    """How one file writes numbers.

    Attributes:
        mark: The decimal mark, or ``None`` if nothing in the file tells.
        grouping: Whether the other mark is seen to set off thousands.
        notices: About a mark that was read as usual, but could have been meant for thousands.
    """

    mark: str | None
    grouping: bool
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str, *, small: bool = False) -> "Notation":
        """Judge by the cells that can be read in one way only, else by what the delimiter suggests.

        ``small`` says that the cells are known to be below 1000.
        """
        marks, doubtful, bare, grouping = [], set(), set(), False
        for cell in cells:
            found = re.findall("[.,]", cell)
            if len(found) > 1:
                marks.append(found[-1] if found[0] != found[-1] else _OTHER[found[0]])
                grouping = True
            elif found and not small and _GROUPED[found[0]].fullmatch(cell):
                doubtful.add(cell)
            elif found:
                marks += found
            else:
                bare.add(cell)
        if marks:
            return cls(max(dict.fromkeys(marks), key=marks.count), grouping)
        usual = "," if delimiter == ";" else "."
        if any(usual not in cell for cell in doubtful):
            return cls(None, grouping)
        if not doubtful:
            return cls(usual, grouping)
        # Beside 900, and with no plain 1300 in sight, 1.300 is likely to be 1300. Where commas
        # part the cells a point is decimal, unless zeros are kept that 900.000 would have too.
        has_hundreds = any(map(_THREE_DIGITS.fullmatch, bare))
        fits = delimiter != "," or any(cell.endswith("0") for cell in doubtful)
        if has_hundreds and fits and not any(map(_FOUR_DIGITS.fullmatch, bare)):
            return cls(None, grouping)
        notice = (
            f"{quoted(min(doubtful))} and its like are read with three decimals; if they have "
            "thousands, drop the separator"
        )
        return cls(usual, grouping, (notice,))

    def plain(self, cell: str, line: Line) -> str:
        """The cell with a decimal point, and with nothing between its thousands."""
        cell = _SPACED.sub("", cell)
        if self.mark is None:
            if "," in cell or "." in cell:
                raise line.error(
                    f"{quoted(cell)} may have thousands or decimals; drop the separator, "
                    "or write a fourth decimal"
                )
            return cell
        other = _OTHER[self.mark]
        if other in cell and not (self.grouping and _GROUPED[other].fullmatch(cell)):
            raise line.error(
                f"{quoted(cell)} has '{other}', but the decimal mark is '{self.mark}'"
                "; write all numbers in the same way"
            )
        return cell.replace(other, "").replace(self.mark, ".")
