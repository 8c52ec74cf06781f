#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "hearsay/field.h"

namespace hearsay {

/// One value of a sparse row. Features are numbered from 0.
struct Feature {
  std::uint32_t index = 0;
  float value = 0;
};

/// A view of one row's features. It converts implicitly from a contiguous range of floats or
/// doubles, or an Eigen vector (a dense row), from a contiguous range of Features (a sparse row),
/// and from a contiguous range or a braced list of Fields (a record). It owns nothing, except the
/// values of an Eigen expression that had to be evaluated.
class Row {
 public:
  template <class Range>
  requires std::convertible_to<const Range&, std::span<const float>> Row(const Range& values)
      : Row(Kind::floats, std::span<const float>(values)) {}

  template <class Range>
  requires std::convertible_to<const Range&, std::span<const double>> Row(const Range& values)
      : Row(Kind::doubles, std::span<const double>(values)) {}

  template <class Range>
  requires std::convertible_to<const Range&, std::span<const Feature>> Row(const Range& features)
      : Row(Kind::features, std::span<const Feature>(features)) {}

  template <class Range>
  requires std::convertible_to<const Range&, std::span<const Field>> Row(const Range& fields)
      : Row(Kind::fields, std::span<const Field>(fields)) {}

  Row(std::initializer_list<Field> fields) : Row(Kind::fields, std::span<const Field>(fields)) {}

  template <class Derived>
  requires(Derived::IsVectorAtCompileTime != 0) Row(const Eigen::DenseBase<Derived>& values)
      : size_(static_cast<std::size_t>(values.size())) {
    constexpr bool has_floats = std::same_as<typename Derived::Scalar, float>;
    constexpr bool has_doubles = std::same_as<typename Derived::Scalar, double>;
    if constexpr (Derived::InnerStrideAtCompileTime == 1 && (has_floats || has_doubles) &&
                  (Derived::Flags & Eigen::DirectAccessBit) != 0) {
      kind_ = has_floats ? Kind::floats : Kind::doubles;
      data_ = values.derived().data();
    } else {
      const auto copy = std::make_shared<std::vector<double>>(size_);
      Eigen::VectorXd::Map(copy->data(), values.size()) =
          values.derived().matrix().template cast<double>();
      data_ = copy->data();
      evaluated_ = copy;
    }
  }

  /// All but one of these are empty, depending on how the row was given.
  [[nodiscard]] std::span<const float> dense() const { return as<float>(Kind::floats); }
  [[nodiscard]] std::span<const double> precise() const { return as<double>(Kind::doubles); }
  [[nodiscard]] std::span<const Feature> sparse() const { return as<Feature>(Kind::features); }
  [[nodiscard]] std::span<const Field> fields() const { return as<Field>(Kind::fields); }

  [[nodiscard]] bool is_record() const { return kind_ == Kind::fields; }

 private:
  enum class Kind : std::uint8_t { floats, doubles, features, fields };

  template <class Value>
  Row(Kind kind, std::span<const Value> values)
      : kind_(kind), data_(values.data()), size_(values.size()) {}

  template <class Value>
  [[nodiscard]] std::span<const Value> as(Kind kind) const {
    return kind == kind_ ? std::span(static_cast<const Value*>(data_), size_)
                         : std::span<const Value>();
  }

  Kind kind_ = Kind::doubles;
  const void* data_ = nullptr;
  std::size_t size_ = 0;
  std::shared_ptr<const void> evaluated_;
};

/// One labelled sparse row, for training on data in memory.
struct Example {
  double label = 0;
  std::vector<Feature> features;
};

}  // namespace hearsay
