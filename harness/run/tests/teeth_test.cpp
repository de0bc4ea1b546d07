// The suite fails every fault of the serial modules, and passes every lawful device.
#include <gtest/gtest.h>

#include "harness/faults/faults.h"
#include "harness/run/run.h"

namespace lcdspec {
namespace {

RunResult run_suite(const ModelInfo& model, const BenchOptions& bench,
                    const std::optional<Profile>& profile = std::nullopt) {
  static const Selection whole_suite({});
  return run(whole_suite, {.model = &model,
                           .profile = profile,
                           .bench = bench,
                           .thorough = bench.allow_writes && bench.keep_rig,
                           .stop_at_first_failure = true});
}

std::string first_trouble(const RunResult& result) {
  for (const CaseResult& item : result.cases) {
    if (item.failure) {
      return item.id + ": expected " + item.failure->expected.text + ", not " +
             item.failure->actual.text;
    }
  }
  return result.stopped;
}

// The barest bench that sees anything, and the fullest; if `everywhere`, also those between and the
// built-in model.
std::vector<BenchOptions> benches_for(const ModelInfo& model, const std::string& fault,
                                      bool everywhere) {
  const bool needs_rig = model.protocol == Protocol::stream;
  std::vector<BenchOptions> benches{
      {.fault = fault, .as_port = true, .keep_rig = needs_rig},
      {.allow_writes = true, .fault = fault, .as_port = true, .keep_rig = true}};
  if (everywhere) {
    benches.push_back({.fault = fault});
  }
  if (everywhere && !needs_rig) {
    benches.push_back({.fault = fault, .as_port = true, .keep_rig = true});
    benches.push_back({.allow_writes = true, .fault = fault, .as_port = true});
  }
  return benches;
}

void expect_lawful(const ModelInfo& model, const std::string& name,
                   const std::optional<Profile>& profile) {
  const bool everywhere = profile || name.starts_with("lawful-contrary");
  for (const BenchOptions& bench : benches_for(model, name, everywhere)) {
    const RunResult result = run_suite(model, bench, profile);
    EXPECT_EQ(result.exit_status(), kExitOk)
        << model.name << " " << (profile ? profile->name() : name) << (bench.as_port ? " port" : "")
        << (bench.keep_rig ? " rig" : "") << (bench.allow_writes ? " writes" : "") << ": "
        << first_trouble(result);
  }
}

class Teeth : public testing::TestWithParam<const char*> {
 protected:
  std::vector<FaultInfo> faults(bool lawful) const {
    std::vector<FaultInfo> found;
    for (const FaultInfo& fault : all_faults()) {
      if (fault.lawful == lawful && fault.applies_to(model_)) {
        found.push_back(fault);
      }
    }
    EXPECT_FALSE(found.empty());
    return found;
  }

  const ModelInfo& model_ = find_model(GetParam());
};

// With a rig and writes only where the fault is said to need them.
TEST_P(Teeth, EveryFaultFailsOnAPort) {
  // Parsed once, since that takes longer than running them.
  const Profile profile = default_profile(model_);
  const std::vector<Case> cases = builtin_cases(profile);
  for (const FaultInfo& fault : faults(false)) {
    const BenchOptions bench{.allow_writes = fault.needs_writes,
                             .fault = std::string(fault.name),
                             .as_port = true,
                             .keep_rig = !fault.wire_visible};
    RunResult result;
    try {
      result = run_on(Bench(bench, profile, true).session(), cases,
                      {.bench = bench, .stop_at_first_failure = true});
    } catch (const Mismatch&) {
      // It shows at first contact, which only a whole run turns into a verdict.
      result = run_suite(model_, bench);
    }
    EXPECT_EQ(result.exit_status(), kExitFailed) << fault.name;
  }
}

TEST_P(Teeth, EveryLawfulVariantPasses) {
  for (const FaultInfo& variant : faults(true)) {
    expect_lawful(model_, std::string(variant.name), std::nullopt);
  }
}

TEST_P(Teeth, EveryBuiltInProfilePasses) {
  for (const Profile& profile : builtin_profiles(model_)) {
    expect_lawful(model_, "", profile);
  }
}

// These cases send too few packets to meet more than one or two of the fault's late answers.
TEST(LateAnswers, OneThatDoesNotComeAgainIsReportedAndExcused) {
  const RunResult result =
      run(Selection({"cfa635.text"}), {.bench = {.fault = "sometimes-late", .as_port = true}});
  EXPECT_EQ(result.exit_status(), kExitOk) << first_trouble(result);
  ASSERT_FALSE(result.messages.empty());
  EXPECT_TRUE(result.messages[0].starts_with("an answer was late")) << result.messages[0];
}

TEST(LateAnswers, OneThatComesAgainFailsItsCase) {
  const RunResult result = run(Selection({"cfa635.handshake.an-error-comes-in-time-and-once"}),
                               {.bench = {.fault = "late-errors", .as_port = true}});
  ASSERT_EQ(result.cases.size(), 1U);
  EXPECT_EQ(result.cases[0].verdict, Verdict::fail);
}

INSTANTIATE_TEST_SUITE_P(Serial, Teeth, testing::Values("cfa632", "cfa634", "cfa635"),
                         [](const auto& model) { return model.param; });

}  // namespace
}  // namespace lcdspec
