"""The exceptions. The extension raises them by name."""

from collections.abc import Sequence


class Error(Exception):
    """The base of all of lcdspec's exceptions."""

    __module__ = "lcdspec"


class InputError(Error, ValueError):
    """An argument or a file is at fault. Nothing has been sent."""

    __module__ = "lcdspec"


class BenchError(Error, OSError):
    """The port cannot be opened, no module answers on it, or the rig is broken."""

    __module__ = "lcdspec"


class PortLost(BenchError):
    """The port was open and has gone."""

    __module__ = "lcdspec"


class DeviceError(Error):
    """The module did not answer as its datasheet says."""

    __module__ = "lcdspec"


class ErrorReply(DeviceError):
    """The module refused the command with an error reply."""

    __module__ = "lcdspec"


class ReplyTimeout(DeviceError, TimeoutError):
    """The answer came late, or not at all."""

    __module__ = "lcdspec"


class UnsafeRequest(Error):
    """A safety rule kept something from being sent. It skips a pytest test."""

    __module__ = "lcdspec"


class Unobservable(Error):
    """Nothing at the bench can see or do this. It skips a pytest test."""

    __module__ = "lcdspec"


class ParserFailure(Error, AssertionError):
    """A parser mishandled a stream.

    `fault` is "lost", "invented", "altered", "duplicated", "reordered", "stalled",
    "crashed" or "hung". `pieces` is the stream, as it arrived.
    """

    __module__ = "lcdspec"

    def __init__(
        self, message: str, fault: str = "", pieces: Sequence[bytes] = ()
    ) -> None:
        super().__init__(message)
        self.fault = fault
        self.pieces = list(pieces)
