// The mistakes that show in the settings of the host's port.
#pragma once

#include <vector>

#include "harness/device/device.h"
#include "harness/emulator/host_settings.h"

namespace lcdspec {

std::vector<Finding> line_findings(const HostLine& line, const Device& device,
                                   const ModelInfo& model, std::uint64_t offset);

}  // namespace lcdspec
