// The pictures that a CFA632 or CFA634 builds from custom characters.
#pragma once

#include "lcdspec/ks0073.h"

namespace lcdspec::cfa63x {

// Rewrites all of `area`. A negative length grows from the right; a long one is clipped.
void draw_bar(std::span<std::uint8_t> area, Glyphs& glyphs, int graph_index, std::uint8_t style,
              int length);

// Four rows high, and takes over all the custom characters. The shapes are our own.
void draw_large_digit(Ks0073& controller, int column, int width, int digit);

}  // namespace lcdspec::cfa63x
