#include "harness/report/report_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/support/text.h"

namespace lcdspec {

void ReportFiles::add(const std::string& path, Render render) {
  if (path.empty()) {
    return;
  }
  if (is_standard_output(path)) {
    if (std::exchange(uses_standard_output_, true)) {
      throw InputError("only one report can go to standard output");
    }
  } else if (lower_case(path).ends_with(".lcd") ||
             std::ranges::any_of(
                 taken_, [&](const std::string& other) { return is_same_file(path, other); })) {
    throw InputError(
        fmt::format("a report at {} would replace a scenario, an input or another report; "
                    "give it a name of its own",
                    path));
  }
  taken_.push_back(path);
  reports_.emplace_back(path, render);
}

void ReportFiles::write(const RunResult& run) {
  std::string problems;
  for (Report& report : reports_) {
    try {
      report.file.write(report.render(run));
      report.file.commit();
    } catch (const InputError& error) {
      problems += fmt::format("{}{}", problems.empty() ? "" : "; ", error.what());
    }
  }
  if (!problems.empty()) {
    throw InputError(problems);
  }
}

}  // namespace lcdspec
