#include "fuzz/support/naive_decoder.h"

namespace lcdspec::fuzz {

NaiveVerdict judge_naively(ByteSpan bytes) {
  if (bytes.size() < 2) {
    return NaiveVerdict::incomplete;
  }
  const std::size_t length = bytes[1];
  if (length > 22) {
    return NaiveVerdict::bad_length;
  }
  if (bytes.size() < length + 4) {
    return NaiveVerdict::incomplete;
  }
  unsigned remainder = 0xFFFF;
  for (const std::uint8_t byte : bytes.first(length + 2)) {
    remainder ^= byte;
    for (int bit = 0; bit < 8; ++bit) {
      remainder = (remainder & 1) != 0 ? (remainder >> 1) ^ 0x8408 : remainder >> 1;
    }
  }
  const unsigned sent = bytes[length + 2] | unsigned{bytes[length + 3]} << 8;
  return sent == (remainder ^ 0xFFFF) ? NaiveVerdict::packet : NaiveVerdict::bad_crc;
}

}  // namespace lcdspec::fuzz
