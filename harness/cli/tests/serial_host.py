"""A host for the emulator's tests, which shares no code with the product."""

import json
import os
import select
import termios
import tty

# Packets from the datasheet and from real traffic.
CLEAR = bytes.fromhex("06 00 97 5B")
CLEARED = bytes.fromhex("46 00 F1 1D")


def packet(kind, data=b""):
    body = bytes([kind, len(data), *data])
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8408 if crc & 1 else 0)
    return body + (crc ^ 0xFFFF).to_bytes(2, "little")


def findings(emulator):
    return json.loads(emulator.ctl("findings"))["findings"]


def broken_rules(emulator):
    return [finding["requirement"] for finding in findings(emulator)]


def top_row(emulator):
    return emulator.state()["rows"][0].rstrip()


def printf(emulator, data):
    """As a shell does it: no settings, and gone at once."""
    with Host(emulator) as host:
        host.send(data)


class Host:
    """Given a rate it sets the port up as a driver does; otherwise it leaves it."""

    def __init__(self, emulator, baud=None):
        self.emulator = emulator
        self.fd = os.open(emulator.link, os.O_RDWR | os.O_NOCTTY)
        if baud:
            tty.setraw(self.fd, termios.TCSANOW)
            self.set_baud(baud)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self.fd)

    def modes(self):
        return termios.tcgetattr(self.fd)

    def set_modes(self, modes):
        termios.tcsetattr(self.fd, termios.TCSANOW, modes)

    def set_baud(self, baud):
        modes = self.modes()
        modes[tty.ISPEED] = modes[tty.OSPEED] = getattr(termios, f"B{baud}")
        self.set_modes(modes)

    def send(self, data):
        rest = memoryview(data)
        while rest:
            count = os.write(self.fd, rest)
            rest = rest[count:]

    def read(self, size):
        data = bytearray()
        while len(data) < size:
            assert select.select([self.fd], [], [], 60)[0], f"got only {data[:40]}"
            part = os.read(self.fd, min(size - len(data), 65536))
            assert part, "the port hung up"
            data += part
        return bytes(data)

    def command(self, code, data=b"", answer=b""):
        self.send(packet(code, data))
        assert self.read(len(answer) + 4) == packet(0x40 | code, answer)

    def ping(self, data=b"hi"):
        self.command(0, data, data)

    def unread(self):
        """What waits once the emulator has taken in all that was sent."""
        self.emulator.state()
        data = b""
        while select.select([self.fd], [], [], 0)[0]:
            data += os.read(self.fd, 4096)
        return data
