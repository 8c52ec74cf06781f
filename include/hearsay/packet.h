#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include <Eigen/Core>

#include "hearsay/detail/encoding.h"

// Reads a custom algorithm's state from a checkpoint of format 1. Users do not need anything here.
namespace hearsay::detail {

/// A state's fields, in one list for each kind of number.
struct Packet {
  std::vector<std::int64_t> whole;
  std::vector<double> real;
  std::vector<float> floats;  ///< Only the built-in methods used this one.

  [[nodiscard]] bool empty() const { return whole.empty() && real.empty() && floats.empty(); }
  void serialize(auto& archive) { archive(whole, floats, real); }
};

template <class T>
concept Whole = std::is_integral_v<T> || std::is_enum_v<T>;

/// The archive that reads fields from a Packet. Throws std::length_error if the packet does not
/// match the fields.
class Unpacker {
 public:
  explicit Unpacker(const Packet& packet) : packet_(packet) {}

  void operator()(auto&... fields) { (get(fields), ...); }

  void finish() const { require(left() == 0); }

 private:
  static void require(bool fits) {
    if (!fits) {
      throw std::length_error("it does not have the fields that this algorithm gives it");
    }
  }

  [[nodiscard]] std::int64_t left() const {
    return static_cast<std::int64_t>(packet_.whole.size() - wholes_ + packet_.real.size() - reals_);
  }

  std::int64_t get_size(std::int64_t most, std::int64_t fixed = Eigen::Dynamic) {
    std::int64_t size = 0;
    get(size);
    require(size >= 0 && size <= most && (fixed == Eigen::Dynamic || size == fixed));
    return size;
  }

  template <class T>
  void get(T& field) {
    [[maybe_unused]] const auto get_item = [this](auto& item) { this->get(item); };
    if constexpr (Whole<T>) {
      require(wholes_ < packet_.whole.size());
      field = static_cast<T>(packet_.whole[wholes_++]);
    } else if constexpr (std::is_floating_point_v<T>) {
      require(reals_ < packet_.real.size());
      field = static_cast<T>(packet_.real[reals_++]);
    } else if constexpr (EigenDense<T>) {
      const std::int64_t rows = get_size(INT32_MAX, T::RowsAtCompileTime);
      const std::int64_t columns = get_size(INT32_MAX, T::ColsAtCompileTime);
      require(rows * columns <= left());
      field.resize(rows, columns);
      std::for_each_n(field.data(), field.size(), get_item);
    } else if constexpr (requires { field.serialize(*this); }) {
      field.serialize(*this);
    } else if constexpr (requires { field.resize(1), &*field.begin(); }) {
      field.resize(static_cast<std::size_t>(get_size(left() - 1)));
      std::for_each(field.begin(), field.end(), get_item);
    } else {
      require(false);  // That format had no such field.
    }
  }

  const Packet& packet_;
  std::size_t wholes_ = 0;
  std::size_t reals_ = 0;
};

}  // namespace hearsay::detail
