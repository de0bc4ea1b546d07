"""The CFA635's packets."""

from dataclasses import dataclass

from . import _native
from ._arguments import Data
from ._errors import InputError


def crc(data: Data) -> int:
    """The CFA635's checksum, CRC-16/X-25. On the wire its low byte comes first."""
    return _native.crc(data)


@dataclass(frozen=True, init=False)
class Packet:
    """A valid packet. `bytes()` gives it as on the wire, and `str()` in words."""

    type: int
    data: bytes

    def __init__(self, type: int, data: Data = b"") -> None:
        object.__setattr__(self, "type", type)
        object.__setattr__(self, "data", _native.packet_data(type, data))

    @staticmethod
    def from_bytes(wire: Data) -> "Packet":
        """The packet that `wire` is, CRC and all; otherwise raises `InputError`."""
        decoder = PacketDecoder()
        packets = decoder.feed(wire) + decoder.flush()
        if len(packets) != 1 or decoder.skipped:
            raise InputError(
                f"the bytes are not one valid packet: they hold {len(packets)}, "
                f"and {decoder.skipped} bytes with a wrong length or CRC"
            )
        return packets[0]

    @property
    def kind(self) -> str:
        """By the type's top two bits: "command", "reply", "report" or "error"."""
        return _native.split_type(self.type)[0]

    @property
    def code(self) -> int:
        """The type's low six bits."""
        return _native.split_type(self.type)[1]

    def __bytes__(self) -> bytes:
        return _native.packet_wire(self.type, self.data)

    def __repr__(self) -> str:
        return f"Packet(0x{self.type:02X}, {self.data!r})"

    def __str__(self) -> str:
        return _native.describe_packet(self.type, self.data)


class PacketDecoder:
    """Finds the packets in a noisy stream, however it is split."""

    def __init__(self) -> None:
        self._decoder = _native.Decoder()

    def feed(self, data: Data) -> list[Packet]:
        """Takes more bytes, and returns the packets that they complete."""
        return [Packet(*found) for found in self._decoder.feed(data, False)]

    def flush(self) -> list[Packet]:
        """Gives up on an unfinished packet, and returns any held up behind it."""
        return [Packet(*found) for found in self._decoder.feed(b"", True)]

    @property
    def pending(self) -> bytes:
        """The bytes that wait for the rest of their packet."""
        return self._decoder.pending()

    @property
    def skipped(self) -> int:
        """How many bytes so far were part of no packet."""
        return self._decoder.skipped()
