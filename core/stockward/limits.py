"""Limits on input, well above real use, so that a slip is refused before it exhausts a laptop."""

MAX_STOCK_FILE_BYTES = 1_000_000
MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_WORKBOOK_BYTES = 500_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
MAX_SHEET_CELLS = 20_000_000
# Set by Python's csv module.
MAX_CELL_LETTERS = 131_072
MAX_STEPS = 200
FIRST_YEAR = 1500
LAST_YEAR = 2500
MAX_AGE = 200
