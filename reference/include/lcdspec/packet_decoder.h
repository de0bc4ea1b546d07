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
    if (bytes.size() > kMostHeldAtOnce) {
      bytes = scan_in_place(bytes, on_frame, on_skipped);
    }
    hold(bytes);
    if (end_ >= decidable_at_) {
      scan_held(on_frame, on_skipped);
    }
  }

  template <class OnFrame>
  void feed(ByteSpan bytes, OnFrame&& on_frame) {
    feed(bytes, on_frame, [](const Skipped&) {});
  }

  // No more is coming: gives up on unfinished packets, and delivers any held up behind them.
  template <class OnFrame, class OnSkipped>
  void flush(OnFrame&& on_frame, OnSkipped&& on_skipped) {
    while (begin_ < end_) {
      on_skipped(Skipped{offset_++, SkipReason::truncated, pending()});
      ++begin_;
      scan_held(on_frame, on_skipped);
    }
  }

  // The bytes that wait for the rest of their packet.
  ByteSpan pending() const { return {&held_[begin_], end_ - begin_}; }

  // How many more bytes must come before anything can be decided; at least 1.
  std::size_t wanted() const { return decidable_at_ - end_; }

  bool operator==(const PacketDecoder& other) const {
    return offset_ == other.offset_ && std::ranges::equal(pending(), other.pending());
  }

 private:
  static constexpr std::size_t kHeaderSize = 2;
  static constexpr std::size_t kMostHeldAtOnce = 2 * kMaxPacketSize;
  static constexpr std::size_t kHeldCapacity = 8 * kMaxPacketSize;

  // Decides what starts before `stop`, as far as the bytes up to `end` allow, and returns where it
  // got to. A whole kMaxPacketSize bytes must be readable from anywhere before `stop`.
  template <class OnFrame, class OnSkipped>
  const std::uint8_t* scan(const std::uint8_t* at, const std::uint8_t* stop,
                           const std::uint8_t* end, OnFrame& on_frame, OnSkipped& on_skipped) {
    const std::uint8_t* const first = at;
    const std::uint64_t first_offset = offset_;
    while (at < stop) {
      const std::uint64_t offset = first_offset + (at - first);
      const std::size_t size = at[1] + kPacketOverhead;
      if (size > kMaxPacketSize) {
        on_skipped(Skipped{offset, SkipReason::bad_length, {at++, kHeaderSize}});
      } else if (size > static_cast<std::size_t>(end - at)) {
        break;
      } else if (detail::is_valid_packet(at, size)) {
        on_frame(Frame{offset, {at, size}});
        at += size;
      } else {
        on_skipped(Skipped{offset, SkipReason::bad_crc, {at++, size}});
      }
    }
    offset_ = first_offset + (at - first);
    return at;
  }

  template <class OnFrame, class OnSkipped>
  void scan_held(OnFrame& on_frame, OnSkipped& on_skipped) {
    begin_ =
        scan(&held_[begin_], &held_[end_ - 1], &held_[end_], on_frame, on_skipped) - held_.data();
    decidable_at_ =
        begin_ + (end_ - begin_ < kHeaderSize ? kHeaderSize : held_[begin_ + 1] + kPacketOverhead);
  }

  // Only the two ends of a long piece are copied. Returns its tail.
  template <class OnFrame, class OnSkipped>
  ByteSpan scan_in_place(ByteSpan bytes, OnFrame& on_frame, OnSkipped& on_skipped) {
    hold(bytes.first(kMaxPacketSize));
    scan_held(on_frame, on_skipped);
    const std::uint8_t* const end = bytes.data() + bytes.size();
    const std::uint8_t* const undecided = &bytes[kMaxPacketSize - pending().size()];
    begin_ = end_ = 0;
    decidable_at_ = kHeaderSize;
    return {scan(undecided, end - kMaxPacketSize, end, on_frame, on_skipped), end};
  }

  void hold(ByteSpan bytes) {
    if (end_ + bytes.size() > kHeldCapacity) {
      std::copy_n(&held_[begin_], kMaxPacketSize, held_.begin());
      end_ -= begin_;
      decidable_at_ -= begin_;
      begin_ = 0;
    }
    if (bytes.size() == 1) {  // as from a UART's interrupt, and too short to be worth a call
      held_[end_] = bytes[0];
    } else {
      std::ranges::copy(bytes, &held_[end_]);
    }
    end_ += bytes.size();
  }

  std::array<std::uint8_t, kHeldCapacity + kMaxPacketSize> held_{};
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::size_t decidable_at_ = kHeaderSize;
  std::uint64_t offset_ = 0;  // of the first pending byte
};

}  // namespace lcdspec
