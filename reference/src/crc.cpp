#include "lcdspec/crc.h"

namespace lcdspec::detail {
namespace {

constexpr unsigned kReflectedPolynomial = 0x8408;

constexpr CrcTables make_crc_tables() {
  CrcTables tables{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned value = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) {
        value = (value >> 1) ^ ((value & 1) != 0 ? kReflectedPolynomial : 0);
      }
      table[byte] = static_cast<std::uint16_t>(value);
    }
  }
  return tables;
}

}  // namespace

constinit const CrcTables kCrcTables = make_crc_tables();

}  // namespace lcdspec::detail
