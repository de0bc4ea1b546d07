#include "lcdspec/cfa63x_commands.h"

namespace lcdspec::cfa63x {
namespace {

// Unspecified (cfa63x.reserved.codes): the reserved codes take no parameters.
constexpr std::array<CommandInfo, kFirstPrintable> kControlCodes{{
    {"Reserved", 0, ""},
    {"Cursor Home", 0, ""},
    {"Hide Display", 0, ""},
    {"Restore Display", 0, ""},
    {"Hide Cursor", 0, ""},
    {"Show Underline Cursor", 0, ""},
    {"Show Blinking Block Cursor", 0, ""},
    {"Show Inverting Blinking Block Cursor", 0, ""},
    {"Backspace", 0, ""},
    {"Control the Boot Screen", 1, "command"},
    {"Line Feed", 0, ""},
    {"Delete In Place", 0, ""},
    {"Form Feed", 0, ""},
    {"Carriage Return", 0, ""},
    {"Backlight Control", 1, "backlight"},
    {"Contrast Control", 1, "contrast"},
    {"Reserved", 0, ""},
    {"Set Cursor Position", 2, "column row"},
    {"Horizontal Bar Graph", 6, "graph_index style start_column end_column length row"},
    {"Scroll ON", 0, ""},
    {"Scroll OFF", 0, ""},
    {"Set Scrolling Marquee Characters", 2, "index character"},
    {"Enable Scrolling Marquee", 3, "line scroll_step_size update_speed"},
    {"Wrap ON", 0, ""},
    {"Wrap OFF", 0, ""},
    {"Set Custom Character Bitmap", 9, "character bitmap"},
    {"Reboot", 1, "confirmation"},
    {"Escape Sequence", 2, "sequence"},
    {"Large Block Number", 3, "style column number"},
    {"Reserved", 0, ""},
    {"Send Data Directly to the LCD Controller", 2, "location data"},
    {"Show Information Screen", 0, ""},
}};

}  // namespace

const CommandInfo& command_info(std::uint8_t code) { return kControlCodes.at(code); }

Parser::Result Parser::take(std::uint8_t byte) {
  if (open_) {
    parameters_[count_++] = byte;
  } else if (byte >= kFirstPrintable) {
    return Result::text;
  } else {
    code_ = byte;
    count_ = 0;
    parameters_ = {};
  }
  // Unspecified (cfa63x.escape.range): an escape ends at the first byte that does not fit.
  const bool broken_escape = code_ == kEscape && count_ == 1 && byte != '[';
  open_ = count_ < kControlCodes[code_].parameter_count && !broken_escape;
  return open_ ? Result::incomplete : Result::command;
}

}  // namespace lcdspec::cfa63x
