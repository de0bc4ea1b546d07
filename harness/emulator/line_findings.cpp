#include "harness/emulator/line_findings.h"

#include <fmt/core.h>

#include "harness/diagnosis/translations.h"
#include "harness/support/text.h"

namespace lcdspec {

std::vector<Finding> line_findings(const HostLine& line, const Device& device,
                                   const ModelInfo& model, std::uint64_t offset) {
  std::vector<Finding> findings;
  if (line.baud && !understands(device, *line.baud)) {
    findings.push_back(wrong_baud_finding(device, *line.baud, offset));
  }
  // What the tty would do to answers is no matter with a module that gives none.
  const bool answers = model.protocol == Protocol::packets;
  const std::string flags = line.alters_sent + (answers ? " " + line.alters_received : "");
  if (!trimmed(flags).empty()) {
    findings.push_back({answers ? "cfa635.line.raw" : "cfa63x.line.raw", offset,
                        fmt::format("the host's tty is set to alter bytes ({}): {}", trimmed(flags),
                                    kRawModeFix)});
  }
  return findings;
}

}  // namespace lcdspec
