#include "harness/run/run.h"

#include <fmt/format.h>

#include <algorithm>

#include "harness/faults/faults.h"
#include "harness/run/module_run.h"
#include "harness/support/text.h"

namespace lcdspec {
namespace {

std::string model_names(const std::vector<const ModelInfo*>& models) {
  std::vector<std::string_view> names;
  names.reserve(models.size());
  for (const ModelInfo* model : models) {
    names.push_back(model->name);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

std::vector<const ModelInfo*> models_to_run(const Selection& selection, const RunOptions& options) {
  const BenchOptions& bench = options.bench;
  std::vector<const ModelInfo*> models = selection.models();
  const ModelInfo* wanted = options.profile ? options.profile->model : options.model;
  // Only a CFA635 can be recognised on a port.
  const ModelInfo* cfa635 = &find_model("cfa635");
  if (wanted == nullptr && !bench.port.empty() && std::ranges::count(models, cfa635) > 0) {
    wanted = cfa635;
  }
  std::erase_if(models, [&](const ModelInfo* model) {
    if (wanted != nullptr) {
      return model != wanted;
    }
    return (!bench.fault.empty() && !find_fault(bench.fault).applies_to(*model)) ||
           (bench.baud != 0 && std::ranges::count(baud_rates(*model), bench.baud) == 0);
  });
  if (models.empty()) {
    throw InputError(selection.models().empty()
                         ? "the scenarios have no cases for any module"
                         : fmt::format("no case fits {}; the selected cases are for: {}",
                                       wanted != nullptr ? wanted->name : "that --fault or --baud",
                                       model_names(selection.models())));
  }
  if (!bench.port.empty() && models.size() > 1) {
    throw InputError(
        fmt::format("say which module is on the port with --model: {}", model_names(models)));
  }
  for (const ModelInfo* model : models) {
    check_bench(bench, *model);
  }
  return models;
}

// A module that only an eye can check gets the selection in which one screen proves several rules.
std::vector<Case> cases_to_run(const Selection& selection, const Profile& profile,
                               const RunOptions& options) {
  std::vector<Case> cases = selection.cases(profile);
  if (options.bench.operator_console && selection.is_whole_suite() &&
      profile.model->protocol == Protocol::stream) {
    std::erase_if(cases, [](const Case& item) { return !item.for_operator; });
  }
  return cases;
}

Session& open_bench(std::optional<Bench>& bench, const BenchOptions& options,
                    const Profile& profile, bool identify, ModuleRun& module_run) {
  try {
    return bench.emplace(options, profile, identify).session();
  } catch (const Mismatch& problem) {
    module_run.fail_outside_cases(
        *profile.model, problem,
        {.field = problem.field, .expected = problem.expected, .actual = problem.actual});
    throw BenchError("the device answers, but not in valid packets");
  }
}

void run_on_port(const Selection& selection, const Profile& profile, const RunOptions& options,
                 ModuleRun& module_run, RunResult& result) {
  std::optional<Bench> bench;
  module_run.guarded(
      [&] { open_bench(bench, options.bench, profile, !options.profile, module_run); });
  if (!bench) {
    result.devices.push_back(
        {.model = std::string(profile.model->name), .port = options.bench.port});
    return module_run.run(cases_to_run(selection, profile, options), {});
  }
  Session& session = bench->session();
  const DeviceIdentity& device = session.identity();
  result.devices.push_back(device);
  if (!device.known_firmware) {
    module_run.tell(unknown_firmware_message(device));
  }
  if (const unsigned asked = checked_baud(*profile.model, options.bench.baud);
      device.baud != asked) {
    module_run.tell(fmt::format("the module answers at {} baud, not {}", device.baud, asked));
  }
  if (session.rig() == nullptr && profile.model->protocol == Protocol::stream) {
    module_run.tell(fmt::format(
        "a {} sends nothing back, so nothing can be checked without --rig or --operator",
        profile.model->name));
  }
  module_run.guarded([&] {
    module_run.run(cases_to_run(selection, session.profile(), options),
                   [&](const Case&) -> Session& { return session; });
  });
  if (profile.model->protocol == Protocol::stream &&
      result.count(Verdict::fail) > 2 + result.count(Verdict::pass)) {
    module_run.tell(
        fmt::format("most cases failed, as they would at a wrong rate; the port ran at {} baud, "
                    "so check the module's switches and --baud",
                    device.baud));
  }
  for (const std::string& message : session.restore()) {
    module_run.tell(message);
  }
}

// Each case gets a new module, so not even non-volatile memory carries over.
void run_on_model(const Selection& selection, const Profile& profile, const RunOptions& options,
                  ModuleRun& module_run, RunResult& result) {
  std::optional<Bench> bench;
  const auto fresh_session = [&](unsigned baud) -> Session& {
    BenchOptions bench_options = options.bench;
    bench_options.baud = baud;
    return open_bench(bench, bench_options, profile, false, module_run);
  };
  module_run.guarded(
      [&] { result.devices.push_back(fresh_session(options.bench.baud).identity()); });
  module_run.run(cases_to_run(selection, profile, options), [&](const Case& item) -> Session& {
    return fresh_session(item.needs_baud != 0 ? item.needs_baud : options.bench.baud);
  });
}

void add_requirements(const ModelInfo& model, RunResult& result) {
  for (const Requirement& requirement : builtin_requirements()) {
    if (std::ranges::count(requirement.modules, model.name) > 0 &&
        std::ranges::count(result.requirements, requirement.id, &Requirement::id) == 0) {
      result.requirements.push_back(requirement);
    }
  }
}

template <class Body>
RunResult timed_run(const RunOptions& options, Body body) {
  RunResult result{.started = std::chrono::system_clock::now(),
                   .timeout_scale = options.bench.timeout_scale};
  const auto start = std::chrono::steady_clock::now();
  body(result);
  result.elapsed = std::chrono::steady_clock::now() - start;
  return result;
}

}  // namespace

std::string unknown_firmware_message(const DeviceIdentity& device) {
  return fmt::format(
      "unknown firmware \"{}\": it is judged against the default profile, {}; --profile takes a "
      "file that describes it",
      device.version, device.profile);
}

std::string rerun_command(std::string_view selector, std::string_view model,
                          const RunOptions& options) {
  std::string command =
      fmt::format("lcdspec run {}{}--model {}", selector, selector.empty() ? "" : " ", model);
  for (const std::string& argument : options.rerun_arguments) {
    command += " " + shell_quoted(argument);
  }
  return command;
}

RunResult run(const Selection& selection, const RunOptions& options, RunObserver& observer) {
  const std::vector<const ModelInfo*> models = models_to_run(selection, options);
  return timed_run(options, [&](RunResult& result) {
    ModuleRun module_run(options, observer, result);
    for (const ModelInfo* model : models) {
      add_requirements(*model, result);
      const Profile profile = options.profile.value_or(default_profile(*model));
      (options.bench.is_like_a_port() ? run_on_port : run_on_model)(selection, profile, options,
                                                                    module_run, result);
    }
    for (const std::string& message : options.known.review(result.cases, selection.is_whole_suite(),
                                                           selection.has_whole_files())) {
      module_run.tell(message);
    }
  });
}

RunResult run(const Selection& selection, const RunOptions& options) {
  RunObserver nobody;
  return run(selection, options, nobody);
}

RunResult run_on(Session& session, const std::vector<Case>& cases, const RunOptions& options) {
  return timed_run(options, [&](RunResult& result) {
    RunObserver nobody;
    result.devices.push_back(session.identity());
    add_requirements(session.model(), result);
    const Hazards allowed = session.wire().allowed();
    ModuleRun(options, nobody, result).run(cases, [&](const Case&) -> Session& { return session; });
    session.wire().allow(allowed);
  });
}

}  // namespace lcdspec
