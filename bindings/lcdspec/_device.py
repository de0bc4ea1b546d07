"""A serial module to drive: on a port, or a built-in model in its place."""

import contextlib
import threading
import time
import warnings
import weakref
from collections.abc import Iterable, Iterator
from typing import Self

from . import _native
from ._arguments import Path, bench_options
from ._commands import Cfa63xCommands, Cfa635Commands, SharedCommands
from ._display import Display
from ._runs import select
from ._values import Finding, Identity, KeyEvent, RunResult, State

KEY_POLL_INTERVAL = 0.005


class Turns:
    """Lends a driver to one thread at a time."""

    def __init__(self, driver: _native.Driver) -> None:
        self._driver = driver
        self._lock = threading.RLock()
        self._lent = False
        self.closed = False

    @contextlib.contextmanager
    def take(self) -> Iterator[_native.Driver]:
        with self._lock:
            if self._lent:
                raise RuntimeError(
                    "a signal handler cannot use the device that it has interrupted; "
                    "raise an exception from it instead"
                )
            try:
                self._lent = True
                yield self._driver
            finally:
                self._lent = False

    def close(self) -> None:
        with self.take() as driver:
            self.closed = True
            messages = driver.close()
        for message in messages:
            warnings.warn(message, RuntimeWarning, stacklevel=3)


class Device(SharedCommands, Cfa635Commands, Cfa63xCommands, Display):
    """A CFA632, CFA634 or CFA635 on `port`, or without one a built-in model of it.

    Use it in a `with` block: on the way out, the baud rate, key masks, contrast and
    backlight are put back. Non-volatile memory on a port is written only with
    `allow_writes`; a CFA635 is then rebooted at once to back it up, and restored at
    the end. Threads may share a device.

    `rig` is a shell command that sees the glass and works the keys, as for
    `lcdspec run --rig`. `profile` is a firmware's name or file, `timeout_scale`
    stretches every timeout, and `fault` alters a built-in model.

    A command returns once the module is ready for the next one. A command of another
    module is an `InputError`.
    """

    def __init__(
        self,
        model: str,
        port: Path | None = None,
        *,
        baudrate: int | None = None,
        profile: Path | None = None,
        rig: str | None = None,
        allow_writes: bool = False,
        timeout_scale: float = 1,
        fault: str | None = None,
    ) -> None:
        driver = _native.Driver(
            bench_options(
                model,
                port,
                baudrate=baudrate,
                profile=profile,
                rig=rig,
                allow_writes=allow_writes,
                timeout_scale=timeout_scale,
                fault=fault,
            )
        )
        self._identity = driver.identity()
        self._turns = Turns(driver)
        # A device that is dropped, or still open at exit, is put back too.
        weakref.finalize(self, self._turns.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        place = f"on {self._identity.port}" if self._identity.port else "built in"
        return f"<Device {self.model} {place}{'' if self.is_open else ', closed'}>"

    def close(self) -> None:
        """Puts the module back and closes the port; warns of what it could not do."""
        self._turns.close()

    @property
    def is_open(self) -> bool:
        """Whether `close` has yet to be called."""
        return not self._turns.closed

    @property
    def model(self) -> str:
        """The module's name: "cfa632", "cfa634" or "cfa635"."""
        return self._identity.model

    @property
    def identity(self) -> Identity:
        """The module, its firmware and its port."""
        return self._identity

    def reset(self) -> None:
        """Brings the module to the state that every scenario starts from."""
        with self._turn() as driver:
            driver.reset()

    def wait(self, seconds: float) -> None:
        """Lets time pass: real time on a port, and none at all on a built-in model."""
        _native.check_time(seconds)
        with self._turn() as driver:
            driver.wait(0 if self._identity.port else seconds)
        if self._identity.port:
            time.sleep(seconds)

    def read_key(self, timeout: float | None = 1) -> KeyEvent | None:
        """CFA635: the oldest unread key report, or None if none comes in time.

        Reports are queued whenever they arrive, up to the last 1024. With a `timeout`
        of None it waits for ever.
        """
        _native.check_time(timeout or 0)
        if not self._identity.port and timeout is not None:
            with self._turn() as driver:
                return driver.read_key(timeout)
        start = time.monotonic()
        while True:
            last_look = timeout is not None and time.monotonic() - start >= timeout
            with self._turn() as driver:
                event = driver.read_key(0 if self._identity.port else KEY_POLL_INTERVAL)
            if event is not None or last_look:
                return event
            time.sleep(KEY_POLL_INTERVAL)  # other threads get their turns here

    def press(self, key: str) -> None:
        """CFA635: has the rig hold a key down: up, down, left, right, enter or exit."""
        with self._turn() as driver:
            driver.set_key(key, True)

    def release(self, key: str) -> None:
        """CFA635: has the rig let go of a key."""
        with self._turn() as driver:
            driver.set_key(key, False)

    def set_jumper(self, closed: bool) -> None:
        """CFA632, CFA634: has the rig move JPK, which is read at boot."""
        with self._turn() as driver:
            driver.set_jumper(closed)

    def power_cycle(self) -> None:
        """Has the rig cut the power, and waits until the module is back."""
        with self._turn() as driver:
            driver.power_cycle()

    @property
    def findings(self) -> list[Finding]:
        """The rules broken since `reset`. Only a built-in model can tell."""
        with self._turn() as driver:
            return driver.findings()

    def run(
        self, *scenarios: Path, text: str | None = None, only: Iterable[str] = ()
    ) -> RunResult:
        """As `lcdspec.run`, on this device, which stays open."""
        selection = select(scenarios, text, only)
        with self._turn() as driver:
            return driver.run(selection)

    def _turn(self) -> contextlib.AbstractContextManager[_native.Driver]:
        return self._turns.take()

    def _see(self, aspect: str) -> State:
        with self._turn() as driver:
            return driver.see(aspect)
