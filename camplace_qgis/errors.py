"""The errors that CamPlace raises on purpose."""


class CamPlaceError(Exception):
    """A run cannot go on. The message names the cause and the remedy."""


class Cancelled(CamPlaceError):  # noqa: N818 - it is no error
    """The user stopped the run."""

    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing was written.")
