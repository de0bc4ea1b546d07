#include "lcdspec/listener.h"

namespace lcdspec {

void Transcript::on_output(ByteSpan bytes, unsigned /*baud*/) {
  output.insert(output.end(), bytes.begin(), bytes.end());
}

void Transcript::on_finding(const Finding& finding) { findings.push_back(finding); }

void Transcript::on_unspecified(std::string_view requirement, std::uint64_t /*offset*/) {
  unspecified.emplace_back(requirement);
}

}  // namespace lcdspec
