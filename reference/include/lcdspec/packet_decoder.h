// Finds packets in a byte stream.
#pragma once

#include <algorithm>
#include <array>

#include "lcdspec/crc.h"
#include "lcdspec/packet.h"

namespace lcdspec {

// A valid packet as found in the stream. A view: valid only during the call that delivers it.
struct Frame {
  std::uint64_t offset = 0;
  ByteSpan wire;

  std::uint8_t type() const { return wire[0]; }
  ByteSpan data() const { return wire.subspan(2, wire.size() - kPacketOverhead); }
  Packet packet() const { return Packet(type(), data()); }
};

enum class SkipReason : std::uint8_t { bad_length, bad_crc, truncated };

// One byte that starts no packet.
struct Skipped {
  std::uint64_t offset = 0;
  SkipReason reason = SkipReason::bad_length;
  // What was judged, from that byte on: the header, the whole would-be packet, or all there was.
  ByteSpan candidate;
};

// Allocates nothing, and resynchronises one byte at a time. Every byte ends up in one frame or one
// skip, in order, and how the stream is split makes no difference. Any type byte can start a
// packet. Noise that looks like a header holds up what follows it, for at most 25 bytes.
class PacketDecoder {
 public:
  // Calls on_frame(const Frame&) and on_skipped(const Skipped&), which must leave the decoder
  // alone.
  template <class OnFrame, class OnSkipped>
  void feed(ByteSpan bytes, OnFrame&& on_frame, OnSkipped&& on_skipped) {
    while (held_size_ > 0 && !bytes.empty()) {
      const std::size_t count = std::min(bytes.size(), wanted());
      std::copy_n(bytes.begin(), count, held_.begin() + held_size_);
      held_size_ += count;
      bytes = bytes.subspan(count);
      hold(scan(pending(), on_frame, on_skipped));
    }
    if (!bytes.empty()) {
      hold(scan(bytes, on_frame, on_skipped));
    }
  }

  template <class OnFrame>
  void feed(ByteSpan bytes, OnFrame&& on_frame) {
    feed(bytes, on_frame, [](const Skipped&) {});
  }

  // No more is coming: gives up on unfinished packets, and delivers any held up behind them.
  template <class OnFrame, class OnSkipped>
  void flush(OnFrame&& on_frame, OnSkipped&& on_skipped) {
    while (held_size_ > 0) {
      on_skipped(Skipped{offset_++, SkipReason::truncated, pending()});
      hold(scan(pending().subspan(1), on_frame, on_skipped));
    }
  }

  // The bytes that wait for the rest of their packet.
  ByteSpan pending() const { return {held_.data(), held_size_}; }

  // How many more bytes must come before anything can be decided; at least 1.
  std::size_t wanted() const {
    return (held_size_ < 2 ? 2 : held_[1] + kPacketOverhead) - held_size_;
  }

  bool operator==(const PacketDecoder& other) const {
    return offset_ == other.offset_ && std::ranges::equal(pending(), other.pending());
  }

 private:
  // Returns the undecided tail, which is shorter than a packet.
  template <class OnFrame, class OnSkipped>
  ByteSpan scan(ByteSpan bytes, OnFrame& on_frame, OnSkipped& on_skipped) {
    while (bytes.size() >= 2) {
      std::size_t used = 1;
      const std::size_t size = bytes[1] + kPacketOverhead;
      if (size > kMaxPacketSize) {
        on_skipped(Skipped{offset_, SkipReason::bad_length, bytes.first(2)});
      } else if (bytes.size() < size) {
        break;
      } else if (crc(bytes.first(size - 2)) != (bytes[size - 2] | bytes[size - 1] << 8)) {
        on_skipped(Skipped{offset_, SkipReason::bad_crc, bytes.first(size)});
      } else {
        on_frame(Frame{offset_, bytes.first(size)});
        used = size;
      }
      offset_ += used;
      bytes = bytes.subspan(used);
    }
    return bytes;
  }

  void hold(ByteSpan tail) {
    if (tail.data() != held_.data()) {
      std::copy(tail.begin(), tail.end(), held_.begin());
    }
    held_size_ = tail.size();
  }

  std::array<std::uint8_t, kMaxPacketSize> held_{};
  std::size_t held_size_ = 0;
  std::uint64_t offset_ = 0;
};

}  // namespace lcdspec
