#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "runtime/job/job.h"

// How enumerations are spelled in files. Each list is in the order of its enumerators.
namespace hearsay::internal {

template <class... Text>
constexpr auto name_list(Text... names) {
  return std::array{std::string_view(names)...};
}

constexpr auto names_of(Loss /*type*/) {
  std::array<std::string_view, loss_table.size()> names;
  for (const LossTraits& row : loss_table) {
    names.at(static_cast<std::size_t>(row.loss)) = row.name;
  }
  return names;
}
constexpr auto names_of(Format /*type*/) { return name_list("libsvm", "csv", "vw"); }
constexpr auto names_of(Delimiter /*type*/) {
  return name_list("comma", "semicolon", "tab", "bar", "space");
}
constexpr auto names_of(Escape /*type*/) { return name_list("quote", "backslash", "none"); }
constexpr auto names_of(DecimalMark /*type*/) { return name_list("point", "comma"); }
constexpr auto names_of(DateOrder /*type*/) { return name_list("auto", "dmy", "mdy", "ymd"); }
constexpr auto names_of(ClassWeight /*type*/) { return name_list("none", "balanced"); }
constexpr auto names_of(Constraint /*type*/) {
  return name_list("none", "l2-ball", "l1-ball", "box", "simplex");
}
constexpr auto names_of(Prox /*type*/) { return name_list("euclidean", "entropy", "p-norm"); }
constexpr auto names_of(Split /*type*/) { return name_list("shuffled", "contiguous", "by-label"); }
constexpr auto names_of(Source /*type*/) {
  return name_list("gaussian-classes", "robust-regression", "sparse-text");
}
constexpr auto names_of(Topology /*type*/) {
  return name_list("expander", "complete", "cycle", "path", "grid", "geometric", "erdos-renyi",
                   "star", "tree");
}
constexpr auto names_of(WeightRule /*type*/) {
  return name_list("max-degree", "metropolis", "lazy");
}
constexpr auto names_of(NamedStep /*type*/) { return name_list("theory", "damped"); }
constexpr auto names_of(NamedCount /*type*/) { return name_list("theory", "adaptive"); }
constexpr auto names_of(Schedule /*type*/) { return name_list("sqrt", "constant", "linear"); }
constexpr auto names_of(LinkChoice /*type*/) {
  return name_list("all", "random-edge", "random-neighbour", "failing", "clocks");
}
constexpr auto names_of(AveragingKind /*type*/) {
  return name_list("gossip", "allreduce", "accelerated");
}
constexpr auto names_of(UpdateKind /*type*/) {
  return name_list("dual-averaging", "mirror-descent", "accelerated");
}
constexpr auto names_of(methods::Answer /*type*/) { return name_list("mean", "last"); }
constexpr auto names_of(Order /*type*/) { return name_list("arrival", "strict"); }
constexpr auto names_of(DgdForm /*type*/) { return name_list("plain", "naive", "mini-batched"); }
constexpr auto names_of(FaultKind /*type*/) {
  return name_list("drop", "duplicate", "delay", "bandwidth", "partition", "slow", "pause", "crash",
                   "join", "leave");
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
