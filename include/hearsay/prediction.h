#pragma once

#include <cstddef>
#include <limits>
#include <tuple>

#include "hearsay/error.h"

namespace hearsay {

/// A model's prediction for one row.
struct HEARSAY_API Prediction {
  /// For regression, the predicted number, which under a log link is exp(`score`). For
  /// classification, the predicted class's label, or its `position` if the labels are text. NaN
  /// unless is_valid().
  double value = 0;
  std::size_t position = 0;  ///< The index of the predicted class in Model::classes().
  /// The raw linear score of the predicted class. With two classes, it is always the score of the
  /// second class.
  double score = 0;
  /// The log odds of the same class as `score`. NaN unless the loss is logistic.
  double log_odds = std::numeric_limits<double>::quiet_NaN();

  /// The probability of that class. NaN unless the loss is logistic and the prediction is valid.
  [[nodiscard]] double probability() const;

  /// False if the row has a value that is not finite, or does not fit the model. Model::check()
  /// says why.
  [[nodiscard]] bool is_valid() const;

  /// A structured binding takes `value`, `position` and `score`.
  template <std::size_t Index>
  [[nodiscard]] auto& get() & {
    return std::get<Index>(std::tie(value, position, score));
  }
  template <std::size_t Index>
  [[nodiscard]] const auto& get() const& {
    return std::get<Index>(std::tie(value, position, score));
  }
  template <std::size_t Index>
  [[nodiscard]] auto get() && {
    return get<Index>();
  }
};

}  // namespace hearsay

template <>
struct std::tuple_size<hearsay::Prediction> : std::integral_constant<std::size_t, 3> {};

template <std::size_t Index>
struct std::tuple_element<Index, hearsay::Prediction>
    : std::tuple_element<Index, std::tuple<double, std::size_t, double>> {};
