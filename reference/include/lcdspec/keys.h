// The CFA635's keypad.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace lcdspec {

// In the order of their report codes.
enum class Key : std::uint8_t { up, down, left, right, enter, exit };

inline constexpr std::array kKeys{Key::up, Key::down, Key::left, Key::right, Key::enter, Key::exit};
inline constexpr std::uint8_t kAllKeysMask = 0x3F;
inline constexpr std::uint8_t kKeyReportType = 0x80;

std::string_view to_string(Key key);
std::optional<Key> parse_key(std::string_view name);

// The key's bit in commands 23, 24 and 30.
std::uint8_t mask_of(Key key);

// The data byte of its report: 1 to 6 for a press, 7 to 12 for a release.
std::uint8_t report_code(Key key, bool pressed);

}  // namespace lcdspec
