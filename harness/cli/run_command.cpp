#include <unistd.h>

#include "harness/cli/bench_arguments.h"
#include "harness/cli/commands.h"
#include "harness/report/report_files.h"
#include "harness/report/reports.h"
#include "harness/report/terminal_report.h"
#include "harness/support/input_file.h"
#include "harness/support/interrupt.h"

namespace lcdspec {
namespace {

class TerminalObserver final : public RunObserver {
 public:
  explicit TerminalObserver(TerminalReport& terminal) : terminal_(terminal) {}

  void case_started(const Case& item, std::size_t index, std::size_t total) override {
    terminal_.case_started(item.id, index, total);
  }
  void case_finished(const CaseResult& result) override { terminal_.case_finished(result); }
  void message(const std::string& text) override { terminal_.message(text); }

 private:
  TerminalReport& terminal_;
};

class RunCommand final : public CommandLineCommand {
 public:
  void declare(Arguments& arguments) override {
    arguments.texts("scenarios", "FILE|DIR|ID-PREFIX", selected_,
                    "What to run; by default the built-in suite");
    arguments.texts("--case", "ID-PREFIX", only_, "Of those, only these cases");
    bench_.declare(arguments);
    arguments.flag("--operator", operator_, "Ask a person to look at the glass and press keys");
    arguments.exclude("--operator", "--rig");
    arguments.flag("--thorough", thorough_,
                   "On a port, also run the sweeps and waits that take long");
    arguments.text("--known", "FILE", known_,
                   "Known deviations: one case id a line, then the reason");
    arguments.text("--json", "FILE", json_, "Write a JSON report; - is standard output");
    arguments.text("--junit", "FILE", junit_, "Write a JUnit report");
    arguments.text("--html", "FILE", html_, "Write a self-contained page");
    arguments.flag("-v,--verbose", verbose_, "Show every case, with its notes");
  }

  int run() override {
    const RunOptions options = run_options();
    const Selection selection(selected_, only_);
    std::vector<std::string> inputs = selected_;
    inputs.insert(inputs.end(), options.rerun_arguments.begin(), options.rerun_arguments.end());
    inputs.push_back(known_);
    catch_interrupt_signals();
    ReportFiles reports(inputs);
    reports.add(json_, json_report);
    reports.add(junit_, junit_report);
    reports.add(html_, html_report);

    TerminalReport terminal(reports.uses_standard_output() ? STDERR_FILENO : STDOUT_FILENO,
                            {.verbose = verbose_, .progress = !operator_});
    TerminalObserver observer(terminal);
    const RunResult result = lcdspec::run(selection, options, observer);
    // Neither may keep the other from being written.
    try {
      terminal.summary(result);
    } catch (const InputError&) {
      reports.write(result);
      throw;
    }
    reports.write(result);
    if (!result.stopped.empty() && !reports.uses_standard_output() &&
        ::isatty(STDOUT_FILENO) == 0) {
      complain(result.stopped);
    }
    return result.exit_status();
  }

 private:
  RunOptions run_options() const {
    RunOptions options = bench_.run_options();
    if (operator_) {
      options.bench.operator_console = OperatorRig::terminal();
      options.rerun_arguments.emplace_back("--operator");
    }
    if (thorough_) {
      options.thorough = true;
      options.rerun_arguments.emplace_back("--thorough");
    }
    if (!known_.empty()) {
      options.known = KnownDeviations::parse(read_text_file(known_), known_);
    }
    return options;
  }

  BenchArguments bench_;
  std::vector<std::string> selected_;
  std::vector<std::string> only_;
  bool operator_ = false;
  bool thorough_ = false;
  bool verbose_ = false;
  std::string known_;
  std::string json_;
  std::string junit_;
  std::string html_;
};

}  // namespace

CommandEntry run_command() {
  return {"run", "Run scenarios on the built-in models or on a port",
          std::make_unique<RunCommand>()};
}

}  // namespace lcdspec
