"""Every hook that a plugin may implement. A plugin is a module in the `stockward` entry points."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

from stockward.method import HarvestRule, Method, RedFlagRule, ReferenceRule

# Goes up when the API gains something. A plugin states what it needs as `stockward_api = N`.
API_VERSION = 1

hookimpl = pluggy.HookimplMarker("stockward")
hookspec = pluggy.HookspecMarker("stockward")


@hookspec
def stockward_methods() -> Iterable[Method]:  # type: ignore[empty-body]
    """Methods that a step can name."""


@hookspec
def stockward_reference_rules() -> Iterable[ReferenceRule]:  # type: ignore[empty-body]
    """Rules for the LRP, the USR and the removal reference."""


@hookspec
def stockward_red_flag_rules() -> Iterable[RedFlagRule]:  # type: ignore[empty-body]
    """Rules for red flags."""


@hookspec
def stockward_harvest_rules() -> Iterable[HarvestRule]:  # type: ignore[empty-body]
    """Harvest rules that a strategy evaluation can test."""


@hookspec
def stockward_stocks() -> Iterable[Path]:  # type: ignore[empty-body]
    """Stock files that `stockward run` finds by id, and runs when it is given no stock."""
