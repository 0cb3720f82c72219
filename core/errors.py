"""The errors that users see."""


class TransioError(Exception):
    """Bad input. The message names the cause and the remedy."""


class Canceled(TransioError):  # noqa: N818
    """The user stopped the work."""

    def __init__(self, message: str = "Canceled.") -> None:
        super().__init__(message)


class NotClasses(TransioError):  # noqa: N818
    """A field or a raster holds a continuous value where classes are expected."""
