#pragma once

#include <algorithm>
#include <stdexcept>

#include "data/stored_format.h"
#include "hearsay/detail/archive.h"
#include "hearsay/packet.h"

namespace hearsay::internal {

/// What an algorithm has learned: enough for any node of the job to resume from. Checkpoints store
/// it, so the order in which an algorithm lists its fields is part of a format.
struct State {
  std::uint64_t rounds = 0;  ///< The rounds completed, if it counts rounds.
  detail::Bytes bytes;
  detail::Packet lists;  ///< In place of `bytes`, in a checkpoint from before format 5.

  [[nodiscard]] bool is_shaped_like(const State& other) const {
    return bytes.size() == other.bytes.size() && lists.empty() == other.lists.empty();
  }

  void serialize(auto& archive) {
    archive(rounds);
    if (has_format(archive, 5)) {
      archive(bytes);
    } else {
      archive(lists);
    }
  }
};

inline std::invalid_argument state_of_another_shape() {
  return std::invalid_argument("the saved state is of a model with other dimensions");
}

/// Reads a built-in method's State::lists, which hold no shapes. A field is a count, a double, an
/// Eigen array that already has its size, or has serialize() of its own.
class ListReader {
 public:
  static void load(const detail::Packet& lists, auto& method) {
    ListReader reader(lists);
    reader(method);
    if (!reader.counts_.empty() || !reader.floats_.empty() || !reader.doubles_.empty()) {
      throw state_of_another_shape();
    }
  }

  void operator()(auto&... fields) { (get(fields), ...); }

 private:
  explicit ListReader(const detail::Packet& lists)
      : counts_(lists.whole), floats_(lists.floats), doubles_(lists.real) {}

  template <class Field>
  void get(Field& field) {
    if constexpr (std::is_arithmetic_v<Field>) {
      take(std::span(&field, 1));
    } else if constexpr (detail::EigenDense<Field>) {
      take(std::span(field.data(), static_cast<std::size_t>(field.size())));
    } else {
      field.serialize(*this);
    }
  }

  void take(std::span<std::uint64_t> field) { take(counts_, field); }
  void take(std::span<float> field) { take(floats_, field); }
  void take(std::span<double> field) { take(doubles_, field); }

  static void take(auto& list, auto field) {
    if (list.size() < field.size()) {
      throw state_of_another_shape();
    }
    std::ranges::copy(list.first(field.size()), field.begin());
    list = list.subspan(field.size());
  }

  std::span<const std::int64_t> counts_;
  std::span<const float> floats_;
  std::span<const double> doubles_;
};

/// Throws std::invalid_argument for a state of another shape.
void load_bytes(const State& state, auto& fields) {
  try {
    detail::from_bytes(state.bytes, fields, true);
  } catch (const detail::WireError&) {
    throw state_of_another_shape();
  }
}

}  // namespace hearsay::internal
