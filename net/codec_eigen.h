#pragma once

#include <Eigen/Core>

#include "net/codec.h"

namespace hearsay::internal::net {

template <Number T, int Order>
using Array = Eigen::Array<T, Eigen::Dynamic, Eigen::Dynamic, Order>;

template <Number T, int Order>
void save(Writer& writer, const Array<T, Order>& array) {
  writer(static_cast<std::uint32_t>(array.rows()), static_cast<std::uint32_t>(array.cols()));
  writer.write(std::span(array.data(), static_cast<std::size_t>(array.size())));
}

template <Number T, int Order>
void load(Reader& reader, Array<T, Order>& array) {
  std::uint32_t rows = 0;
  std::uint32_t columns = 0;
  reader(rows, columns);
  reader.require(std::uint64_t{rows} * columns, sizeof(T));
  array.resize(rows, columns);
  reader.read(std::span(array.data(), static_cast<std::size_t>(array.size())));
}

}  // namespace hearsay::internal::net
