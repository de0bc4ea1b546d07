"""lcdspec decode on logic-analyser captures of the two bus modules."""

import json
import os
import pathlib
import zipfile

import pytest
from conftest import lcdspec

US = 1000
MS = 1000 * US
DATA = [f"D{line}" for line in range(8)]


class Trace:
    """The pins of a host, with times in nanoseconds."""

    def __init__(self, names, **initial):
        self.names = names
        self.now = 0
        self.changes = [(0, {**dict.fromkeys(names, 0), **initial})]
        self.width = 500

    def set(self, wait=0, **levels):
        self.changes.append(
            (self.now, {k: v for k, v in levels.items() if k in self.names})
        )
        self.now += wait
        return self

    def pulse(self, rs, data, rw=0, wait=50 * US):
        lines = {name: data >> line & 1 for line, name in enumerate(DATA)}
        self.set(210, RS=rs, RW=rw, **lines).set(self.width, E=1).set(wait, E=0)

    def byte(self, rs, data, rw=0, wait=50 * US):
        self.pulse(rs, data & 0xF0, rw, 2 * US)
        self.pulse(rs, data << 4 & 0xF0, rw, wait)

    def text(self, text):
        for code in text.encode():
            self.byte(1, code)
        return self

    def initialise(self, after_clear=2 * MS):
        self.set(20 * MS)
        for nibble in (0x30, 0x30, 0x30, 0x20):
            self.pulse(0, nibble, wait=5 * MS)
        for code in (0x28, 0x0C, 0x06):
            self.byte(0, code)
        self.byte(0, 0x01, wait=after_clear)
        return self

    def sampled(self, period):
        """The changes as an analyser with this period sees them."""
        moments = {}
        for time, levels in self.changes:
            moments.setdefault(-int(-time // period), {}).update(levels)
        return sorted(moments.items())

    def vcd(self, period=1, rename=str):
        codes = {name: chr(33 + index) for index, name in enumerate(self.names)}
        lines = ["$timescale 1ns $end", "$scope module top $end"]
        lines += [f"$var wire 1 {codes[n]} {rename(n)} $end" for n in self.names]
        lines += ["$upscope $end", "$enddefinitions $end"]
        for sample, levels in self.sampled(period):
            lines.append(f"#{round(sample * period)}")
            lines += [f"{level}{codes[name]}" for name, level in levels.items()]
        return "\n".join([*lines, f"#{self.now + MS}", ""])

    def samples(self, period, unit, shift):
        raw, word = bytearray(), 0
        for sample, levels in self.sampled(period):
            raw += word.to_bytes(unit, "little") * (sample - len(raw) // unit)
            for name, level in levels.items():
                bit = self.names.index(name) + shift
                word = word & ~(1 << bit) | level << bit
        return bytes(raw) + word.to_bytes(unit, "little")


def four_wire(**initial):
    return Trace(["RS", "RW", "E", *DATA[4:]], **initial)


def graphic(left=1):
    trace = Trace(["RS", "RW", "E", "CS1", "CS2", "RST", *DATA], RST=1)
    trace.set(US, CS1=left, CS2=1 - left)
    for code in (0x3F, 0xC0, 0xB9, 0x42):
        trace.pulse(0, code)
    trace.pulse(1, 0x81)
    return trace


@pytest.fixture
def decode(tmp_path):
    def run(content, *options, model="st7066u"):
        path = tmp_path / "capture"
        if isinstance(content, Trace):
            content = content.vcd()
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        result = lcdspec("decode", "--model", model, path, "--json", "-", *options)
        if result.returncode != 2 and not result.stderr:
            report = json.loads(result.stdout)
            result.rows = [row.rstrip() for row in report["state"].get("rows", [])]
            result.state = report["state"]
            result.rules = {finding["requirement"] for finding in report["findings"]}
            result.notes = "\n".join(report["notes"])
            result.messages = "\n".join(f["message"] for f in report["findings"])
            result.inconclusive = report["inconclusive"]
            assert not (result.rules and result.inconclusive)
            assert result.returncode == (
                3 if result.inconclusive else bool(result.rules)
            )
        return result

    return run


def lit(result):
    return {
        (x, y)
        for y, row in enumerate(result.state["pixels"])
        for x, dot in enumerate(row)
        if dot == "#"
    }


def assert_clean(result, top_row):
    assert result.returncode == 0, result.stderr + result.stdout
    assert result.rows[0] == top_row
    assert result.state["display_on"]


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


@pytest.mark.parametrize("model", ["cfa634", "cfa635"])
def test_a_serial_model_refuses_an_analysers_file(decode, tmp_path, model):
    write_session(tmp_path / "capture", 2, 1, 4096)
    for content in None, SIMULATED, SIMULATED.encode("utf-16"):
        result = decode(content, model=model)
        assert result.returncode == 2
        assert "export the decoded UART bytes" in result.stderr
    forced = lcdspec(
        "decode", "--model", model, tmp_path / "capture", "--format", "raw"
    )
    assert forced.returncode < 2 and "Format: raw" in forced.stdout


def test_a_spike_is_a_finding_but_no_transfer(decode):
    result = decode(four_wire().initialise().set(20, E=1).set(US, E=0).text("ok"))
    assert (result.rules, result.rows[0]) == ({"st7066u.timing.pulse-width"}, "ok")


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


@pytest.mark.parametrize(
    "rename",
    [
        str.lower,
        lambda name: "LCD_" + name.replace("D", "DB"),
        lambda name: {"E": "Enable", "RS": "D/I", "RW": "R/W"}.get(name, name),
        lambda name: {"E": "EN (pin 6)", "RS": "A0"}.get(name, name),
        lambda name: f"data [{name[1]}]" if name in DATA else name,
        lambda name: f"D{int(name[1]) - 4}" if name in DATA else name,
    ],
)
def test_signals_are_found_by_their_usual_names(decode, rename):
    assert_clean(decode(four_wire().initialise().text("x").vcd(1, rename)), "x")


def test_other_names_are_given_by_option(decode):
    names = {"RS": "D0", "RW": "D1", "E": "Channel 2"}
    capture = four_wire().initialise().text("x").vcd(1, lambda n: names.get(n, n))
    refused = decode(capture)
    assert refused.returncode == 2
    assert "--signal e=NAME" in refused.stderr and "Channel 2" in refused.stderr
    options = ["--signal", "e=channel 2,RS=d0", "--signal", "rw=top.D1"]
    assert_clean(decode(capture, *options), "x")


SIMULATED = """META samplerate: 1000000000
$date today $end $timescale
  10 ps
$end
$scope module tb $end
$var reg 1 e1 lcd_e $end $var reg 1 # lcd_rs $end $var wire 8 $ lcd_data[7:0] $end
$var real 64 % volts $end $var integer 32 & i $end
$scope module other $end $var wire 1 ' e $end $upscope $end
$upscope $end $enddefinitions $end
$dumpvars xe1 x# bz $ r3.3 % b0 & 0' $end
#1000 0e1 1# b1001111 $ $comment a remark $end
#100000 1e1 #200000 0e1 #210000 bZ $
#9000000 b1001011 $ #9100000 1e1 #9200000 0e1
#9300000
"""


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_simulators_dump_as_people_save_it(decode, encoding, line_end):
    assert_clean(decode(SIMULATED.replace("\n", line_end).encode(encoding)), "OK")


def test_a_dump_that_was_cut_off_is_read_up_to_there(decode):
    result = decode(SIMULATED + "#94")
    assert_clean(result, "OK")
    assert "middle of a value" in result.notes


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "empty"),
        ("Time,E,RS\n0,1,0\n", "neither a VCD nor"),
        (bytes(100), "zero bytes"),
        ("x" * 100_000, "limit of 64 KiB"),
        (b"\x1f\x8b\x08", "gunzip"),
        (b"PK\x03\x04 and no more", "damaged or cut short"),
        (SIMULATED[:150], "$end"),
        (SIMULATED.replace("10 ps", "10 parsecs"), "no timescale"),
        (SIMULATED + "#5\n", ":15: '#5' is earlier"),
        (SIMULATED + "1?\n", "no $var declares"),
        (SIMULATED + "b12 $\n", "no binary value"),
        (SIMULATED.replace("integer 32 & i", "reg 1 & LCD_E"), "could be the pin e"),
    ],
    ids=range(12),
)
def test_bad_files_are_refused_with_the_cause(decode, content, message):
    result = decode(content)
    assert result.returncode == 2
    assert message in result.stderr


def test_a_capture_with_no_transfer_is_no_pass(decode):
    result = decode(four_wire().set(US).set(US, RS=1))
    assert result.returncode == 3
    assert "no transfer" in result.stderr


def write_session(path, version, unit, chunk=None, leave_out=None):
    trace = four_wire()
    trace.width = 2 * US
    shift = 8 * unit - 7
    raw = trace.initialise().text("zip").samples(US, unit, shift)
    probes = [f"probe{n + shift + 1} = {name}" for n, name in enumerate(trace.names)]
    keys = ["capturefile=logic-1", f"unitsize={unit}", "samplerate=1 MHz", "analog9=A0"]
    members = {
        "version": str(version),
        "metadata": "\n".join(["[global]", "[device 1]", *keys, *probes]),
        "analog-1-9-1": bytes(40),
    }
    if chunk:
        for start in reversed(range(0, len(raw), chunk)):
            members[f"logic-1-{start // chunk + 1}"] = raw[start:][:chunk]
    else:
        members["logic-1"] = raw
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            if name != leave_out:
                archive.writestr(name, content)


@pytest.mark.parametrize(
    "version, unit, chunk", [(1, 1, None), (2, 2, 4096), (2, 3, 1001), (1, 8, None)]
)
def test_sigrok_sessions(decode, tmp_path, version, unit, chunk):
    write_session(tmp_path / "capture", version, unit, chunk)
    assert_clean(decode(None), "zip")


def test_a_sigrok_session_through_a_pipe(tmp_path):
    write_session(tmp_path / "capture", 2, 1, 4096)
    content = (tmp_path / "capture").read_bytes()
    result = lcdspec("decode", "--model", "st7066u", "-", input=content, text=False)
    assert b"|zip " in result.stdout


@pytest.mark.parametrize(
    "version, leave_out, message",
    [(2, "logic-1-2", "logic-1-2"), (2, "metadata", "metadata"), (3, None, "'3'")],
)
def test_bad_sigrok_sessions(decode, tmp_path, version, leave_out, message):
    write_session(tmp_path / "capture", version, 1, 4096, leave_out)
    result = decode(None)
    assert result.returncode == 2
    assert message in result.stderr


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


@pytest.mark.parametrize(
    "options, message",
    [
        (["--baud", "9600"], "baud"),
        (["--signal", "cs1=E"], "no pin 'cs1'"),
        (["--signal", "e"], "PIN=NAME"),
        (["--signal", "e=clock"], "no signal is called 'clock'"),
        (["--sample-rate", "fast"], "--sample-rate"),
        (["--start", "later"], "--start"),
    ],
)
def test_bad_options(decode, options, message):
    result = decode(SIMULATED, *options)
    assert result.returncode == 2
    assert message in result.stderr


def test_bus_options_are_refused_for_a_serial_module(decode):
    result = decode("Hi", "--signal", "e=D0", model="cfa634")
    assert result.returncode == 2
    assert "--signal" in result.stderr
