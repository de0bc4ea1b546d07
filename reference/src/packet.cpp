#include "lcdspec/packet.h"

#include <algorithm>
#include <stdexcept>

#include "lcdspec/crc.h"

namespace lcdspec {

Packet::Packet(std::uint8_t type, ByteSpan data) {
  if (data.size() > kMaxDataLength) {
    throw std::length_error("a packet holds at most 22 data bytes, not " +
                            std::to_string(data.size()));
  }
  wire_[0] = type;
  wire_[1] = static_cast<std::uint8_t>(data.size());
  std::ranges::copy(data, wire_.begin() + 2);
  const std::size_t end = 2 + data.size();
  const std::uint16_t sum = crc({wire_.data(), end});
  wire_[end] = static_cast<std::uint8_t>(sum);
  wire_[end + 1] = static_cast<std::uint8_t>(sum >> 8);
}

std::optional<Packet> Packet::at_start_of(ByteSpan bytes) {
  if (bytes.size() < 2 || bytes[1] > kMaxDataLength || bytes.size() < bytes[1] + kPacketOverhead) {
    return std::nullopt;
  }
  const Packet packet(bytes[0], bytes.subspan(2, bytes[1]));
  if (!std::ranges::equal(packet.wire(), bytes.first(packet.wire().size()))) {
    return std::nullopt;
  }
  return packet;
}

}  // namespace lcdspec
