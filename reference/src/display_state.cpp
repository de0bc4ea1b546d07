#include "lcdspec/display_state.h"

#include "names.h"

namespace lcdspec {
namespace {

constexpr std::array<std::string_view, 6> kCursorStyleNames{
    "none", "underline", "block", "block-underline", "blinking-underline", "inverting-block"};

}  // namespace

std::string_view to_string(CursorStyle style) {
  return kCursorStyleNames.at(static_cast<std::size_t>(style));
}

std::optional<CursorStyle> parse_cursor_style(std::string_view name) {
  return find_named<CursorStyle>(kCursorStyleNames, name);
}

std::vector<std::string> DisplayState::rows() const {
  std::vector<std::string> text;
  text.reserve(codes.size());
  for (const Bytes& row : codes) {
    text.push_back(to_utf8(rom, row));
  }
  return text;
}

}  // namespace lcdspec
