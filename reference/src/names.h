// Enumerations whose values index a table of names.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>

namespace lcdspec {

template <class Enum>
std::optional<Enum> find_named(std::span<const std::string_view> names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) {
    return std::nullopt;
  }
  return static_cast<Enum>(found - names.begin());
}

}  // namespace lcdspec
