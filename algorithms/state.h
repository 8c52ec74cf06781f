#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace hearsay::internal {

/// What an algorithm has learned, as plain numbers: enough for any node of the job to resume from.
/// Checkpoints store it, so the order in which an algorithm lists its fields is part of a format.
struct State {
  std::uint64_t rounds = 0;  ///< The rounds completed, if it counts rounds.
  std::vector<std::uint64_t> counts;
  std::vector<float> floats;
  std::vector<double> doubles;

  [[nodiscard]] bool is_shaped_like(const State& other) const {
    return counts.size() == other.counts.size() && floats.size() == other.floats.size() &&
           doubles.size() == other.doubles.size();
  }

  void serialize(auto& archive) { archive(rounds, counts, floats, doubles); }
};

/// Copies an algorithm's fields into a State or out of one, so one list serves to save and load.
/// A field is a count, a double, an Eigen array whose size is fixed, or has persist() of its own.
class StateKeeper {
 public:
  static State save(auto& algorithm) {
    State state;
    StateKeeper keeper(&state, nullptr);
    algorithm.persist(keeper);
    return state;
  }

  /// Throws std::invalid_argument, having changed nothing, for a state of another shape.
  static void load(auto& algorithm, const State& state) {
    State present;
    StateKeeper saver(&present, nullptr);
    algorithm.persist(saver);
    if (saver.has_fixed_shape_ && !state.is_shaped_like(present)) {
      throw std::invalid_argument("the saved state is of a model with other dimensions");
    }
    StateKeeper keeper(nullptr, &state);
    algorithm.persist(keeper);
  }

  void operator()(auto&... fields) { (keep(fields), ...); }

  /// For a state whose shape varies, instead of a list of fields. Calls `save_to` or `load_from`.
  void whole_state(auto save_to, auto load_from) {
    has_fixed_shape_ = false;
    if (target_ != nullptr) {
      save_to(*target_);
    } else {
      load_from(*source_);
    }
  }

 private:
  StateKeeper(State* target, const State* source) : target_(target), source_(source) {}

  template <class Field>
  void keep(Field& field) {
    if constexpr (std::is_arithmetic_v<Field>) {
      copy(std::span(&field, 1));
    } else if constexpr (requires { field.data(); }) {
      copy(std::span(field.data(), static_cast<std::size_t>(field.size())));
    } else {
      field.persist(*this);
    }
  }

  void copy(std::span<std::uint64_t> field) { copy(field, &State::counts, counts_read_); }
  void copy(std::span<float> field) { copy(field, &State::floats, floats_read_); }
  void copy(std::span<double> field) { copy(field, &State::doubles, doubles_read_); }

  template <class Number>
  void copy(std::span<Number> field, std::vector<Number> State::*list, std::size_t& read) {
    if (target_ != nullptr) {
      (target_->*list).insert((target_->*list).end(), field.begin(), field.end());
    } else {
      std::ranges::copy(std::span(source_->*list).subspan(read, field.size()), field.begin());
      read += field.size();
    }
  }

  State* target_;
  const State* source_;
  bool has_fixed_shape_ = true;
  std::size_t counts_read_ = 0;
  std::size_t floats_read_ = 0;
  std::size_t doubles_read_ = 0;
};

}  // namespace hearsay::internal
