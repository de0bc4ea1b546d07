// The input of the targets that listen to a serial line: eight control bytes, then the stream.
#pragma once

#include <algorithm>

#include "lcdspec/bytes.h"

namespace lcdspec::fuzz {

class WireInput {
 public:
  static constexpr std::size_t kControlSize = 8;

  // `input` must outlive this, and have at least the control bytes.
  explicit WireInput(ByteSpan input) : input_(input) {}

  ByteSpan stream() const { return input_.subspan(kControlSize); }

  // For the target to choose a profile with.
  std::uint8_t setup() const { return input_[7]; }

  // Calls visit(piece, action). Four sizes and three actions take turns, so their pairs vary.
  template <class Visit>
  void each_piece(Visit visit) const {
    ByteSpan rest = stream();
    for (std::size_t index = 0; !rest.empty(); ++index) {
      const std::uint8_t wanted = input_[index % 4];
      const ByteSpan piece =
          wanted == 0 ? rest : rest.first(std::min<std::size_t>(wanted, rest.size()));
      rest = rest.subspan(piece.size());
      visit(piece, input_[4 + index % 3]);
    }
  }

 private:
  ByteSpan input_;
};

}  // namespace lcdspec::fuzz
