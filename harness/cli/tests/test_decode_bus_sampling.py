"""lcdspec decode on a bus: what a capture's sample rate can and cannot prove."""


import pytest
from conftest import lcdspec
from logic_traces import decode_fixture  # noqa: F401
from logic_traces import DATA, US, Trace, assert_clean, four_wire


def at_1_mhz(decode, trace, model="st7066u"):
    return decode(trace.vcd(US), "--sample-rate", "1MHz", model=model)


def assert_too_coarse(result):
    assert (result.returncode, result.rules) == (3, set())
    assert "too coarse" in result.inconclusive and "10 MHz" in result.inconclusive
    assert "the screen may be wrong" in result.notes


@pytest.mark.parametrize("width", [300, 500, 700, 900])
def test_a_lawful_host_whose_pulses_fall_between_samples_gets_no_verdict(decode, width):
    trace = four_wire()
    trace.width = width
    trace.initialise().text("hello, world")
    assert_too_coarse(at_1_mhz(decode, trace))
    assert_clean(decode(trace.vcd(100), "--sample-rate", "10MHz"), "hello, world")


def test_no_verdict_still_shows_the_screen():
    trace = four_wire()
    trace.width = US
    capture = trace.initialise().text("Hi").vcd(US)
    result = lcdspec("decode", "--model", "st7066u", "-", input=capture)
    assert result.returncode == 3 and "No findings" not in result.stdout
    assert "No verdict: the capture is too coarse" in result.stdout
    assert "|Hi   " in result.stdout


def test_pulses_of_one_or_two_samples_pass_with_a_warning(decode):
    trace = four_wire()
    trace.width = 1400
    result = at_1_mhz(decode, trace.initialise().text("Hi"))
    assert_clean(result, "Hi")
    assert "the screen may be wrong; capture at 10 MHz" in result.notes


def test_a_write_that_is_lost_between_wider_reads_gets_no_verdict(decode):
    trace = Trace(["RS", "RW", "E", *DATA]).set(US)
    trace.width = 1400
    for code in b"abcdefgh":
        trace.pulse(1, code)
        trace.pulse(0, 0x80, rw=1)
    assert_clean(at_1_mhz(decode, trace), "abcdefgh")
    trace.now += 100 - trace.now % US
    trace.width = 400
    trace.pulse(1, ord("i"))
    trace.pulse(0, 0x80, rw=1)
    assert_too_coarse(at_1_mhz(decode, trace))


@pytest.mark.parametrize("width, stands", [(1400, False), (4000, True)])
def test_findings_stand_unless_a_missed_pulse_would_explain_them(decode, width, stands):
    hasty = four_wire()
    hasty.width = width
    hasty.initialise(after_clear=50 * US).text("x")
    no_dummy = Trace(["RS", "RW", "E", *DATA]).set(US)
    no_dummy.width = width
    for code in (0x3F, 0xB8, 0x40):
        no_dummy.pulse(0, code)
    no_dummy.pulse(1, 0x55, rw=1)
    for trace, rule in (hasty, "st7066u.busy.wait"), (no_dummy, "nt7108.read.dummy"):
        result = at_1_mhz(decode, trace, rule.split(".")[0])
        if stands:
            assert result.rules == {rule} and "may be wrong" not in result.notes
        else:
            assert_too_coarse(result)
            assert f"missed pulses would explain them: {rule} (1 from" in result.notes


def test_a_control_line_may_change_in_a_gap_that_fell_between_samples(decode):
    def capture(level_in_gap):
        trace = Trace(["RS", "RW", "E", *DATA]).set(1100, RW=1).set(3000, E=1)
        trace.set(200, E=level_in_gap).set(300, RW=0, RS=1, D6=1, D0=1)
        return trace.set(3000, E=1).set(US, E=0)

    assert_clean(decode(capture(0).vcd(100), "--sample-rate", "10MHz"), "A")
    assert_too_coarse(at_1_mhz(decode, capture(0)))
    unlawful = decode(capture(1).vcd(100), "--sample-rate", "10MHz")
    assert unlawful.rules == {"st7066u.timing.address-setup"}


@pytest.mark.parametrize(
    "width, period, proven",
    [
        (200, 10, True),
        (200, 1000 / 24, True),
        (320, 250, False),
        (310, 1000 / 12, False),
    ],
)
def test_a_short_pulse_is_reported_only_where_the_sampling_proves_it(
    decode, width, period, proven
):
    trace = four_wire()
    trace.width = width
    result = decode(trace.initialise().text("pulse").vcd(period))
    assert result.rules == ({"st7066u.timing.pulse-width"} if proven else set())
    assert ("cannot prove or disprove" in result.notes) != proven
    assert result.rows[0] == "pulse"


def test_data_that_changes_with_the_fall_of_e_is_taken_from_before(decode):
    trace = four_wire().initialise()
    trace.width = 2 * US
    trace.pulse(1, 0x40, wait=20)
    trace.pulse(1, 0x10)
    trace.changes[-2:] = [(t + 2 * US, levels) for t, levels in trace.changes[-2:]]
    result = decode(trace.vcd(250), "--sample-rate", "4 MHz")
    assert_clean(result, "A")
    assert "the earlier value is taken" in result.notes
