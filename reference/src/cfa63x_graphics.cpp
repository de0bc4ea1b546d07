#include "cfa63x_graphics.h"

#include <algorithm>
#include <string_view>

namespace lcdspec::cfa63x {
namespace {

constexpr int kFullWidth = 0x3F;

// `pixels` in each row whose bit is set in `rows`; the top row is bit 7.
Glyph striped(int rows, int pixels) {
  Glyph glyph{};
  for (int row = 0; row < kCellHeight; ++row) {
    glyph[row] = static_cast<std::uint8_t>((rows << row & 0x80) != 0 ? pixels : 0);
  }
  return glyph;
}

// Left, middle and right cells of each row: # solid, ^ upper half, _ lower half.
constexpr std::array<std::string_view, 10> kLargeDigits{
    "#^## ## ##_#", "_#  #  # _#_", "^^#__##  #__", "^^# _#  #__#", "# ##_#  #  #",
    "#^^#__  #__#", "#^^#__# ##_#", "^^#  #  #  #", "#^##_## ##_#", "#^##_#  #__#",
};

}  // namespace

void draw_bar(std::span<std::uint8_t> area, Glyphs& glyphs, int graph_index, std::uint8_t style,
              int length) {
  const int pixels = std::min<int>(std::abs(length), static_cast<int>(area.size()) * 6);
  const int full_cells = pixels / Ks0073::kCellWidth;
  const int rest = pixels % Ks0073::kCellWidth;
  const auto full = static_cast<std::uint8_t>(2 * graph_index);
  const auto partial = static_cast<std::uint8_t>(full + 1);
  glyphs[full] = striped(style, kFullWidth);
  glyphs[partial] = striped(style, length < 0 ? (1 << rest) - 1 : kFullWidth ^ kFullWidth >> rest);

  std::ranges::fill(area, CharacterController::kBlank);
  std::fill_n(area.begin(), full_cells, full);
  if (rest > 0) {
    area[full_cells] = partial;
  }
  if (length < 0) {
    std::ranges::reverse(area);
  }
}

void draw_large_digit(Ks0073& controller, int column, int width, int digit) {
  constexpr std::string_view kPieces = "#^_";
  controller.core.glyphs = {striped(0xFF, kFullWidth), striped(0xF0, kFullWidth),
                            striped(0x0F, kFullWidth)};
  for (int row = 0; row < 4; ++row) {
    for (int cell = 0; cell < width; ++cell) {
      const int part = cell == 0 ? 0 : cell == width - 1 ? 2 : 1;
      const std::size_t piece = kPieces.find(kLargeDigits[digit][3 * row + part]);
      controller.row(row)[column + cell] = piece == std::string_view::npos
                                               ? CharacterController::kBlank
                                               : static_cast<std::uint8_t>(piece);
    }
  }
}

}  // namespace lcdspec::cfa63x
