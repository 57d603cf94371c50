"""The stocks that ship with Stockward."""

from pathlib import Path

from stockward import hookimpl

__all__: list[str] = []

stockward_api = 1


@hookimpl
def stockward_stocks() -> list[Path]:
    here = Path(__file__).resolve().parent
    # A wheel holds the stocks in this package; a checkout has them at its top.
    folder = here / "stocks" if (here / "stocks").is_dir() else here.parents[1] / "stocks"
    return sorted(folder.glob("*/stock.toml"))
