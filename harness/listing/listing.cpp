#include "harness/listing/listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "harness/faults/faults.h"

namespace lcdspec {
namespace {

struct Inventory {
  std::vector<Case> cases;
  std::vector<Requirement> requirements;
  std::map<std::string, std::vector<std::string>> covering;  // case ids by requirement
  std::vector<const FaultInfo*> faults;

  explicit Inventory(const ModelInfo* only) {
    for (const ModelInfo& model : all_models()) {
      if (only == nullptr || only == &model) {
        std::ranges::move(builtin_cases(default_profile(model)), std::back_inserter(cases));
      }
    }
    for (const Case& item : cases) {
      for (const std::string& id : item.requirements) {
        covering[id].push_back(item.id);
      }
    }
    for (const Requirement& requirement : builtin_requirements()) {
      if (only == nullptr || std::ranges::count(requirement.modules, only->name) > 0) {
        requirements.push_back(requirement);
      }
    }
    for (const FaultInfo& fault : all_faults()) {
      if (only == nullptr || fault.applies_to(*only)) {
        faults.push_back(&fault);
      }
    }
  }
};

std::string_view level_of(const Requirement& requirement) {
  return requirement.unspecified ? "unspecified" : "required";
}

std::string requirement_lines(Inventory& inventory) {
  std::string text;
  std::size_t covered = 0;
  for (const Requirement& requirement : inventory.requirements) {
    const std::vector<std::string>& cases = inventory.covering[requirement.id];
    covered += cases.empty() ? 0 : 1;
    text += fmt::format("{}  ({}{}; {})\n    {}\n    {} case{}{}{}\n", requirement.id,
                        level_of(requirement), requirement.binds_host ? ", of the host" : "",
                        requirement.section, requirement.statement, cases.size(),
                        cases.size() == 1 ? "" : "s", cases.empty() ? "" : ":\n      ",
                        fmt::join(cases, "\n      "));
  }
  return text + fmt::format("{} requirements, {} covered by a case\n",
                            inventory.requirements.size(), covered);
}

}  // namespace

std::string Catalogue::text() const {
  Inventory inventory(model);
  std::vector<std::string> sections;
  if (show_cases) {
    std::string& text = sections.emplace_back();
    for (const Case& item : inventory.cases) {
      text += item.id + "\n";
    }
    text += fmt::format("{} cases\n", inventory.cases.size());
  }
  if (show_requirements) {
    sections.push_back(requirement_lines(inventory));
  }
  if (show_faults) {
    std::string& text = sections.emplace_back();
    for (const FaultInfo* fault : inventory.faults) {
      text +=
          fmt::format("{:<36} {:<6} {:<14} {}\n", fault->name, fault->lawful ? "lawful" : "fault",
                      fmt::to_string(fmt::join(fault->models, ",")), fault->description);
    }
    const auto lawful = std::ranges::count(inventory.faults, true, &FaultInfo::lawful);
    text += fmt::format("{} faults, {} lawful variants\n", std::ssize(inventory.faults) - lawful,
                        lawful);
  }
  return fmt::to_string(fmt::join(sections, "\n"));
}

std::string Catalogue::json() const {
  Inventory inventory(model);
  nlohmann::ordered_json root{{"schema", 1}};
  if (show_cases) {
    auto& list = root["cases"] = nlohmann::ordered_json::array();
    for (const Case& item : inventory.cases) {
      list.push_back({{"id", item.id},
                      {"title", item.title},
                      {"model", item.model->name},
                      {"file", item.source->path},
                      {"line", item.line},
                      {"requirements", item.requirements}});
    }
  }
  if (show_requirements) {
    auto& list = root["requirements"] = nlohmann::ordered_json::array();
    for (const Requirement& requirement : inventory.requirements) {
      list.push_back({{"id", requirement.id},
                      {"statement", requirement.statement},
                      {"section", requirement.section},
                      {"modules", requirement.modules},
                      {"level", level_of(requirement)},
                      {"binds", requirement.binds_host ? "host" : "device"},
                      {"eye", requirement.eye},
                      {"cases", inventory.covering[requirement.id]}});
    }
  }
  if (show_faults) {
    auto& list = root["faults"] = nlohmann::ordered_json::array();
    for (const FaultInfo* fault : inventory.faults) {
      list.push_back({{"name", fault->name},
                      {"description", fault->description},
                      {"models", fault->models},
                      {"lawful", fault->lawful},
                      {"wire_visible", fault->wire_visible},
                      {"needs_writes", fault->needs_writes}});
    }
  }
  return root.dump(2) + "\n";
}

}  // namespace lcdspec
