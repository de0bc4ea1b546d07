"""lcdspec decode on the traffic of the two bus modules."""

import os
import pathlib

import pytest
from conftest import lcdspec
from logic_traces import decode_fixture  # noqa: F401
from logic_traces import DATA, MS, US, Trace, assert_clean, four_wire, graphic, lit


@pytest.mark.parametrize(
    "name, top_row",
    [
        ("hd44780-reset-init-hello.vcd", "Hello LCD"),
        ("hd44780-shiftcursor.vcd", "Hello, World?"),
        ("hd44780-shiftcursor.sr", "Hello, World?"),
        ("hd44780-customcharacter.vcd", "I ⓪ Arduino! ①"),
    ],
)
def test_real_captures_decode_without_findings(decode, name, top_row):
    folder = os.environ.get("LCDSPEC_CAPTURES")
    if not folder:
        pytest.skip("LCDSPEC_CAPTURES names no folder of outside captures")
    assert_clean(decode((pathlib.Path(folder) / name).read_bytes()), top_row)


def test_the_listing_names_instructions_and_shows_the_screen():
    capture = four_wire().initialise().text("Hi").vcd()
    output = lcdspec("decode", "--model", "hd44780", "-", input=capture).stdout
    assert "Display ON/OFF control  display=1  cursor=0  blink=0" in output
    assert "Function set  eight_bit=1\n" in output  # D0 to D3 were not recorded
    assert 'text="Hi"' in output
    assert "|Hi                  |" in output


@pytest.mark.parametrize("first_driven", ["RS", "E"])
def test_a_host_that_floats_glitches_and_restarts_raises_no_alarm(decode, first_driven):
    high = dict.fromkeys(["RS", "E", *DATA], 1)
    trace = four_wire(**{name: 1 for name in ["RS", "E", *DATA[4:]]})
    trace.set(MS).set(5 * US, RS=0).set(US, E=0).set(30, E=1, RS=1).set(MS, E=0)
    trace.initialise().text("old").set(300 * MS, **high)
    trace.set(US, **{first_driven: 0}).set(US, RS=0, E=0)
    result = decode(trace.initialise().text("new"))
    assert_clean(result, "new")
    assert "at the start: 2 pulses" in result.notes


@pytest.mark.parametrize("half_byte", [False, True])
@pytest.mark.parametrize("addressed", [False, True])
def test_a_capture_may_begin_in_mid_session(decode, half_byte, addressed):
    trace = four_wire().set(US)
    if half_byte:
        trace.pulse(1, 0x40)
    if addressed:
        trace.byte(0, 0x80)
    result = decode(trace.text("running"))
    assert_clean(result, "running")
    assert ("begins in mid-byte" in result.notes) == half_byte


@pytest.mark.parametrize("initialisation", [(), (0x38, 0x0C, 0x01)])
def test_an_eight_bit_bus(decode, initialisation):
    trace = Trace(["RS", "E", *DATA]).set(US)
    for code in initialisation:
        trace.pulse(0, code, wait=2 * MS)
    for code in b"wide":
        trace.pulse(1, code)
    assert_clean(decode(trace), "wide")


def test_four_bit_traffic_with_idle_low_lines_in_the_capture(decode):
    assert_clean(decode(Trace(["RS", "E", *DATA]).set(US).text("narrow")), "narrow")


def test_a_polled_module_may_be_faster_than_its_datasheet(decode):
    trace = four_wire().initialise(after_clear=10 * US)
    trace.byte(0, 0x80, rw=1, wait=700 * US)
    trace.byte(0, 0x00, rw=1, wait=2 * US)
    trace.text("ab").byte(0, 0x02, rw=1)
    result = decode(trace)
    assert_clean(result, "ab")
    # The address is open while the module is busy, and in the first poll after that.
    assert "1 read compared with the model, and 2 not" in result.notes


def test_a_wrong_read_is_held_against_the_module(decode):
    trace = four_wire().initialise().text("ab")
    trace.byte(0, 0x80)
    trace.byte(1, ord("a"), rw=1)
    assert_clean(decode(trace), "ab")
    trace.byte(1, ord("c"), rw=1)
    assert decode(trace).rules == {"st7066u.read.data"}


def test_an_early_write_is_a_finding_and_still_shows(decode):
    result = decode(four_wire().initialise(after_clear=50 * US).text("soon"))
    assert (result.rules, result.rows[0]) == ({"st7066u.busy.wait"}, "soon")


def test_a_lost_nibble_costs_one_byte(decode):
    trace = four_wire().initialise()
    trace.pulse(0, 0x80)
    result = decode(trace.text("fine"))
    assert (result.rules, result.rows[0]) == ({"st7066u.bus.nibble-pair"}, "fine")


@pytest.mark.parametrize("lines", [DATA[4:], DATA])
def test_eight_bit_mode_on_four_wires_is_a_finding(decode, lines):
    trace = Trace(["RS", "E", *lines]).initialise()
    trace.byte(0, 0x38)
    result = decode(trace.text("Hello"))
    assert "st7066u.bus.eight-bit" in result.rules
    assert "with four wires send function set 0x28" in result.messages


def test_reads_that_prove_nothing_are_no_pass(decode):
    trace = four_wire(RW=1).set(US)
    for _ in range(4):
        trace.byte(1, 0x41, rw=1)
    result = decode(trace)
    assert result.returncode == 3 and "R/W is stuck high" in result.inconclusive


def test_polling_without_rw_is_named_and_not_blamed(decode):
    trace = four_wire().initialise(after_clear=2 * US)
    for status in [0x80] * 20 + [0x00]:
        trace.byte(0, status, rw=1, wait=2 * US)
    capture = trace.text("a").vcd(1, lambda name: name.replace("RW", "WR"))
    result = decode(capture)
    assert result.returncode == 3 and "look like busy-flag reads" in result.inconclusive
    assert "unused signals, add --signal rw=NAME: WR\n" in result.notes
    assert_clean(decode(capture, "--signal", "rw=WR"), "a")


def test_polling_a_graphic_module_without_rw_is_named(decode):
    trace = Trace(["RS", "E", *DATA]).set(US)
    trace.pulse(0, 0x3F)
    for _ in range(4):
        trace.pulse(0, 0x00, rw=1)
        trace.pulse(1, 0x81)
    assert "busy-flag reads" in decode(trace, model="nt7108").inconclusive


@pytest.mark.parametrize("wait, noted", [(2 * MS, True), (16 * MS, False)])
def test_an_early_start_is_noted_when_power_on_is_stated(decode, wait, noted):
    trace = Trace(["RS", "E", *DATA]).set(wait)
    trace.pulse(0, 0x38)
    result = decode(trace, "--start", "power-on")
    assert (result.returncode, "st7066u.init.wait" in result.notes) == (0, noted)


def test_a_spike_is_a_finding_but_no_transfer(decode):
    result = decode(four_wire().initialise().set(20, E=1).set(US, E=0).text("ok"))
    assert (result.rules, result.rows[0]) == ({"st7066u.timing.pulse-width"}, "ok")


def test_the_graphic_screen_and_its_image(decode, tmp_path):
    image = tmp_path / "screen.png"
    result = decode(graphic(left=0), "--image", image, model="nt7108")
    assert (result.rules, lit(result)) == (set(), {(66, 8), (66, 15)})
    assert image.read_bytes().startswith(b"\x89PNG")


def test_active_low_chip_selects_by_option_or_name(decode):
    by_option = decode(graphic(left=0), "--active-low", "cs", model="nt7108")
    named = graphic(left=0).vcd(1, lambda name: name.replace("CS", "/CS"))
    assert lit(by_option) == lit(decode(named, model="nt7108")) == {(2, 8), (2, 15)}


@pytest.mark.parametrize(
    "reads, rules",
    [
        ([0x55, 0x81], set()),
        ([0x55], {"nt7108.read.dummy"}),
        ([0x55, 0x80], {"nt7108.read.data"}),
    ],
)
def test_graphic_reads(decode, reads, rules):
    trace = graphic()
    trace.pulse(0, 0x42)
    for value in reads:
        trace.pulse(1, value, rw=1)
    assert decode(trace, model="nt7108").rules == rules


def test_pulses_during_the_first_reset_are_noise_and_later_ones_findings(decode):
    trace = Trace(["RS", "E", "CS1", "RST", *DATA], CS1=1).set(US)
    trace.pulse(1, 0x12)
    trace.set(US, RST=1).pulse(0, 0x3F)
    assert decode(trace, model="nt7108").rules == set()
    trace.set(US, RST=0).pulse(0, 0x3F)
    assert decode(trace, model="nt7108").rules == {"nt7108.reset.wait"}
