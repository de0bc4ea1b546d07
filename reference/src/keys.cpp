#include "lcdspec/keys.h"

#include "names.h"

namespace lcdspec {
namespace {

constexpr std::array<std::string_view, 6> kKeyNames{"up", "down", "left", "right", "enter", "exit"};
constexpr std::array<std::uint8_t, 6> kKeyMasks{0x01, 0x20, 0x08, 0x10, 0x02, 0x04};

}  // namespace

std::string_view to_string(Key key) { return kKeyNames.at(static_cast<std::size_t>(key)); }

std::optional<Key> parse_key(std::string_view name) { return find_named<Key>(kKeyNames, name); }

std::uint8_t mask_of(Key key) { return kKeyMasks.at(static_cast<std::size_t>(key)); }

std::uint8_t report_code(Key key, bool pressed) {
  return static_cast<std::uint8_t>(static_cast<int>(key) + (pressed ? 1 : 7));
}

}  // namespace lcdspec
