// The HD44780 instruction set, which the KS0073 and the ST7066U share.
#pragma once

#include <array>

#include "lcdspec/bytes.h"
#include "lcdspec/display_state.h"

namespace lcdspec {

// Memories, address counter and display modes. Function set, timing and the bus differ from chip to
// chip, and belong to the chip that holds one of these.
class CharacterController {
 public:
  static constexpr std::uint8_t kBlank = 0x20;

  // One line of 80 cells, two of 40 (at 00 and 40), or four of 20 (at 00, 20, 40 and 60).
  enum class Lines : std::uint8_t { one = 1, two = 2, four = 4 };

  enum class Instruction : std::uint8_t {
    none,
    clear,
    home,
    entry_mode,
    display_control,
    shift,
    function_set,
    set_cgram_address,
    set_ddram_address,
  };

  // The highest set bit names the instruction.
  static Instruction classify(std::uint8_t instruction);

  // Function set has no effect here.
  void execute(std::uint8_t instruction);

  // Writes at the address counter, moves it on, and shifts the display if the entry mode says so.
  void write(std::uint8_t data);

  // What the address counter points at.
  std::uint8_t peek() const { return in_cgram ? cgram(address) : ddram[address]; }

  // Moves the address counter one cell, across line ends.
  void step(bool forward);

  std::uint8_t cgram(int at) const { return glyphs[at / kCellHeight % kGlyphCount][at % 8]; }
  int line_length() const { return 80 / static_cast<int>(lines); }
  int line_start(int line) const { return line * 128 / static_cast<int>(lines); }

  // False in the gaps between lines.
  bool is_cell(int ddram_address) const;

  // The DDRAM address that shows at `position` of `line`, with the display shift applied.
  int shown_at(int line, int position) const {
    return line_start(line) + (position + display_shift) % line_length();
  }

  bool operator==(const CharacterController&) const = default;

  std::array<std::uint8_t, 128> ddram = blank_ddram();
  Glyphs glyphs{};
  Lines lines = Lines::one;
  int address = 0;
  bool in_cgram = false;
  bool increment = true;
  bool shift_on_write = false;
  bool display_on = false;
  bool cursor_on = false;
  bool blink_on = false;
  int display_shift = 0;  // cells to the left, less than a line

 private:
  static std::array<std::uint8_t, 128> blank_ddram();
  void shift_display(bool left);
};

}  // namespace lcdspec
