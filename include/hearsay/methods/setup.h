#pragma once

#include <algorithm>
#include <string_view>

#include "hearsay/error.h"
#include "hearsay/methods/network.h"
#include "hearsay/methods/options.h"

namespace hearsay::methods {

/// What a node knows of its job before it trains.
struct HEARSAY_API Setup {
  NodeId id;
  std::uint64_t seed;
  const Network& network;
  const Options& algorithm;
  const StopOptions& stop;
  double shard_rows;  ///< The mean number of rows on a node.
  bool is_stream;     ///< Every batch is generated anew, and the shard is only a sample.
  bool has_rate;      ///< Rows arrive over time, at data.rate.
  bool is_euclidean;  ///< model.prox is the Euclidean one.

  [[nodiscard]] NodeId nodes() const { return network.nodes(); }

  /// The job's value for a Key that the method declares. T is double, bool or std::string.
  template <class T>
  [[nodiscard]] const T& key(std::string_view name) const {
    const auto found = algorithm.own.find(name);
    const T* value = found != algorithm.own.end() ? std::get_if<T>(&found->second) : nullptr;
    return value != nullptr ? *value
                            : throw InputError("the algorithm's keys() has no " +
                                               std::string(name) + " of the type that it asks for");
  }

  /// The rows that an average node puts in a batch when it is asked for `batch`.
  [[nodiscard]] double rows_in_batch(std::size_t batch) const {
    return is_stream ? static_cast<double>(batch)
                     : std::min(static_cast<double>(batch), shard_rows);
  }

  /// Whether the job gives both the step and the rounds, so that no spectral gap is needed.
  [[nodiscard]] bool is_tuned_by_hand() const {
    return held<double>(algorithm.step) && stop.rounds;
  }

  /// Random bits, and a random number in [0, 1), that depend only on the seed and the arguments. So
  /// nodes can make the same random choice without a message.
  [[nodiscard]] std::uint64_t shared_bits(std::uint64_t round, std::uint64_t coin) const;
  [[nodiscard]] double shared_uniform(std::uint64_t round, std::uint64_t coin) const;
};

}  // namespace hearsay::methods
