#include "runtime/api/view_rows.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

std::size_t size_of_view(const auto& view) {
  return std::visit([](const auto& items) { return items.size(); }, view);
}

std::int64_t index_at(const IndexView& indices, std::size_t at) {
  return std::visit([at](const auto& items) -> std::int64_t { return items[at]; }, indices);
}

std::size_t rows_in(const DenseView& dense) {
  if (dense.rows > limits::rows || size_of_view(dense.values) != dense.rows * dense.columns) {
    throw InputError(fmt::format("a matrix of {} rows and {} columns cannot have {} values",
                                 dense.rows, dense.columns, size_of_view(dense.values)));
  }
  return dense.rows;
}

std::size_t rows_in(const SparseView& sparse) {
  const std::size_t values = size_of_view(sparse.values);
  const auto fit = [&](const auto& starts) {
    return !starts.empty() && starts.front() >= 0 && std::ranges::is_sorted(starts) &&
           static_cast<std::size_t>(starts.back()) <= values;
  };
  if (!std::visit(fit, sparse.starts) || size_of_view(sparse.indices) != values) {
    throw InputError("a sparse matrix's starts, indices and values do not fit together");
  }
  return size_of_view(sparse.starts) - 1;
}

std::size_t rows_in(const std::vector<ColumnView>& table) {
  if (table.empty() || table.size() > limits::columns) {
    throw InputError(fmt::format("a table must have 1 to {} columns, and this one has {}",
                                 limits::columns, table.size()));
  }
  const std::size_t rows = checked_rows(table.front());
  for (const ColumnView& column : table) {
    if (const std::size_t own = checked_rows(column); own != rows) {
      throw InputError(fmt::format("the column {} has {}, but {} has {}", quote(column.name),
                                   counted(own, "row"), quote(table.front().name), rows));
    }
  }
  return rows;
}

void add_matrix_value(std::size_t row, std::size_t column, double value, RowValues& values) {
  if (std::isnan(value) || std::abs(value) > std::numeric_limits<float>::max()) {
    throw InputError(fmt::format("row {} has {} in column {}, which is not a finite 32-bit number",
                                 row, value, column));
  }
  if (value != 0) {
    FeatureValue& added = values.emplace_back();
    added.feature = static_cast<FeatureIndex>(column);
    added.value = value;
  }
}

void read_view_row(const DenseView& dense, const auto& numbers, std::size_t row,
                   RowValues& values) {
  const std::size_t first = dense.is_column_major ? row : row * dense.columns;
  const std::size_t stride = dense.is_column_major ? dense.rows : 1;
  for (std::size_t column = 0; column < dense.columns; ++column) {
    add_matrix_value(row, column, numbers[first + column * stride], values);
  }
}

void read_view_row(const SparseView& sparse, const auto& numbers, std::size_t row,
                   RowValues& values) {
  const auto end = static_cast<std::size_t>(index_at(sparse.starts, row + 1));
  std::int64_t previous = -1;
  for (auto at = static_cast<std::size_t>(index_at(sparse.starts, row)); at < end; ++at) {
    const std::int64_t column = index_at(sparse.indices, at);
    if (column <= previous || static_cast<std::size_t>(column) >= sparse.columns) {
      throw InputError(
          fmt::format("the indices of row {} must ascend from 0 to below {}, but one is {}", row,
                      sparse.columns, column));
    }
    add_matrix_value(row, static_cast<std::size_t>(previous = column), numbers[at], values);
  }
}

}  // namespace

std::size_t checked_rows(const ColumnView& column) {
  const auto* text = std::get_if<TextView>(&column.cells);
  if (text == nullptr) {
    const auto numbers = std::get<std::span<const double>>(column.cells);
    const auto huge = std::ranges::find_if(numbers, [](double number) {
      return std::abs(number) > std::numeric_limits<float>::max();
    });
    if (huge != numbers.end()) {
      throw InputError(
          fmt::format("row {} has {} in the column {}, which is not a finite 32-bit number",
                      huge - numbers.begin(), *huge, quote(column.name)));
    }
    return numbers.size();
  }
  const auto is_valid = [&](std::int32_t code) {
    return code >= -1 && code < std::ssize(text->texts);
  };
  if (!std::ranges::all_of(text->codes, is_valid)) {
    throw InputError(fmt::format("the column {} has a code with no text", quote(column.name)));
  }
  return text->codes.size();
}

std::size_t checked_rows(const FeatureView& features) {
  if (!std::holds_alternative<std::vector<ColumnView>>(features) &&
      width_of(features) > limits::features) {
    throw InputError(fmt::format("{} columns are past the limit of {} features", width_of(features),
                                 limits::features));
  }
  return std::visit([](const auto& view) { return rows_in(view); }, features);
}

std::size_t width_of(const FeatureView& matrix) {
  const auto* dense = std::get_if<DenseView>(&matrix);
  return dense != nullptr ? dense->columns : std::get<SparseView>(matrix).columns;
}

void read_matrix_row(const FeatureView& matrix, std::size_t row, RowValues& values) {
  values.clear();
  const auto read = [&](const auto& view) {
    std::visit([&](const auto& numbers) { read_view_row(view, numbers, row, values); },
               view.values);
  };
  const auto* dense = std::get_if<DenseView>(&matrix);
  dense != nullptr ? read(*dense) : read(std::get<SparseView>(matrix));
}

Field field_at(const ColumnView& column, std::size_t row) {
  const auto* text = std::get_if<TextView>(&column.cells);
  if (text == nullptr) {
    return {column.name, std::get<std::span<const double>>(column.cells)[row]};
  }
  const std::int32_t code = text->codes[row];
  return code < 0 ? Field(column.name, std::nan(""))
                  : Field(column.name, text->texts[static_cast<std::size_t>(code)]);
}

}  // namespace hearsay::internal
