"""Real ports: libserialport itself, on a made-up /sys/class/tty."""

import os
from pathlib import Path

import pytest
from conftest import lcdspec

SHIM = Path(os.environ["LCDSPEC_BUILD"]) / "lib" / "libserial_shim.so"


@pytest.fixture
def sysfs(tmp_path):
    folder = tmp_path / "class"
    (folder / "pts").mkdir(parents=True)
    return folder


def through_shim(sysfs, *arguments, **variables):
    # Without the shim, the library would probe the machine's own ports.
    assert SHIM.exists()
    asan = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    variables.update(LD_PRELOAD=SHIM, SERIAL_SHIM_SYSFS=sysfs, ASAN_OPTIONS=asan)
    return lcdspec(*arguments, env={**os.environ, **variables})


def plug_in(sysfs, name, product):
    adapter = sysfs.parent / "usb1"
    (adapter / "interface" / "device").mkdir(parents=True)
    (sysfs / name).symlink_to(adapter / "interface")
    attributes = dict(busnum=1, devnum=2, idVendor="0403", idProduct="fc0d")
    attributes.update(manufacturer="Crystalfontz", product=product, serial="CF123")
    for attribute, value in attributes.items():
        (adapter / attribute).write_text(f"{value}\n")


def test_ports_are_listed_with_their_usb_identity_as_text(sysfs):
    (sysfs / "pts").rmdir()
    plug_in(sysfs, "ttyFAKE1", "CFA635-USB\x1b[2J")
    (sysfs / "ttyFAKE0").symlink_to("../uart")
    result = through_shim(sysfs, "ports")
    assert result.returncode == 0, result.stderr
    assert result.stdout.splitlines() == [
        "/dev/ttyFAKE0   not USB",
        r"/dev/ttyFAKE1   0403:fc0d  Crystalfontz  CFA635-USB\x1B[2J  serial CF123",
    ]


def test_no_ports_is_said_in_words(sysfs):
    (sysfs / "pts").rmdir()
    result = through_shim(sysfs, "ports")
    assert result.returncode == 0
    assert "No serial ports" in result.stdout


def test_a_system_without_sysfs_gets_a_clear_message(tmp_path):
    result = through_shim(tmp_path / "missing", "ports")
    assert result.returncode == 3
    assert "cannot list the serial ports" in result.stderr


SCENARIO = """model cfa635

case a ping comes back
  command 0x00 "hi"
  expect reply 0x40 "{}"
"""


@pytest.mark.parametrize("expected, status", [("hi", 0), ("ho", 1)])
def test_a_run_goes_through_libserialport(emulate, sysfs, tmp_path, expected, status):
    # At the module's second rate, so that the library has to change the port's.
    emulator = emulate("635", "--baud", 19200)
    plug_in(sysfs, f"pts/{emulator.link.readlink().name}", "CFA635-USB")
    scenario = tmp_path / "ping.lcd"
    scenario.write_text(SCENARIO.format(expected))
    arguments = ["run", scenario, "--port", emulator.link, "--json", "-"]
    result = through_shim(sysfs, *arguments, LIBSERIALPORT_DEBUG="1")
    assert result.returncode == status, result.stdout
    assert "sp_nonblocking_write" in result.stderr
    assert "0403:fc0d" in result.stdout
