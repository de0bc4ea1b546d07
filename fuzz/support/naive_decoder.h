// The packet rules written as plainly as can be, sharing no code with the decoder that they check.
#pragma once

#include "lcdspec/bytes.h"

namespace lcdspec::fuzz {

enum class NaiveVerdict : std::uint8_t { packet, bad_length, bad_crc, incomplete };

// What `bytes` starts with. A packet is bytes[1] + 4 long.
NaiveVerdict judge_naively(ByteSpan bytes);

}  // namespace lcdspec::fuzz
