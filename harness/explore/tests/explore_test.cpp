#include "harness/explore/explore.h"

#include <gtest/gtest.h>

#include "harness/faults/faults.h"

namespace lcdspec {
namespace {

RunOptions exploring(std::string_view model, std::string_view fault) {
  const ModelInfo& info = find_model(model);
  return {.model = &info,
          .bench = {.fault = std::string(fault),
                    .as_port = true,
                    .keep_rig = info.protocol == Protocol::stream}};
}

TEST(Explore, TheSameSeedGivesTheSameScenario) {
  const RunOptions options = exploring("cfa634", "deferred-wrap");
  EXPECT_EQ(explore(options, 7, 3000, "a.lcd").difference.value().scenario,
            explore(options, 7, 3000, "a.lcd").difference.value().scenario);
}

}  // namespace
}  // namespace lcdspec
