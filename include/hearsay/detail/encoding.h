#pragma once

#include <optional>
#include <ranges>
#include <tuple>
#include <utility>
#include <variant>

#include <Eigen/Core>

#include "hearsay/detail/bytes.h"

// The one encoding of messages, states and checkpoints. docs/wire.md describes it. Reading checks
// each length before it allocates, but the caller must check any enum.

namespace hearsay::detail {

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_instance<Template<Arguments...>, Template> = true;

template <class T>
concept EigenDense = std::is_base_of_v<Eigen::PlainObjectBase<T>, T>;

/// A pair, a tuple or a std::array.
template <class T>
concept Tuple = requires {
  std::tuple_size<T>::value;
};

/// A set or a map.
template <class T>
concept Keyed = requires {
  typename T::key_type;
};

/// A string, a vector, a deque or a list.
template <class T>
concept Sequence = std::ranges::range<T> && requires(T items) {
  items.push_back(std::declval<typename T::value_type>());
};

template <class T>
concept NumberArray =
    Sequence<T> && std::ranges::contiguous_range<T> && Number<typename T::value_type>;

/// A type that needs no serialize() function.
template <class T>
concept Standard = std::is_arithmetic_v<T> || EigenDense<T> || Tuple<T> || Keyed<T> ||
    Sequence<T> || is_instance<T, std::optional> || is_instance<T, std::variant> ||
    std::is_same_v<T, std::monostate>;

template <class T, class Archive>
concept HasSerialize = requires(T& value, Archive& archive) {
  value.serialize(archive);
};

template <Standard T>
void write_value(auto& writer, const T& value) {
  if constexpr (Number<T>) {
    writer.write(std::span(&value, 1));
  } else if constexpr (std::is_arithmetic_v<T>) {
    writer(static_cast<std::conditional_t<std::is_same_v<T, bool>, std::uint8_t, double>>(value));
  } else if constexpr (EigenDense<T>) {
    writer(static_cast<std::uint32_t>(value.rows()), static_cast<std::uint32_t>(value.cols()));
    const std::span items(value.data(), static_cast<std::size_t>(value.size()));
    if constexpr (Number<typename T::Scalar>) {
      writer.write(items);
    } else {
      for (const auto& item : items) {
        writer(item);
      }
    }
  } else if constexpr (Tuple<T>) {
    std::apply([&](const auto&... items) { (writer(items), ...); }, value);
  } else if constexpr (NumberArray<T>) {
    writer(std::uint64_t{value.size()});
    writer.write(std::span(value));
  } else if constexpr (is_instance<T, std::optional>) {
    writer(value.has_value());
    if (value) {
      writer(*value);
    }
  } else if constexpr (is_instance<T, std::variant>) {
    static_assert(std::variant_size_v<T> <= 256);
    writer(static_cast<std::uint8_t>(value.index()));
    std::visit([&](const auto& held) { writer(held); }, value);
  } else if constexpr (!std::is_same_v<T, std::monostate>) {
    writer(std::uint64_t{value.size()});
    for (const typename T::value_type& item : value) {
      writer(item);
    }
  }
}

template <class T>
T read_next(auto& reader) {
  T value{};
  reader(value);
  return value;
}

template <EigenDense T>
void read_matrix(auto& reader, T& matrix) {
  const Eigen::Index rows = read_next<std::uint32_t>(reader);
  const Eigen::Index columns = read_next<std::uint32_t>(reader);
  const bool is_kept = reader.keeps_shapes() && matrix.size() > 0;
  const auto fits = [is_kept](Eigen::Index size, Eigen::Index present, int most, int fixed) {
    return (size == present || (!is_kept && fixed == Eigen::Dynamic)) &&
           (most == Eigen::Dynamic || size <= most);
  };
  if (!fits(rows, matrix.rows(), T::MaxRowsAtCompileTime, T::RowsAtCompileTime) ||
      !fits(columns, matrix.cols(), T::MaxColsAtCompileTime, T::ColsAtCompileTime)) {
    throw WireError("a matrix has other dimensions");
  }
  using Scalar = typename T::Scalar;
  const auto size = static_cast<std::uint64_t>(rows) * static_cast<std::uint64_t>(columns);
  reader.require(size, Number<Scalar> ? sizeof(Scalar) : 1);
  matrix.resize(rows, columns);
  if constexpr (Number<Scalar>) {
    reader.read(std::span(matrix.data(), size));
  } else {
    for (Scalar& item : std::span(matrix.data(), size)) {
      reader(item);
    }
  }
}

template <class T>
void read_items(auto& reader, T& items) {
  using Item = typename T::value_type;
  const auto count = read_next<std::uint64_t>(reader);
  reader.require(count, NumberArray<T> ? sizeof(Item) : 1);
  if constexpr (NumberArray<T>) {
    items.resize(count);
    reader.read(std::span(items));
  } else {
    // An item that is already there keeps any fields that its serialize() leaves out.
    if constexpr (Sequence<T> && !std::is_same_v<Item, bool>) {
      while (items.size() > count) {
        items.pop_back();
      }
      for (Item& item : items) {
        reader(item);
      }
    } else {
      items.clear();
    }
    for (std::uint64_t read = items.size(); read < count; ++read) {
      if constexpr (requires { typename T::mapped_type; }) {
        items.insert(read_next<std::pair<typename T::key_type, typename T::mapped_type>>(reader));
      } else if constexpr (Keyed<T>) {
        items.insert(read_next<Item>(reader));
      } else {
        items.push_back(read_next<Item>(reader));
      }
    }
  }
}

template <std::size_t Kind = 0, class Variant>
void read_variant([[maybe_unused]] auto& reader, [[maybe_unused]] std::size_t index,
                  [[maybe_unused]] Variant& choice) {
  if constexpr (Kind == std::variant_size_v<Variant>) {
    throw WireError("the message is of an unknown kind");
  } else if (index == Kind) {
    reader(choice.template emplace<Kind>());
  } else {
    read_variant<Kind + 1>(reader, index, choice);
  }
}

template <Standard T>
void read_value(auto& reader, T& value) {
  if constexpr (Number<T>) {
    reader.read(std::span(&value, 1));
  } else if constexpr (std::is_same_v<T, bool>) {
    const auto byte = read_next<std::uint8_t>(reader);
    value = byte <= 1 ? byte == 1 : throw WireError("a flag is neither 0 nor 1");
  } else if constexpr (std::is_arithmetic_v<T>) {
    value = read_next<double>(reader);
  } else if constexpr (EigenDense<T>) {
    read_matrix(reader, value);
  } else if constexpr (Tuple<T>) {
    std::apply([&](auto&... items) { (reader(items), ...); }, value);
  } else if constexpr (is_instance<T, std::optional>) {
    value.reset();
    if (read_next<bool>(reader)) {
      reader(value.emplace());
    }
  } else if constexpr (is_instance<T, std::variant>) {
    read_variant(reader, read_next<std::uint8_t>(reader), value);
  } else if constexpr (!std::is_same_v<T, std::monostate>) {
    read_items(reader, value);
  }
}

}  // namespace hearsay::detail
