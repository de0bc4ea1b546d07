// The cases of one module, one after another: which can run, and what lies between them.
#pragma once

#include <set>

#include "harness/run/run.h"

namespace lcdspec {

class ModuleRun {
 public:
  // Gives the session for a case: the same one on a port, a new one on a built-in model.
  using SessionSource = std::function<Session&(const Case&)>;

  ModuleRun(const RunOptions& options, RunObserver& observer, RunResult& result)
      : options_(options), observer_(observer), result_(result) {}

  // Every case gets a result, also those after the run has stopped.
  void run(const std::vector<Case>& cases, const SessionSource& session_for);

  // The device failed before any case could be charged with it.
  void fail_outside_cases(const ModelInfo& model, const Mismatch& problem, Failure failure);

  void tell(const std::string& message);

  // Runs `action`; trouble at the bench stops the run. Returns whether it went through.
  bool guarded(const std::function<void()>& action);

 private:
  void run_one(Session& session, const Case& item, CaseResult& result);
  bool admit(Session& session, const Case& item, CaseResult& result);
  bool excuse_delay(Session& session, const Case& item, const Mismatch& problem);
  void prepare(Session& session, const Case& item);
  void recover(Session& session, const Mismatch& mismatch, CaseResult& result);
  void finish(CaseResult result);

  const RunOptions& options_;
  RunObserver& observer_;
  RunResult& result_;
  std::set<std::string> problems_reported_;
  int line_failures_in_a_row_ = 0;
  int delays_excused_ = 0;
};

}  // namespace lcdspec
