#include <gtest/gtest.h>

#include "harness/rig/virtual_module.h"
#include "harness/run/run.h"

namespace lcdspec {
namespace {

TEST(Operator, EachModulesSelectionTakesAtMost40Prompts) {
  for (const std::string_view name : {"cfa632", "cfa634"}) {
    const Profile profile = default_profile(find_model(name));
    int prompts = 0;
    OperatorRig person(*profile.model, [&](const std::string&) {
      ++prompts;
      return "y";
    });
    VirtualModule module(make_reference_device({profile}));
    const auto session =
        open_session(module, &person, {.profile = profile, .allowed = {true, false}});
    std::vector<Case> cases = builtin_cases(profile);
    std::erase_if(cases, [](const Case& item) { return !item.for_operator; });
    const RunResult result =
        run_on(*session, cases, {.bench = {.allow_writes = true, .as_port = true}});
    EXPECT_EQ(result.count(Verdict::pass), cases.size()) << name;
    EXPECT_LE(prompts, 40) << name;
    EXPECT_GE(prompts, std::ssize(cases)) << name;
  }
}

}  // namespace
}  // namespace lcdspec
