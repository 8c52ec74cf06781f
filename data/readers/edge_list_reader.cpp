#include "data/readers/edge_list_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <unordered_map>

#include <fmt/format.h>

#include "data/limits.h"
#include "data/table/cells.h"
#include "data/table/records.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

/// Splits the file into records, dropping comments and the attributes that NetworkX writes after an
/// edge.
Records read_edge_records(InputFile& input) {
  std::optional<Records> records;
  while (const auto whole = input.read_text_line()) {
    std::string_view line = trim(*whole);
    line = line.substr(
        0, std::min({line.find(" #"), line.find(" %"), line.find("\t#"), line.find(" {")}));
    if (line.empty() || line.starts_with('#') || line.starts_with('%')) {
      continue;
    }
    if (!records) {
      const std::size_t position = line.find_first_of(",;|");
      const bool has_tabs_only = line.find('\t') != std::string_view::npos &&
                                 !to_number(line.substr(0, line.find_first_of(" \t")));
      const char blank = has_tabs_only ? '\t' : ' ';
      records.emplace(position == std::string_view::npos ? blank : line[position]);
    }
    records->add_line(line, input.line_number());
    if (records->size() > 2 * limits::edges) {  // An edge may be listed in both directions.
      input.fail(fmt::format("the file is past the limit of {} edges", limits::edges));
    }
  }
  return records.value_or(Records(' '));
}

class EdgeListReader {
 public:
  explicit EdgeListReader(InputFile& input) : input_(input), records_(read_edge_records(input)) {}

  EdgeList read() && {
    const std::size_t first = has_header() ? 1 : 0;
    if (records_.size() == first) {
      input_.fail("the file has no edges");
    }
    const bool has_names = is_name(records_.cell(first, 0)) || is_name(records_.cell(first, 1));
    for (std::size_t record = first; record < records_.size(); ++record) {
      // More than three columns are accepted only under a header. Otherwise an adjacency list would
      // be misread as a list of edges.
      const std::size_t width = records_.width_of(record);
      if (width != records_.width_of(0) || (width > 3 && first == 0) ||
          records_.cell(record, 0).empty() || records_.cell(record, 1).empty()) {
        refuse(record,
               fmt::format(
                   "an edge is two nodes, and every line must have the same columns; this has {}",
                   counted(width, "column")));
      }
      const auto node = has_names ? &EdgeListReader::named_node : &EdgeListReader::numbered_node;
      const NodeId from = (this->*node)(record, 0);
      list_.edges.push_back({from, (this->*node)(record, 1)});
    }
    if (has_names && first > 0) {
      list_.warnings.push_back(fmt::format(
          "line {} is treated as a header, because neither of its names appears in any edge",
          records_.line_of(0)));
    }
    if (records_.width_of(0) > 2) {
      list_.warnings.emplace_back(
          "only the first two columns are read; to set edge weights, use network.weights");
    }
    renumber_from_zero();
    if (list_.nodes > limits::nodes) {
      input_.fail(fmt::format("{} nodes are past the limit of {}", list_.nodes, limits::nodes));
    }
    return std::move(list_);
  }

 private:
  static bool is_name(std::string_view cell) { return !to_number(cell) && !is_missing(cell); }

  /// In a connected graph with several edges, an end of the first edge appears in another edge. So
  /// if neither name on the first line appears again, that line is a header.
  [[nodiscard]] bool has_header() const {
    if (records_.size() < 2 || to_number(records_.cell(0, 0)) || to_number(records_.cell(0, 1))) {
      return false;
    }
    const std::array first{records_.cell(0, 0), records_.cell(0, 1)};
    for (std::size_t record = 1; record < records_.size(); ++record) {
      if (std::ranges::count(first, records_.cell(record, 0)) +
              std::ranges::count(first, records_.cell(record, 1)) >
          0) {
        return false;
      }
    }
    return true;
  }

  /// Parses the id as a real number, because NumPy writes integers as 1.0e+00.
  NodeId numbered_node(std::size_t record, std::size_t column) {
    const double number = to_number(records_.cell(record, column)).value_or(-1);
    if (number < 0 || number > limits::nodes || number != std::floor(number)) {
      refuse(record, fmt::format("a node must be a whole number from 0 to {}, not {}",
                                 limits::nodes, quote(records_.cell(record, column))));
    }
    return static_cast<NodeId>(number);
  }

  NodeId named_node(std::size_t record, std::size_t column) {
    const auto [entry, is_new] =
        numbers_.try_emplace(records_.cell(record, column), static_cast<NodeId>(numbers_.size()));
    if (is_new) {
      list_.names.emplace_back(entry->first);
    }
    return entry->second;
  }

  void renumber_from_zero() {
    const auto has_zero = [](Edge edge) { return std::min(edge.from, edge.to) == 0; };
    list_.first_number = std::ranges::any_of(list_.edges, has_zero) ? 0 : 1;
    for (Edge& edge : list_.edges) {
      edge = {edge.from - list_.first_number, edge.to - list_.first_number};
      list_.nodes = std::max({list_.nodes, edge.from + 1, edge.to + 1});
    }
  }

  [[noreturn]] void refuse(std::size_t record, std::string_view cause) const {
    throw InputError(
        fmt::format("{}:{}: {}", input_.path().string(), records_.line_of(record), cause));
  }

  InputFile& input_;
  Records records_;
  std::unordered_map<std::string_view, NodeId> numbers_;
  EdgeList list_;
};

}  // namespace

EdgeList read_edge_list(const std::filesystem::path& path) {
  InputFile input(path);
  input.begin_text();
  return EdgeListReader(input).read();
}

}  // namespace hearsay::internal
