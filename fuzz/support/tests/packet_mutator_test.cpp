#include "fuzz/support/packet_mutator.h"

#include <gtest/gtest.h>

#include <set>

#include "fuzz/support/naive_decoder.h"
#include "fuzz/support/wire_input.h"

namespace lcdspec::fuzz {
namespace {

const Bytes key_input{0, 0, 0, 0, 0, 0, 0, 0, 0x80, 0x01, 0x05, 0x55, 0x84};
const Bytes clear_input{0, 0, 0, 0, 0, 0, 0, 0, 0x06, 0x00, 0x97, 0x5B};

Bytes mutated(Bytes input, std::size_t max_size, unsigned seed) {
  const std::size_t size = input.size();
  input.resize(max_size);
  input.resize(LLVMFuzzerCustomMutator(input.data(), size, max_size, seed));
  return input;
}

bool is_all_packets(ByteSpan stream) {
  while (judge_naively(stream) == NaiveVerdict::packet) {
    stream = stream.subspan(stream[1] + 4);
  }
  return stream.empty();
}

TEST(PacketMutator, UsuallyLeavesRightCrcsButNotAlways) {
  std::set<Bytes> sound;
  std::set<Bytes> spoilt;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    const Bytes input = mutated(key_input, 512, seed);
    (is_all_packets(WireInput(input).stream()) ? sound : spoilt).insert(input);
  }
  EXPECT_GT(spoilt.size(), 50U);
  EXPECT_GT(sound.size(), 2 * spoilt.size());
}

TEST(PacketMutator, KeepsWithinItsRoom) {
  Bytes input;
  for (unsigned seed = 0; seed < 5000; ++seed) {
    input = mutated(input, 40, seed);
    ASSERT_LE(input.size(), 40U);
    ASSERT_GE(input.size(), WireInput::kControlSize);
  }
}

TEST(PacketCrossover, CutsBetweenPackets) {
  std::set<std::string> streams;
  for (unsigned seed = 0; seed < 100; ++seed) {
    Bytes out(64);
    out.resize(LLVMFuzzerCustomCrossOver(key_input.data(), key_input.size(), clear_input.data(),
                                         clear_input.size(), out.data(), out.size(), seed));
    streams.insert(hex(WireInput(out).stream()));
  }
  EXPECT_EQ(streams, (std::set<std::string>{"", "06 00 97 5B", "80 01 05 55 84",
                                            "80 01 05 55 84 06 00 97 5B"}));
}

}  // namespace
}  // namespace lcdspec::fuzz
