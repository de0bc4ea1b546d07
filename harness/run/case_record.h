// What the steps of one case have shown so far.
#pragma once

#include "harness/scenario/scenario.h"
#include "harness/verdict/results.h"

namespace lcdspec {

class CaseRecord {
 public:
  CaseRecord(const Case& item, CaseResult& result) : case_(item), result_(result) {}

  // Failures and notes are charged to this step.
  void at(const Step& step) { step_ = &step; }
  const Step* step() const { return step_; }

  void observed() { ++result_.observed_checks; }

  // The first reason stands.
  void unobserved(std::string_view reason);

  void note(std::string value);

  // The verdict of a case that ran to its end.
  void conclude();

 private:
  const Case& case_;
  CaseResult& result_;
  const Step* step_ = nullptr;
  std::string unobserved_;
};

}  // namespace lcdspec
