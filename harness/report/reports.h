// A run as a document. Each is well formed whatever text the device or the scenarios put into it.
#pragma once

#include <string>

#include "harness/verdict/results.h"

namespace lcdspec {

inline constexpr int kReportSchema = 1;

std::string json_report(const RunResult& run);
std::string junit_report(const RunResult& run);

// One page that runs no script and fetches nothing.
std::string html_report(const RunResult& run);

// Why a case did not pass, in indented lines: the place, the mismatch or the reason, the last
// traffic and the command that reruns it. Holds no control character but line ends and `colour`.
std::string failure_text(const CaseResult& result, bool colour = false);

}  // namespace lcdspec
