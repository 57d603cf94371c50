"""The distinct values of a column once read, each with its fault if it has one."""

from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from stockward.tables.cells import Cell, Cells, Mask
from stockward.tables.words import MISSING_VALUE, SPREADSHEET_ERROR, UNCALCULATED
from stockward.text import Text


@frozen
class Fault:
    """What is wrong with a cell. `what` ends a sentence that starts with the cell's content."""

    what: Text
    remedy: Text
    # The column as a whole is in doubt, so leaving out a row would not settle it.
    refuses_file: bool = False

    @property
    def reason(self) -> Text:
        return Text("the value {what}", "la valeur {what}", what=self.what)


CORRECT_IT = Text(
    "correct it, or add it to missing = [...] if it is a code for no value",
    "corrigez la cellule, ou ajoutez ce code à missing = [...] s’il signifie l’absence de valeur",
)
_ERROR_CELL = Fault(
    Text("is a spreadsheet error", "est une erreur du tableur"),
    Text("mend the formula, or empty the cell", "corrigez la formule, ou videz la cellule"),
)
_UNCALCULATED = Fault(
    Text("is a formula saved without its result", "est une formule enregistrée sans son résultat"),
    Text(
        "open the workbook in a spreadsheet and save it again",
        "ouvrez le classeur dans un tableur et enregistrez-le de nouveau",
    ),
    refuses_file=True,
)


class Reading:
    """Arrays with one item for each of `cells.values`."""

    def __init__(self, cells: Cells, values: NDArray[Any]) -> None:
        self.cells = cells
        self.values = values
        self.missing: Mask = np.zeros(len(values), bool)
        self.faulty: Mask = np.zeros(len(values), bool)
        self.faults: dict[Fault, Mask] = {}
        # Values that were read, but on an assumption that the user should hear of.
        self.doubts: dict[Fault, Mask] = {}

    def flag(self, which: int | Mask, fault: Fault) -> None:
        """Give some values a fault, unless they are missing or have one already."""
        fresh = ~(self.faulty[which] | self.missing[which])
        if np.any(fresh):
            self._mask(self.faults, fault)[which] |= fresh
            self.faulty[which] = self.faulty[which] | fresh

    def doubt(self, which: int | Mask, doubt: Fault) -> None:
        self._mask(self.doubts, doubt)[which] = True

    def flag_error_cell(self, code: int, cell: Cell) -> bool:
        if is_error := isinstance(cell, str) and bool(SPREADSHEET_ERROR.fullmatch(cell)):
            self.flag(code, _UNCALCULATED if cell == UNCALCULATED else _ERROR_CELL)
        return is_error

    def _mask(self, masks: dict[Fault, Mask], fault: Fault) -> Mask:
        if fault not in masks:
            masks[fault] = np.zeros(len(self.values), bool)
        return masks[fault]


def is_missing(cell: Cell) -> bool:
    """Whether a cell, in a column that is not text, is blank or a usual code for no value."""
    return isinstance(cell, str) and cell.casefold() in MISSING_VALUE
