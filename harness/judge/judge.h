// Compares an expectation of the display with what was seen.
#pragma once

#include "harness/scenario/display_check.h"
#include "harness/session/mismatch.h"

namespace lcdspec {

// `seen` holds all that the check needs. Throws Mismatch.
void judge(const DisplayCheck& check, const Observation& seen);

// The expected cells as |...| lines; '?' where any will do.
std::vector<std::string> expected_picture(const check::Cells& cells, CharacterRom rom);

}  // namespace lcdspec
