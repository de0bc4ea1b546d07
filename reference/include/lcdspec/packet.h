// A CFA635 packet: type, data length, up to 22 data bytes, CRC.
#pragma once

#include <array>
#include <optional>

#include "lcdspec/bytes.h"

namespace lcdspec {

inline constexpr std::size_t kMaxDataLength = 22;
inline constexpr std::size_t kPacketOverhead = 4;
inline constexpr std::size_t kMaxPacketSize = kMaxDataLength + kPacketOverhead;

// The top two bits of the type; the low six are the code.
enum class PacketKind : std::uint8_t { command = 0x00, reply = 0x40, report = 0x80, error = 0xC0 };

constexpr PacketKind kind_of(std::uint8_t type) { return static_cast<PacketKind>(type & 0xC0); }
constexpr std::uint8_t code_of(std::uint8_t type) { return type & 0x3F; }
constexpr std::uint8_t type_of(PacketKind kind, std::uint8_t code) {
  return static_cast<std::uint8_t>(kind) | code_of(code);
}

// Always valid: its length is in range and its CRC is right.
class Packet {
 public:
  // Throws std::length_error for more than 22 data bytes.
  explicit Packet(std::uint8_t type, ByteSpan data = {});
  Packet(std::uint8_t type, std::initializer_list<std::uint8_t> data)
      : Packet(type, ByteSpan(data.begin(), data.size())) {}

  // The packet that `bytes` starts with, if it starts with a whole and valid one.
  static std::optional<Packet> at_start_of(ByteSpan bytes);

  std::uint8_t type() const { return wire_[0]; }
  PacketKind kind() const { return kind_of(type()); }
  std::uint8_t code() const { return code_of(type()); }
  ByteSpan data() const { return {&wire_[2], wire_[1]}; }
  ByteSpan wire() const { return {wire_.data(), wire_[1] + kPacketOverhead}; }

  bool operator==(const Packet&) const = default;

 private:
  std::array<std::uint8_t, kMaxPacketSize> wire_{};
};

}  // namespace lcdspec
