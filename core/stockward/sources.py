"""Where an input comes from: files, or the outputs of earlier steps."""

from typing import Literal

from attrs import field, frozen

from stockward.errors import InputError
from stockward.options import option
from stockward.text import Text

_DELIMITERS = tuple(",;\t |:~^")


@frozen(kw_only=True)
class Layout:
    """What a stock file says about reading a table, where the table alone leaves it open."""

    sheet: str | None = option(None, doc="The sheet of a workbook that has several.")
    fleet: str | None = option(None, doc="The fleet of a Lowestoft survey file that has several.")
    encoding: str | None = option(None, doc='The text encoding, such as "cp850".')
    delimiter: str | None = option(None, doc="The character between columns.")
    decimal: Literal[".", ","] | None = option(None, doc="The decimal mark.")
    thousands: Literal[",", ".", " "] | None = option(None, doc="The mark between thousands.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        None, doc="The order of day, month and year in dates such as 01/02/2024."
    )
    header_line: int | None = option(None, doc="The line that holds the column names.", minimum=1)
    last_line: int | None = option(None, doc="The last line of the table.", minimum=1)
    missing: tuple[str | float, ...] = option((), doc="More codes that mean missing, such as -9.")
    not_missing: tuple[str | float, ...] = option(
        (), doc='True values that look like codes for missing, such as -9 or the text "NA".'
    )
    columns: dict[str, str] = option(
        factory=dict, doc='Other column names, as `{ wanted = "name in the file" }`.'
    )
    where: dict[str, str | float | tuple[str | float, ...]] = option(
        factory=dict, doc='Keep only the rows with these values, as `{ region = "west" }`.'
    )
    append: bool = option(
        False, doc="In a list of tables, add these rows without replacing any earlier year."
    )

    def __attrs_post_init__(self) -> None:
        if self.delimiter is not None and self.delimiter not in _DELIMITERS:
            raise InputError(
                Text(
                    '"delimiter" must be one of , ; | : ~ ^, a space, or "\\t" for a tab',
                    '« delimiter » doit être , ; | : ~ ^, une espace, ou "\\t" pour une tabulation',
                )
            )
        if self.decimal and self.decimal == self.thousands:
            raise InputError(
                Text(
                    '"decimal" and "thousands" are the same mark; give only one of them',
                    "« decimal » et « thousands » sont le même signe; n’en donnez qu’un",
                )
            )
        if self.header_line and self.last_line and self.last_line <= self.header_line:
            raise InputError(
                Text(
                    '"last_line" must come after "header_line"',
                    "« last_line » doit venir après « header_line »",
                )
            )


@frozen
class Reference:
    """An output of a step, written "step.output"."""

    step: str
    output: str

    def __str__(self) -> str:
        return f"{self.step}.{self.output}"


@frozen
class Origin:
    """One file, named as the stock file names it, or one output of a step."""

    target: str | Reference
    layout: Layout = field(factory=Layout)

    def __str__(self) -> str:
        return str(self.target)


# Two options may name the same file and read it differently, so sources compare by identity.
@frozen(eq=False)
class Source:
    """The value of an option that names an input. Pass it to `Inputs` to get the data.

    With several origins, later ones replace earlier ones year by year.
    """

    origins: tuple[Origin, ...]

    def __str__(self) -> str:
        return " + ".join(str(origin) for origin in self.origins)
