// A module's non-volatile memory as one line of NAME=VALUE words, as recordings hold it.
#pragma once

#include <string>
#include <string_view>

#include "harness/device/device.h"

namespace lcdspec {

std::string memory_text(const DeviceMemory& memory);

// Throws InputError naming the field that is missing or malformed.
DeviceMemory parse_memory_text(std::string_view text, const Profile& profile);

}  // namespace lcdspec
