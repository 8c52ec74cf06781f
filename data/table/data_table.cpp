#include "data/table/data_table.h"

#include <algorithm>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"

namespace hearsay::internal {

DataTable::DataTable(std::filesystem::path path, Records records, Layout layout, CellRules rules)
    : parts_{{std::move(path)}},
      records_(std::move(records)),
      layout_(std::move(layout)),
      rules_(std::move(rules)) {}

void DataTable::append(const DataTable& part) {
  if (size() + part.size() > limits::rows) {
    part.fail(fmt::format("the parts have more rows than the limit of {}", limits::rows));
  }
  const std::vector<std::size_t> columns = columns_in(part);
  parts_.push_back({part.parts_.front().path, records_.size()});
  std::vector<std::string_view> cells(columns.size());
  for (const std::size_t record : part.layout_.rows) {
    std::ranges::transform(columns, cells.begin(),
                           [&](std::size_t column) { return part.records_.cell(record, column); });
    layout_.rows.push_back(records_.add_record(cells, part.records_.line_of(record)));
  }
}

/// For each of this table's columns, its position in `part`.
std::vector<std::size_t> DataTable::columns_in(const DataTable& part) const {
  std::vector<std::size_t> columns(names().size());
  std::iota(columns.begin(), columns.end(), 0);
  // A last column that is empty throughout a part is not among its names.
  bool fits = part.names().size() == columns.size() ||
              (!part.has_header() && part.names().size() < columns.size() &&
               part.records_.usual_width().width == columns.size());
  if (fits && part.has_header()) {
    std::map<std::string, std::size_t> positions;
    for (const std::size_t column : columns) {
      positions[rules_.name_key(part.names()[column])] = column;
    }
    for (std::size_t& column : columns) {
      const auto found = positions.find(rules_.name_key(names()[column]));
      fits = fits && found != positions.end();
      column = fits ? found->second : 0;
    }
  }
  if (!fits) {
    const auto columns_of = [](const DataTable& table) {
      return table.has_header() ? "the columns " + quote_some(table.names())
                                : counted(table.names().size(), "column");
    };
    part.fail(fmt::format("this part has {}, but {} has {}; a glob can leave a file out",
                          columns_of(part), parts_.front().path.string(), columns_of(*this)));
  }
  return columns;
}

const std::filesystem::path& DataTable::path_of(std::size_t row) const {
  return std::prev(std::ranges::upper_bound(parts_, layout_.rows[row], {}, &Part::first_record))
      ->path;
}

std::string DataTable::describe(std::size_t row, std::size_t column) const {
  return fmt::format("{} on line {}{}", quote(cell(row, column)),
                     records_.line_of(layout_.rows[row]),
                     parts_.size() > 1 ? " of " + path_of(row).filename().string() : "");
}

void DataTable::fail(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: column {}: {}", path_of(row).string(),
                               records_.line_of(layout_.rows[row]), quote(names()[column]), cause));
}

}  // namespace hearsay::internal
