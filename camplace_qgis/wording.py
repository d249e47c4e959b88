"""Numbers in sentences."""

from __future__ import annotations


def counted(count: int, noun: str) -> str:
    """Return "1 camera" or "1,200 cameras"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float) -> str:
    """Return a cost with two decimals, or with none if it is whole."""
    return f"{value:,.2f}".removesuffix(".00")
