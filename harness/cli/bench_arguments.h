// The options with which `run` and `explore` describe the bench.
#pragma once

#include "harness/cli/arguments.h"
#include "harness/run/run.h"

namespace lcdspec {

class BenchArguments {
 public:
  void declare(Arguments& arguments);

  // Throws InputError.
  RunOptions run_options() const;

 private:
  std::vector<std::string> repeated() const;

  std::string model_;
  std::string profile_;
  BenchOptions bench_;
};

}  // namespace lcdspec
