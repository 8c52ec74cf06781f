#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "runtime/job/job.h"

// How enumerations are spelled in files. Each list is in the order of its enumerators.
namespace hearsay::internal {

template <class... Text>
constexpr auto spelled(Text... names) {
  return std::array{std::string_view(names)...};
}

constexpr auto names_of(Loss /*type*/) {
  std::array<std::string_view, loss_table.size()> names;
  for (const LossTraits& row : loss_table) {
    names.at(static_cast<std::size_t>(row.loss)) = row.name;
  }
  return names;
}
constexpr auto names_of(Format /*type*/) { return spelled("libsvm", "csv"); }
constexpr auto names_of(Constraint /*type*/) {
  return spelled("none", "l2-ball", "l1-ball", "box", "simplex");
}
constexpr auto names_of(Prox /*type*/) { return spelled("euclidean", "entropy", "p-norm"); }
constexpr auto names_of(Split /*type*/) { return spelled("shuffled", "contiguous", "by-label"); }
constexpr auto names_of(Source /*type*/) {
  return spelled("gaussian-classes", "robust-regression", "sparse-text");
}
constexpr auto names_of(Topology /*type*/) {
  return spelled("expander", "complete", "cycle", "path", "grid", "geometric", "erdos-renyi",
                 "star", "tree");
}
constexpr auto names_of(WeightRule /*type*/) { return spelled("max-degree", "metropolis", "lazy"); }
constexpr auto names_of(NamedStep /*type*/) { return spelled("theory"); }
constexpr auto names_of(NamedCount /*type*/) { return spelled("theory", "adaptive"); }
constexpr auto names_of(Schedule /*type*/) { return spelled("sqrt", "constant"); }
constexpr auto names_of(LinkChoice /*type*/) {
  return spelled("all", "random-edge", "random-neighbour", "failing", "clocks");
}
constexpr auto names_of(AveragingKind /*type*/) {
  return spelled("gossip", "allreduce", "accelerated");
}
constexpr auto names_of(UpdateKind /*type*/) {
  return spelled("dual-averaging", "mirror-descent", "accelerated");
}
constexpr auto names_of(Order /*type*/) { return spelled("arrival", "strict"); }
constexpr auto names_of(DgdForm /*type*/) { return spelled("plain", "naive", "mini-batched"); }
constexpr auto names_of(FaultKind /*type*/) {
  return spelled("drop", "duplicate", "delay", "bandwidth", "partition", "slow", "pause", "crash");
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

}  // namespace hearsay::internal
