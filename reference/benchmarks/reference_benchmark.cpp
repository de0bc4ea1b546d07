// The packet decoder beside a textbook parser, and the serial models on drivers' traffic.
#include <benchmark/benchmark.h>

#include <random>

#include "lcdspec/cfa635.h"
#include "lcdspec/cfa63x.h"

namespace lcdspec {
namespace {

constexpr std::size_t kStreamSize = std::size_t{1} << 20;

void append(Bytes& stream, ByteSpan bytes) {
  stream.insert(stream.end(), bytes.begin(), bytes.end());
}

Bytes random_bytes(std::mt19937& random, std::size_t size) {
  Bytes bytes(size);
  std::ranges::generate(bytes, [&] { return static_cast<std::uint8_t>(random()); });
  return bytes;
}

Bytes decoder_stream(bool noise) {
  std::mt19937 random(1);
  Bytes stream = random_bytes(random, noise ? kStreamSize : 0);
  while (stream.size() < kStreamSize) {
    const auto type = static_cast<std::uint8_t>(0x40 + random() % 36);
    append(stream, Packet(type, random_bytes(random, random() % 17)).wire());
  }
  return stream;
}

// The usual way: a ring buffer, a look at its front, and a CRC from a table of 256 entries.
class TextbookParser {
 public:
  TextbookParser() {
    for (unsigned byte = 0; byte < 256; ++byte) {
      unsigned value = byte;
      for (int bit = 0; bit < 8; ++bit) {
        value = (value >> 1) ^ ((value & 1) != 0 ? 0x8408 : 0);
      }
      table_[byte] = static_cast<std::uint16_t>(value);
    }
  }

  template <class OnFrame>
  void feed(ByteSpan bytes, OnFrame on_frame) {
    while (!bytes.empty()) {
      const std::size_t count = std::min(bytes.size(), ring_.size() - (head_ - tail_));
      for (const std::uint8_t byte : bytes.first(count)) {
        ring_[head_++ % ring_.size()] = byte;
      }
      bytes = bytes.subspan(count);
      parse(on_frame);
    }
  }

 private:
  std::uint8_t peek(std::size_t index) const { return ring_[(tail_ + index) % ring_.size()]; }

  template <class OnFrame>
  void parse(OnFrame& on_frame) {
    while (head_ - tail_ >= kPacketOverhead) {
      const std::size_t size = peek(1) + kPacketOverhead;
      if (code_of(peek(0)) > 35 || size > kMaxPacketSize) {
        ++tail_;
        continue;
      }
      if (head_ - tail_ < size) {
        return;
      }
      unsigned sum = 0xFFFF;
      for (std::size_t index = 0; index < size - 2; ++index) {
        packet_[index] = peek(index);
        sum = (sum >> 8) ^ table_[(sum ^ packet_[index]) & 0xFF];
      }
      const bool valid = (sum ^ 0xFFFF) == (peek(size - 2) | unsigned{peek(size - 1)} << 8);
      if (valid) {
        on_frame(Frame{tail_, {packet_.data(), size}});
      }
      tail_ += valid ? size : 1;
    }
  }

  std::array<std::uint16_t, 256> table_{};
  std::array<std::uint8_t, 512> ring_{};
  std::array<std::uint8_t, kMaxPacketSize> packet_{};
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

template <class Parser>
void parse(benchmark::State& state) {
  const Bytes stream = decoder_stream(state.range(0) != 0);
  const auto read_size = static_cast<std::size_t>(state.range(1));
  std::size_t packets = 0;
  for ([[maybe_unused]] auto round : state) {
    Parser parser;
    packets = 0;
    for (std::size_t start = 0; start + read_size <= kStreamSize; start += read_size) {
      parser.feed(ByteSpan(stream).subspan(start, read_size), [&](const Frame& frame) {
        benchmark::DoNotOptimize(frame.data().data());
        ++packets;
      });
    }
  }
  state.SetBytesProcessed(static_cast<std::int64_t>(state.iterations() * kStreamSize));
  state.counters["packets"] = static_cast<double>(packets);
}

BENCHMARK(parse<PacketDecoder>)->ArgNames({"noise", "read"})->ArgsProduct({{0, 1}, {1, 16, 4096}});
BENCHMARK(parse<TextbookParser>)->ArgNames({"noise", "read"})->ArgsProduct({{0, 1}, {1, 16, 4096}});

// One frame as LCDd draws it: the levels, a heartbeat character, and every row.
Bytes packet_frame() {
  Bytes frame;
  for (const Packet& packet : {Packet(14, {100}), Packet(12, {0}), Packet(11, {0, 0}),
                               Packet(9, {0, 31, 21, 10, 14, 14, 21, 27, 0}), Packet(0)}) {
    append(frame, packet.wire());
  }
  for (std::uint8_t row = 0; row < 4; ++row) {
    Bytes text{0, row};
    append(text, bytes_of("Load 0.42  Up 3 days"));
    append(frame, Packet(31, text).wire());
  }
  return frame;
}

Bytes stream_frame(const Cfa63xProfile& profile) {
  Bytes frame{23, 20, 14, 100, 4, 25, 0, 31, 21, 10, 14, 14, 21, 27, 31};
  for (std::uint8_t row = 0; row < profile.rows; ++row) {
    append(frame, Bytes{17, 0, row, 30, 1, 31});
    append(frame, bytes_of("Load 0.42  Up 3 days").first(profile.columns - 1));
  }
  return frame;
}

template <class Model>
void drive(benchmark::State& state, Model model, const Bytes& frame) {
  Transcript heard;
  for ([[maybe_unused]] auto round : state) {
    heard.output.clear();
    model.receive(frame, heard);
  }
  if (!heard.findings.empty()) {
    state.SkipWithError("the traffic breaks a rule");
  }
  state.SetBytesProcessed(static_cast<std::int64_t>(state.iterations() * frame.size()));
}

BENCHMARK_CAPTURE(drive, cfa635, Cfa635(), packet_frame());
BENCHMARK_CAPTURE(drive, cfa634, Cfa63x(), stream_frame(Cfa63xProfile::cfa634()));
BENCHMARK_CAPTURE(drive, cfa632, Cfa63x(Cfa63xProfile::cfa632()),
                  stream_frame(Cfa63xProfile::cfa632()));

}  // namespace
}  // namespace lcdspec
