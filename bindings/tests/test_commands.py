"""The typed commands: the bytes that they send, and what they make of the answers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lcdspec
from lcdspec import Device, InputError

SIZES = {"cfa632": (16, 2), "cfa634": (20, 4), "cfa635": (20, 4)}
ARROW = [8, 12, 14, 15, 14, 12, 8, 0]
each_model = pytest.mark.parametrize("model", SIZES)


def fresh(model, **options):
    lcd = Device(model, **options)
    lcd.reset()
    return lcd


def commands_sent(model, action, folder, **options):
    """Everything that `action` puts on a real line, as (code, data)."""
    record = folder / "recording"
    with lcdspec.Emulator(model, record=record) as emulator:
        with Device(model, emulator.port, **options) as lcd:
            lcd.set_contrast(77)
            action(lcd)
            lcd.set_contrast(77)
    capture = lcdspec.decode(record)
    assert capture.findings == []
    sent = [(e.code, e.data) for e in capture.entries if e.kind == "command"]
    mark = (13 if model == "cfa635" else 15, bytes([77]))
    first = sent.index(mark) + 1
    return sent[first : sent.index(mark, first)]


def test_a_cfa635_gets_the_datasheets_codes(tmp_path):
    def action(lcd):
        lcd.ping(b"hi")
        lcd.read_version()
        lcd.read_user_flash()
        lcd.clear()
        lcd.set_glyph(3, ARROW)
        lcd.read_memory(0xA0)
        lcd.set_cursor(19, 3)
        lcd.set_cursor_style("underline")
        lcd.set_backlight(40)
        lcd.write_controller("data", 0x41)
        lcd.set_key_reporting(["up", "exit"], "down")
        lcd.read_keypad()
        lcd.read_status()
        lcd.write_text(1, 2, "a$")
        lcd.set_led(0, green=10, red=20)
        lcd.set_gpo(5, 100)

    assert commands_sent("cfa635", action, tmp_path, timeout_scale=20) == [
        (0, b"hi"),
        (1, b""),
        (3, b""),
        (6, b""),
        (9, bytes([3, *ARROW])),
        (10, b"\xa0"),
        (11, b"\x13\x03"),
        (12, b"\x02"),
        (14, b"\x28"),
        (22, b"\x00A"),
        (23, b"\x05\x20"),
        (24, b""),
        (30, b""),
        (31, b"\x01\x02a\xa2"),
        (34, b"\x0b\x0a"),
        (34, b"\x0c\x14"),
        (34, b"\x05\x64"),
    ]


@pytest.mark.filterwarnings("ignore:this module's EEPROM cannot be read")
def test_a_cfa634_gets_the_datasheets_codes(tmp_path):
    steps = [
        (lambda lcd: lcd.home(), 1, b""),
        (lambda lcd: lcd.set_display(False), 2, b""),
        (lambda lcd: lcd.set_display(True), 3, b""),
        (lambda lcd: lcd.set_cursor_style("none"), 4, b""),
        (lambda lcd: lcd.set_cursor_style("underline"), 5, b""),
        (lambda lcd: lcd.set_cursor_style("block"), 6, b""),
        (lambda lcd: lcd.set_cursor_style("inverting-block"), 7, b""),
        (lambda lcd: lcd.backspace(), 8, b""),
        (lambda lcd: lcd.set_boot_mode(0), 9, b"\x00"),
        (lambda lcd: lcd.recall_boot_state(), 9, b"\x06"),
        (lambda lcd: lcd.line_feed(), 10, b""),
        (lambda lcd: lcd.delete_in_place(), 11, b""),
        (lambda lcd: lcd.clear(), 12, b""),
        (lambda lcd: lcd.carriage_return(), 13, b""),
        (lambda lcd: lcd.set_backlight(50), 14, b"\x32"),
        (lambda lcd: lcd.set_cursor(10, 1), 17, b"\x0a\x01"),
        (lambda lcd: lcd.draw_bar(2, 1, 5, -20, index=3), 18, b"\3\xff\2\6\xec\1"),
        (lambda lcd: lcd.set_scroll(True), 19, b""),
        (lambda lcd: lcd.set_scroll(False), 20, b""),
        (lambda lcd: lcd.set_marquee_text("①", 19), 21, b"\x13\x81"),
        (lambda lcd: lcd.start_marquee(3, 2, 50), 22, b"\x03\x02\x32"),
        (lambda lcd: lcd.stop_marquee(), 22, b"\xff\x01\x05"),
        (lambda lcd: lcd.set_wrap(True), 23, b""),
        (lambda lcd: lcd.set_wrap(False), 24, b""),
        (lambda lcd: lcd.set_glyph(7, ARROW), 25, bytes([7, *ARROW])),
        (lambda lcd: lcd.move_cursor("up"), 27, b"[A"),
        (lambda lcd: lcd.move_cursor("left"), 27, b"[D"),
        (lambda lcd: lcd.draw_large_digit(16, 9, wide=True), 28, b"\x01\x109"),
        (lambda lcd: lcd.write_controller("data", 16), 30, b"\x01\x10"),
        (lambda lcd: lcd.show_information(), 31, b""),
    ]
    sent = commands_sent(
        "cfa634", lambda lcd: [s[0](lcd) for s in steps], tmp_path, allow_writes=True
    )
    assert sent == [(code, data) for _, code, data in steps]


@each_model
def test_every_character_of_the_rom_comes_back(model):
    lcd = fresh(model)
    for first in range(0, 256, 16):
        codes = bytes(range(first, first + 16))
        lcd.write_text(0, 0, codes)
        assert lcd.codes[0][:16] == codes
        text = lcd.rows[0][:16]
        lcd.write_text(0, 1, text)
        assert lcd.rows[1][:16] == text
    assert lcd.findings == []


@each_model
@given(data=st.data())
def test_write_text_changes_its_own_cells_and_no_others(model, data):
    columns, rows = SIZES[model]
    lcd = fresh(model)
    expected = [" " * columns] * rows
    for _ in range(3):
        text = data.draw(st.text("Az9 $@_^[é▶²③█", max_size=columns))
        last = columns - max(len(text), 1)
        column = data.draw(st.just(last) | st.integers(0, last))
        row = data.draw(st.integers(0, rows - 1))
        lcd.write_text(column, row, text)
        old = expected[row]
        expected[row] = old[:column] + text + old[column + len(text) :]
    assert lcd.rows == expected and lcd.findings == []


@pytest.mark.parametrize("scroll, top", [(True, ""), (False, "top")])
def test_the_last_cell_leaves_the_scroll_setting_as_it_was(scroll, top):
    lcd = fresh("cfa632")
    lcd.set_scroll(scroll)
    lcd.write_text(0, 0, "top")
    lcd.write_text(15, 1, "x")
    lcd.set_cursor(0, 1)
    lcd.line_feed()
    assert lcd.rows[0].rstrip(" x") == top


def test_printed_text_wraps_and_scrolls():
    lcd = fresh("cfa632")
    lcd.print_text("a" * 160 + "b" * 16 + "▶$")
    assert lcd.rows == ["b" * 16, "▶$" + " " * 14] and lcd.findings == []


@each_model
def test_settings_can_be_seen(model):
    lcd = fresh(model)
    lcd.set_glyph(2, ARROW)
    lcd.set_contrast(33)
    lcd.set_backlight(44)
    lcd.set_cursor(5, 1)
    lcd.set_cursor_style("block")
    assert (lcd.glyphs[2], lcd.contrast, lcd.backlight) == (bytes(ARROW), 33, 44)
    assert (lcd.cursor, lcd.cursor_style, lcd.display_on) == ((5, 1), "block", True)


@each_model
def test_a_stored_screen_comes_back_after_a_reboot(model):
    lcd = fresh(model)
    lcd.write_text(0, 0, "kept")
    lcd.store_boot_state()
    if model != "cfa635":
        lcd.set_boot_mode(4)
    for restart in (lcd.reboot, lcd.power_cycle):
        lcd.clear()
        restart()
        assert lcd.rows[0].rstrip() == "kept"
    assert lcd.findings == []


def test_a_cfa635s_answers_are_typed():
    lcd = fresh("cfa635", profile="u2.6")
    assert lcd.read_version().endswith("u2.6")
    lcd.write_user_flash(range(16))
    assert lcd.read_user_flash() == bytes(range(16))
    lcd.write_text(0, 1, "12345678")
    assert lcd.read_memory(0xA0) == b"12345678"
    lcd.set_key_reporting(["left"], [])
    assert lcd.read_status() == lcdspec.Status({"left"}, set(), 120, 100)
    lcd.set_backlight(10, keypad=20)
    lcd.set_led(3, red=5)
    assert (lcd.backlight, lcd.keypad_backlight, lcd.leds[3]) == (10, 20, (0, 5))


def test_key_reports_queue_up_behind_other_commands():
    lcd = fresh("cfa635")
    lcd.press("up")
    lcd.release("up")
    lcd.press("exit")
    assert lcd.read_keypad() == lcdspec.Keypad({"exit"}, {"up", "exit"}, {"up"})
    events = list(iter(lcd.read_key, None))
    assert events == [("up", True), ("up", False), ("exit", True)]


def test_waiting_on_a_model_takes_no_real_time():
    lcd = fresh("cfa634")
    lcd.set_marquee_text("next")
    lcd.start_marquee(0, step=6, speed=96)
    lcd.wait(4.5 + 40 * 100)
    assert lcd.rows[0].endswith("next")


@pytest.mark.parametrize(
    "model, action, cause",
    [
        ("cfa632", lambda lcd: lcd.write_text(17, 3, "end"), "column 17 is out of"),
        ("cfa634", lambda lcd: lcd.write_text(0, -1, "x"), "row -1 is out of range"),
        ("cfa635", lambda lcd: lcd.write_text(18, 0, "end"), "do not fit a row of 20"),
        ("cfa635", lambda lcd: lcd.write_text(0, 0, "a€"), r"U\+20AC, at index 1"),
        ("cfa634", lambda lcd: lcd.print_text("a\n"), r"U\+000A"),
        ("cfa634", lambda lcd: lcd.set_contrast(101), r"\(0 to 100\)"),
        ("cfa635", lambda lcd: lcd.set_contrast(255), r"\(0 to 254\)"),
        ("cfa635", lambda lcd: lcd.set_glyph(0, [1] * 7), "8 rows, not 7"),
        ("cfa634", lambda lcd: lcd.set_glyph(0, [128] * 8), "row 128"),
        ("cfa634", lambda lcd: lcd.set_cursor_style("blok"), "did you mean 'block'"),
        ("cfa635", lambda lcd: lcd.ping(bytes(17)), "up to 16 bytes, not 17"),
        ("cfa635", lambda lcd: lcd.write_user_flash(b"short"), "exactly 16"),
        ("cfa635", lambda lcd: lcd.read_memory(0x94), "0x94"),
        ("cfa635", lambda lcd: lcd.set_baudrate(9600), "not 9600"),
        ("cfa635", lambda lcd: lcd.set_gpo(4, 0), r"pin 4 is out of range \(5 to"),
        ("cfa635", lambda lcd: lcd.set_led(0, green=1, red=101), "red 101"),
        ("cfa635", lambda lcd: lcd.set_backlight(2**70), f"{2**70} is out of range"),
        ("cfa634", lambda lcd: lcd.leds, "has no leds"),
        ("cfa635", lambda lcd: lcd.read_key(-1), "out of range"),
        ("cfa635", lambda lcd: lcd.home(), "it is for the cfa632 and cfa634"),
        ("cfa634", lambda lcd: lcd.ping(), "it is for the cfa635"),
        ("cfa632", lambda lcd: lcd.draw_large_digit(0, 1), "no large digits"),
        ("cfa634", lambda lcd: lcd.draw_bar(0, 0, 2, 13), r"\(-12 to 12\)"),
        ("cfa634", lambda lcd: lcd.set_boot_mode(5), r"\(0 to 4\)"),
        ("cfa634", lambda lcd: lcd.set_marquee_text("ab", 19), "do not fit"),
    ],
)
def test_a_bad_argument_is_named_and_nothing_is_sent(model, action, cause):
    lcd = fresh(model)
    with pytest.raises(InputError, match=cause):
        action(lcd)
    assert "".join(lcd.rows).isspace() and lcd.findings == []
    assert model != "cfa635" or lcd.leds[0] == (0, 0)


def test_a_fraction_is_no_level():
    with pytest.raises(TypeError, match="'float' object cannot be interpreted"):
        Device("cfa635").set_backlight(0.5)


@pytest.mark.parametrize(
    "fault, action, error",
    [
        (None, lambda lcd: lcd.request(11, [20, 0]), lcdspec.ErrorReply),
        ("errors-unsent", lambda lcd: lcd.request(11, [20, 0]), lcdspec.ReplyTimeout),
        ("late-clear", lambda lcd: lcd.clear(), lcdspec.ReplyTimeout),
        ("ping-7-bit", lambda lcd: lcd.ping(b"\xff"), lcdspec.DeviceError),
        ("flash-read-short", lambda lcd: lcd.read_user_flash(), lcdspec.DeviceError),
        ("poll-short", lambda lcd: lcd.read_keypad(), lcdspec.DeviceError),
    ],
)
def test_each_misbehaviour_has_its_exception_and_the_device_goes_on(
    fault, action, error
):
    lcd = Device("cfa635", fault=fault)
    with pytest.raises(lcdspec.Error) as caught:
        action(lcd)
    assert caught.type is error
    assert lcd.ping(b"on") == b"on"
