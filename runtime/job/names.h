#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "algorithms/graph/topology.h"
#include "algorithms/model/options.h"
#include "data/split.h"

// How enumerations are spelled in files. Each list is in the order of its enumerators.
namespace hearsay {

constexpr auto names_of(Loss /*type*/) {
  return std::to_array<std::string_view>({"logistic", "squared", "absolute", "hinge"});
}

constexpr auto names_of(Split /*type*/) {
  return std::to_array<std::string_view>({"shuffled", "contiguous", "by-label"});
}

constexpr auto names_of(Topology /*type*/) {
  return std::to_array<std::string_view>({"expander", "complete", "cycle", "path", "star"});
}

template <class Enum>
constexpr std::string_view name_of(Enum value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

template <class Enum>
constexpr std::optional<Enum> from_name(std::string_view name) {
  for (std::size_t index = 0; const std::string_view known : names_of(Enum{})) {
    if (known == name) {
      return static_cast<Enum>(index);
    }
    ++index;
  }
  return std::nullopt;
}

}  // namespace hearsay
