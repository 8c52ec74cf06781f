#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <variant>

namespace hearsay::methods {

/// A batch size that means the node's whole shard.
inline constexpr std::size_t full_batch = std::numeric_limits<std::size_t>::max();

enum class NamedStep { theory, damped };
enum class NamedCount { theory, adaptive };
enum class Schedule { sqrt, constant, linear };
enum class LinkChoice { all, random_edge, random_neighbour, failing, clocks };
enum class AveragingKind { gossip, allreduce, accelerated };
enum class UpdateKind { dual_averaging, mirror_descent, accelerated };
enum class Answer { mean, last };
enum class Order { arrival, strict };
enum class DgdForm { plain, naive, mini_batched };

using KeyValue = std::variant<double, bool, std::string>;

/// A job key that a method adds.
struct Key {
  std::string name;  ///< Such as "algorithm.momentum".
  KeyValue value;    ///< Its default, which also gives its type.
  // The limits of a number.
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
};

/// The keys of a job's [algorithm] table; docs/algorithms.md says which method reads which.
/// Whatever is left unset is chosen from the data and the graph.
struct Options {
  std::string name = "async-dual-averaging";
  std::optional<std::size_t> batch;

  /// With a number, the step size is 1 / (smoothness + sqrt(t + step_offset) / step), on the raw
  /// features. A constant schedule replaces the square root with 1, and a linear one with t +
  /// step_offset.
  std::optional<std::variant<double, NamedStep>> step;
  double smoothness = 0;
  double step_offset = 0;
  std::optional<Schedule> schedule;

  LinkChoice links = LinkChoice::all;
  double failure_probability = 0.1;
  double clock_hz = 1000;
  std::optional<bool> reweight;

  AveragingKind averaging = AveragingKind::gossip;
  std::optional<std::variant<std::uint64_t, NamedCount>> gossip_rounds;
  std::optional<double> tolerance;
  bool online = false;
  std::optional<double> comm_ratio;  ///< Exchanges that fit between the arrivals of two rows.

  UpdateKind update = UpdateKind::dual_averaging;
  Order order = Order::arrival;
  std::optional<DgdForm> form;
  std::uint64_t staleness = 0;  ///< A gradient is up to this many updates old, at random.

  Answer answer = Answer::mean;  ///< Of the iterates.
  bool network_error = false;    ///< Sets MethodStats::dual.

  /// The value of each Key that the method declares, by its name.
  std::map<std::string, KeyValue, std::less<>> own;
};

/// The first limit reached ends the job. With none, the default method runs until it has
/// converged, and any other chooses a number of epochs.
struct StopOptions {
  std::optional<double> epochs;
  std::optional<std::uint64_t> rounds;
  std::optional<double> seconds;
  std::optional<double> tolerance;  ///< The relative gap to reach.

  [[nodiscard]] bool has_budget() const { return epochs || rounds || seconds; }
  bool operator==(const StopOptions&) const = default;
};

/// The value of an optional variant, if it is set and holds a T.
template <class T, class... Types>
std::optional<T> held(const std::optional<std::variant<Types...>>& choice) {
  const T* value = choice ? std::get_if<T>(&*choice) : nullptr;
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

}  // namespace hearsay::methods
