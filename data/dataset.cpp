#include "data/dataset.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "data/parallel.h"

namespace hearsay::internal {
namespace {

template <class Value>
Rows select_rows(const DenseRows<Value>& rows, std::span<const RowIndex> chosen) {
  DenseRows<Value> selected{chosen.size(), rows.width, rows.unit, {}};
  selected.reserve(chosen.size() * rows.width);
  for (const RowIndex index : chosen) {
    const auto row = rows.row(index);
    selected.values.insert(selected.values.end(), row.begin(), row.end());
    if (!rows.precise.empty()) {
      const auto precise = std::span(rows.precise).subspan(index * rows.width, rows.width);
      selected.precise.insert(selected.precise.end(), precise.begin(), precise.end());
    }
  }
  return selected;
}

/// The chosen rows' entries in one of the arrays of `rows`. There are about `total` of them.
template <class Item>
std::vector<Item> select_entries(const SparseRows& rows, const std::vector<Item>& entries,
                                 std::span<const RowIndex> chosen, std::size_t total) {
  constexpr std::size_t rows_ahead = 16;
  std::vector<Item> selected;
  reserve_in_large_pages(selected, entries.empty() ? 0 : total);
  for (std::size_t at = 0; at < chosen.size() && !entries.empty(); ++at) {
    __builtin_prefetch(&rows.starts[chosen[std::min(at + 2 * rows_ahead, chosen.size() - 1)]]);
    const RowIndex upcoming = chosen[std::min(at + rows_ahead, chosen.size() - 1)];
    __builtin_prefetch(entries.data() + rows.starts[upcoming]);
    __builtin_prefetch(entries.data() + rows.starts[upcoming + 1]);
    selected.insert(selected.end(), entries.data() + rows.starts[chosen[at]],
                    entries.data() + rows.starts[chosen[at] + 1]);
  }
  return selected;
}

Rows select_rows(const SparseRows& rows, std::span<const RowIndex> chosen) {
  SparseRows selected{.first_index = rows.first_index};
  resize_in_large_pages(selected.starts, chosen.size() + 1);
  std::ranges::transform(chosen, selected.starts.begin() + 1, [&](RowIndex index) {
    return rows.starts[index + 1] - rows.starts[index];
  });
  std::partial_sum(selected.starts.begin(), selected.starts.end(), selected.starts.begin());
  const std::size_t total = selected.starts.back();
  selected.features = select_entries(rows, rows.features, chosen, total);
  selected.values = select_entries(rows, rows.values, chosen, total);
  selected.precise = select_entries(rows, rows.precise, chosen, total);
  selected.width = total > 0 ? std::size_t{std::ranges::max(selected.features)} + 1 : 0;
  return selected;
}

/// `numbers` has one for each row, or none.
std::vector<double> select_numbers(const std::vector<double>& numbers,
                                   std::span<const RowIndex> chosen) {
  std::vector<double> selected;
  if (!numbers.empty()) {
    resize_in_large_pages(selected, chosen.size());
    std::ranges::transform(chosen, selected.begin(), [&](RowIndex row) { return numbers[row]; });
  }
  return selected;
}

void append_rows(const Rows& more, SparseRows& rows) {
  const auto copy = [&](const auto& stored) {
    rows.width = std::max(rows.width, stored.width);
    for (std::size_t index = 0; index < stored.size(); ++index) {
      if (stored.precise.empty()) {
        stored.for_each(index, std::bind_front(&SparseRows::add, &rows));
      } else {
        stored.for_each_precisely(index, std::bind_front(&SparseRows::add_precisely, &rows));
      }
      rows.end_row();
    }
  };
  std::visit(copy, more);
}

bool keeps_all(std::span<const FeatureIndex> kept, std::size_t width) {
  return kept.size() == width && (kept.empty() || kept.back() + 1 == width);
}

template <class Value>
void renumber(DenseRows<Value>& rows, std::span<const FeatureIndex> kept) {
  if (keeps_all(kept, rows.width)) {
    return;
  }
  const auto keep_columns = [&]<class Number>(std::vector<Number>& all) {
    std::vector<Number> values;
    values.reserve(rows.count * kept.size());
    for (std::size_t index = 0; index < rows.count; ++index) {
      for (const FeatureIndex feature : kept) {
        values.push_back(feature < rows.width ? all[index * rows.width + feature] : Number{});
      }
    }
    all = std::move(values);
  };
  keep_columns(rows.values);
  if (!rows.precise.empty()) {
    keep_columns(rows.precise);
  }
  rows.width = kept.size();
}

/// Renumbers each stored feature to place(feature). It works in place, because the rows can take
/// most of a node's memory.
void move_features(SparseRows& rows, auto place) {
  std::size_t read = 0;
  std::size_t written = 0;
  for (std::size_t& row_end : rows.starts) {
    for (; read < row_end; ++read) {
      if (const FeatureIndex feature = place(rows.features[read]); feature != Recoding::dropped) {
        rows.features[written] = feature;
        if (!rows.precise.empty()) {
          rows.precise[written] = rows.precise[read];
        }
        rows.values[written++] = rows.values[read];
      }
    }
    row_end = written;
  }
  rows.features.resize(written);
  rows.values.resize(written);
  rows.precise.resize(std::min(rows.precise.size(), written));
}

void renumber(SparseRows& rows, std::span<const FeatureIndex> kept) {
  if (keeps_all(kept, rows.width)) {
    return;
  }
  std::vector<FeatureIndex> position(rows.width, Recoding::dropped);
  for (FeatureIndex at = 0; at < kept.size() && kept[at] < rows.width; ++at) {
    position[kept[at]] = at;
  }
  move_features(rows, [&](FeatureIndex feature) { return position[feature]; });
  rows.width = kept.size();
}

void recode(const Recoding& recoding, MissingValues missing, SparseRows& rows) {
  for (std::size_t at = 0; at < rows.values.size() && missing == MissingValues::filled; ++at) {
    if (std::isnan(rows.values[at])) {
      rows.set_precisely(at, recoding.fills[rows.features[at]]);
    }
  }
  move_features(rows, [&](FeatureIndex feature) { return recoding.features[feature]; });
}

void count_from_zero(SparseRows& rows) {
  move_features(rows, [](FeatureIndex feature) { return feature + 1; });
  rows.width += rows.width > 0 ? 1 : 0;
  rows.first_index = 0;
}

}  // namespace

void SparseRows::set_precisely(std::size_t at, double value) {
  values[at] = static_cast<float>(value);
  if (precise.empty() && values[at] != value && !std::isnan(value)) {
    reserve_in_large_pages(precise, values.capacity());
    precise.assign(values.begin(), values.end());
  }
  if (!precise.empty()) {
    precise[at] = value;
  }
}

void SparseRows::reserve(std::size_t total) {
  reserve_in_large_pages(features, total);
  reserve_in_large_pages(values, total);
}

void SparseRows::append(const SparseRows& other, std::size_t first, std::size_t end) {
  const std::size_t from = other.starts[first];
  const std::size_t to = other.starts[end];
  reserve(values.size() + to - from);
  for (std::size_t index = first; index < end; ++index) {
    starts.push_back(values.size() + other.starts[index + 1] - from);
  }
  if (!precise.empty() || !other.precise.empty()) {
    reserve_in_large_pages(precise, values.capacity());
    precise.insert(precise.end(), values.begin() + std::ssize(precise), values.end());
    if (other.precise.empty()) {
      precise.insert(precise.end(), other.values.data() + from, other.values.data() + to);
    } else {
      precise.insert(precise.end(), other.precise.data() + from, other.precise.data() + to);
    }
  }
  features.insert(features.end(), other.features.data() + from, other.features.data() + to);
  values.insert(values.end(), other.values.data() + from, other.values.data() + to);
}

std::size_t Dataset::size() const {
  return std::visit([](const auto& stored) { return stored.size(); }, rows);
}

std::size_t Dataset::width() const {
  return std::visit([](const auto& stored) { return stored.width; }, rows);
}

Dataset Dataset::select(std::span<const RowIndex> chosen) const {
  Dataset selected{.encoding = encoding};
  selected.rows = std::visit([&](const auto& stored) { return select_rows(stored, chosen); }, rows);
  if (!encoding->columns.empty()) {
    std::get<SparseRows>(selected.rows).width = width();
  }
  selected.labels = select_numbers(labels, chosen);
  selected.weights = select_numbers(weights, chosen);
  selected.offsets = select_numbers(offsets, chosen);
  return selected;
}

std::vector<Dataset> Dataset::divide(std::span<const std::vector<RowIndex>> parts) && {
  // The 64-bit values are half of a table's memory, so they go first, and are freed before the rest
  // are copied.
  std::vector<std::vector<double>> precise(parts.size());
  if (auto* sparse = std::get_if<SparseRows>(&rows); sparse != nullptr) {
    const std::vector<double> all = std::exchange(sparse->precise, {});
    for_each_in_parallel(all.empty() ? 0 : parts.size(), [&](std::size_t part) {
      precise[part] = select_entries(*sparse, all, parts[part], all.size() / parts.size() * 9 / 8);
    });
  }
  std::vector<Dataset> sets(parts.size());
  for_each_in_parallel(parts.size(), [&](std::size_t part) {
    sets[part] = select(parts[part]);
    if (!precise[part].empty()) {
      std::get<SparseRows>(sets[part].rows).precise = std::move(precise[part]);
    }
  });
  return sets;
}

void Dataset::append(const Dataset& other) {
  auto* images = std::get_if<ByteRows>(&rows);
  const auto* more_images = std::get_if<ByteRows>(&other.rows);
  if (size() == 0) {
    rows = other.rows;
    encoding = other.encoding;
  } else if (images != nullptr && more_images != nullptr && images->width == more_images->width) {
    images->values.insert(images->values.end(), more_images->values.begin(),
                          more_images->values.end());
    images->count += more_images->count;
  } else {
    if (!std::holds_alternative<SparseRows>(rows)) {
      const Rows dense = std::exchange(rows, SparseRows{});
      append_rows(dense, std::get<SparseRows>(rows));
    }
    append_rows(other.rows, std::get<SparseRows>(rows));
  }
  labels.insert(labels.end(), other.labels.begin(), other.labels.end());
  weights.insert(weights.end(), other.weights.begin(), other.weights.end());
  offsets.insert(offsets.end(), other.offsets.begin(), other.offsets.end());
  for (const Dataset& more : other.held_out) {
    held_out.resize(1);
    held_out.front().append(more);
  }
}

void keep_features(Rows& rows, std::span<const FeatureIndex> kept) {
  std::visit([&](auto& stored) { renumber(stored, kept); }, rows);
}

bool differs_from(FeatureIndex first_index, const SharedEncoding& encoding, const Dataset& data) {
  const auto* sparse = std::get_if<SparseRows>(&data.rows);
  if (sparse == nullptr || data.encoding->columns.empty()) {
    return sparse != nullptr && first_index < sparse->first_index;
  }
  return data.encoding != encoding ||
         std::ranges::any_of(sparse->values, [](float value) { return std::isnan(value); });
}

void conform(FeatureIndex first_index, const SharedEncoding& encoding, Dataset& data,
             MissingValues missing) {
  const Recoding recoding(*data.encoding, *encoding);
  if (differs_from(first_index, encoding, data)) {
    auto& rows = std::get<SparseRows>(data.rows);
    if (data.encoding->columns.empty()) {
      count_from_zero(rows);
    } else {
      recode(recoding, missing, rows);
      rows.width = encoding->columns.empty() ? rows.width : encoding->features();
    }
  }
  if (!recoding.labels.empty() && data.encoding != encoding) {
    for (double& label : data.labels) {
      label = label >= 0 ? recoding.labels[static_cast<std::size_t>(label)] : label;
    }
  }
  data.encoding = encoding;
  for (Dataset& held : data.held_out) {
    conform(first_index, encoding, held, missing);
  }
}

Rows subtract_from_features(const Rows& rows, std::span<const float> amounts) {
  std::vector<FeatureIndex> moved;
  for (FeatureIndex feature = 0; feature < amounts.size(); ++feature) {
    if (amounts[feature] != 0) {
      moved.push_back(feature);
    }
  }
  SparseRows result;
  result.width = amounts.size();
  std::vector<double> moved_values(amounts.size());
  const auto keep = [&](FeatureIndex feature, double value) {
    if (amounts[feature] != 0) {
      moved_values[feature] = value;
    } else if (value != 0) {
      result.add(feature, static_cast<float>(value));
    }
  };
  const auto copy_rows = [&](const auto& stored) {
    for (std::size_t index = 0; index < stored.size(); ++index) {
      stored.for_each_precisely(index, keep);
      for (const FeatureIndex feature : moved) {
        const double value = std::exchange(moved_values[feature], 0.0) - amounts[feature];
        result.add(feature, static_cast<float>(value));
      }
      result.end_row();
    }
  };
  std::visit(copy_rows, rows);
  return result;
}

void densify_if_smaller(Rows& rows) {
  const auto* sparse = std::get_if<SparseRows>(&rows);
  if (sparse == nullptr || sparse->size() * sparse->width > 2 * sparse->values.size()) {
    return;
  }
  FloatRows dense{sparse->size(), sparse->width, 1, {}};
  dense.reserve(dense.count * dense.width);
  dense.values.resize(dense.count * dense.width);
  dense.precise.resize(sparse->precise.empty() ? 0 : dense.values.size());
  for (std::size_t index = 0; index < dense.count; ++index) {
    sparse->for_each_precisely(index, [&](FeatureIndex feature, double value) {
      dense.values[index * dense.width + feature] = static_cast<float>(value);
      if (!dense.precise.empty()) {
        dense.precise[index * dense.width + feature] = value;
      }
    });
  }
  rows = std::move(dense);
}

}  // namespace hearsay::internal
