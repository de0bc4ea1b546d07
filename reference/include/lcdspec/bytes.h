// Bytes, and the time that they take on a serial line.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lcdspec {

using Bytes = std::vector<std::uint8_t>;
using ByteSpan = std::span<const std::uint8_t>;
using Duration = std::chrono::nanoseconds;

// Ten bit times a byte: 8N1.
constexpr Duration wire_time(std::size_t bytes, unsigned baud) {
  return Duration(10'000'000'000 / baud * static_cast<std::int64_t>(bytes));
}

// The bytes of `text` as they are, with no character ROM between. Valid as long as `text` is.
inline ByteSpan bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

// "06 00 97 5B"
std::string hex(ByteSpan bytes);
std::string hex(std::uint8_t byte);

}  // namespace lcdspec
