#pragma once

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <type_traits>
#include <vector>

#include <Eigen/Core>

// The encoding of a custom algorithm's messages and state. Users do not need anything here.
namespace hearsay::detail {

/// Encoded fields: the integers in one list and the floating-point numbers in another.
struct Packet {
  std::vector<std::int64_t> whole;
  std::vector<double> real;

  void serialize(auto& archive) { archive(whole, real); }
};

template <class T>
concept Whole = std::is_integral_v<T> || std::is_enum_v<T>;

template <class T>
concept EigenDense = std::is_base_of_v<Eigen::PlainObjectBase<T>, T>;

/// The archive that appends fields to a Packet.
class Packer {
 public:
  explicit Packer(Packet& packet) : packet_(packet) {}

  void operator()(auto&&... fields) { (put(fields), ...); }

 private:
  template <class T>
  void put(T& field) {
    if constexpr (Whole<T>) {
      packet_.whole.push_back(static_cast<std::int64_t>(field));
    } else if constexpr (std::is_floating_point_v<T>) {
      packet_.real.push_back(field);
    } else if constexpr (EigenDense<T>) {
      (*this)(field.rows(), field.cols());
      std::for_each_n(field.data(), field.size(), *this);
    } else if constexpr (requires { field.serialize(*this); }) {
      field.serialize(*this);
    } else {
      (*this)(field.size());
      std::for_each(field.begin(), field.end(), *this);
    }
  }

  Packet& packet_;
};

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
    const auto get_item = [this](auto& item) { this->get(item); };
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
    } else {
      field.resize(static_cast<std::size_t>(get_size(left() - 1)));
      std::for_each(field.begin(), field.end(), get_item);
    }
  }

  const Packet& packet_;
  std::size_t wholes_ = 0;
  std::size_t reals_ = 0;
};

}  // namespace hearsay::detail
