#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

namespace hearsay::internal {

/// Maps 64 random bits to [0, 1).
constexpr double to_unit_interval(std::uint64_t bits) {
  return static_cast<double>(bits >> 11U) * 0x1p-53;
}

/// Returns pseudo-random bits that depend only on the arguments, so that two nodes can make the
/// same random choice without exchanging a message. Each argument is mixed in with SplitMix64's
/// finaliser.
constexpr std::uint64_t shared_bits(std::uint64_t seed, std::uint64_t round, std::uint64_t coin) {
  std::uint64_t bits = 0;
  for (const std::uint64_t word : {seed, round, coin}) {
    bits += word + 0x9E3779B97F4A7C15;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EB;
    bits ^= bits >> 31U;
  }
  return bits;
}

/// A seeded random generator that gives the same numbers on every host, as nodes need in order to
/// draw the same graph from the same seed. The C++ standard specifies its engines exactly but not
/// its distributions, so those are implemented here.
class Random {
 public:
  /// Each use of the job's seed has a stream of its own, so that the uses stay independent.
  enum class Stream : std::uint32_t {
    split,
    graph,
    batches,
    gossip,
    problem,
    rows,
    simulator,
    chaos,
    holdout
  };

  Random(std::uint64_t seed, Stream stream, std::uint32_t node = 0)
      : engine_(seeded(seed, stream, node)) {}

  /// Uniform on [0, bound), up to a bias of bound / 2^64.
  std::uint64_t below(std::uint64_t bound) { return engine_() % bound; }

  /// Uniform on [0, 1).
  double uniform() { return to_unit_interval(engine_()); }

  /// Exponential with mean 1.
  double exponential() { return -std::log1p(-uniform()); }

  /// Normal with mean 0 and standard deviation 1 (the Box-Muller transform).
  double normal() {
    const double length = std::sqrt(2 * exponential());
    return length * std::cos(2 * std::numbers::pi * uniform());
  }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (std::size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(left)]);
    }
  }

 private:
  static std::mt19937_64 seeded(std::uint64_t seed, Stream stream, std::uint32_t node) {
    std::seed_seq words{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32U),
                        static_cast<std::uint32_t>(stream), node};
    return std::mt19937_64(words);
  }

  std::mt19937_64 engine_;
};

}  // namespace hearsay::internal
