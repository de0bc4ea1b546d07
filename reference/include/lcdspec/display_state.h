// Everything that can be seen of a module, whichever it is.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lcdspec/bytes.h"
#include "lcdspec/character_rom.h"

namespace lcdspec {

inline constexpr int kGlyphCount = 8;
inline constexpr int kCellHeight = 8;

// A custom character's rows, top first. Bit 0 is the rightmost pixel, and bit 7 blinks the row.
using Glyph = std::array<std::uint8_t, kCellHeight>;
using Glyphs = std::array<Glyph, kGlyphCount>;

enum class CursorStyle : std::uint8_t {
  none,
  underline,
  block,
  block_underline,
  blinking_underline,
  inverting_block,
};

// "none", "block-underline", ...
std::string_view to_string(CursorStyle style);
std::optional<CursorStyle> parse_cursor_style(std::string_view name);

struct Cursor {
  int column = 0;  // the screen's width or more when the cursor is off the glass
  int row = 0;
  CursorStyle style = CursorStyle::none;

  bool operator==(const Cursor&) const = default;
};

struct Led {
  int green = 0;
  int red = 0;

  bool operator==(const Led&) const = default;
};

struct Marquee {
  int row = 0;
  int step = 1;    // pixels an update
  int speed = 16;  // 96ths of a second between updates

  bool operator==(const Marquee&) const = default;
};

// What a module does not have is left empty.
struct DisplayState {
  std::string model;
  bool display_on = true;  // when off, the glass is blank and the rest still holds

  CharacterRom rom = CharacterRom::ks0073;
  int cell_width = 6;
  std::vector<Bytes> codes;  // by row
  std::vector<int> shifts;   // by row: how many pixels to the left it is drawn
  Cursor cursor;
  Glyphs glyphs{};

  std::vector<std::vector<bool>> pixels;  // graphic modules: by row, true where lit

  std::optional<int> backlight;
  std::optional<int> keypad_backlight;
  std::optional<int> contrast;
  std::vector<Led> leds;  // top first
  std::optional<Marquee> marquee;
  std::optional<unsigned> baud;

  // `codes` through the character ROM, in UTF-8.
  std::vector<std::string> rows() const;

  bool operator==(const DisplayState&) const = default;
};

}  // namespace lcdspec
