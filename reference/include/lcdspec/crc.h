// The CFA635's checksum: CRC-16/X-25, sent low byte first.
#pragma once

#include <array>

#include "lcdspec/bytes.h"

namespace lcdspec {

namespace detail {

// Entry [n][b] is what byte b adds to the CRC when n more bytes follow it.
using CrcTables = std::array<std::array<std::uint16_t, 256>, 8>;
extern const CrcTables kCrcTables;

}  // namespace detail

inline std::uint16_t crc(ByteSpan bytes) {
  const auto& table = detail::kCrcTables;
  unsigned value = 0xFFFF;
  for (; bytes.size() >= 4; bytes = bytes.subspan(4)) {
    value = table[3][(value ^ bytes[0]) & 0xFF] ^ table[2][(value >> 8) ^ bytes[1]] ^
            table[1][bytes[2]] ^ table[0][bytes[3]];
  }
  for (const std::uint8_t byte : bytes) {
    value = (value >> 8) ^ table[0][(value ^ byte) & 0xFF];
  }
  return static_cast<std::uint16_t>(~value);
}

}  // namespace lcdspec
