#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace hearsay {

/// Seeded randomness that is the same on every host. The standard fixes its engines but not its
/// distributions, and nodes must draw the same graph from the same seed.
class Random {
 public:
  /// Each use of the job's seed has a stream of its own, so that the uses stay independent.
  enum class Stream : std::uint32_t { split, graph, batches, gossip };

  Random(std::uint64_t seed, Stream stream, std::uint32_t node = 0)
      : engine_(seeded(seed, stream, node)) {}

  /// Uniform on [0, bound), up to a bias of bound / 2^64.
  std::uint64_t below(std::uint64_t bound) { return engine_() % bound; }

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

}  // namespace hearsay
