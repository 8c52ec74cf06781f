#include "data/readers/edge_list_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <unordered_map>

#include <fmt/format.h>

#include "data/cells/cell.h"
#include "data/limits.h"
#include "data/table/records.h"
#include "data/text/input_file.h"
#include "data/text/out_of_memory.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

std::optional<double> to_number(std::string_view cell) { return number_in({}, cell); }

char delimiter_of_edge(std::string_view line) {
  if (const std::size_t position = line.find_first_of(",;|"); position != std::string_view::npos) {
    return line[position];
  }
  const bool has_tabs_only = line.find('\t') != std::string_view::npos &&
                             !to_number(line.substr(0, line.find_first_of(" \t")));
  return has_tabs_only ? '\t' : ' ';
}

/// Splits the file into records, dropping comments, empty rows and the attributes that NetworkX
/// writes after an edge.
Records read_edge_records(InputFile& input) {
  std::vector<std::pair<std::string, std::size_t>> lines;
  while (const auto whole = input.read_text_line()) {
    std::string_view line = trim(*whole);
    line = line.substr(
        0, std::min({line.find(" #"), line.find(" %"), line.find("\t#"), line.find(" {")}));
    if (line.find_first_not_of(",;|\" \t") == std::string_view::npos || line.starts_with('#') ||
        line.starts_with('%') || line.starts_with("```")) {
      continue;
    }
    lines.emplace_back(line, input.line_number());
    if (lines.size() > 2 * limits::edges) {  // An edge may be listed in both directions.
      input.fail(fmt::format("the file is past the limit of {} edges", limits::edges));
    }
  }
  // The first line may be a title, so the last one shows the delimiter.
  Records records({lines.empty() ? ' ' : delimiter_of_edge(lines.back().first)});
  for (const auto& [line, number] : lines) {
    records.add_line(line, number);
  }
  if (const std::size_t line = records.quote_faults().unclosed_line; line > 0) {
    throw InputError(
        fmt::format("{}:{}: a quote is opened and not closed", input.path().string(), line));
  }
  return records;
}

class EdgeListReader {
 public:
  explicit EdgeListReader(InputFile& input) : input_(input), records_(read_edge_records(input)) {}

  EdgeList read() && {
    constexpr std::size_t max_title_lines = 100;
    std::size_t first = 0;
    while (first < max_title_lines && is_title_or_header(first)) {
      ++first;
    }
    if (records_.size() == first) {
      input_.fail("the file has no edges");
    }
    const std::size_t columns = records_.width_of(first);
    const bool has_header = first > 0 && records_.width_of(first - 1) == columns;
    const bool has_names = is_name(records_.cell(first, 0)) || is_name(records_.cell(first, 1));
    for (std::size_t record = first; record < records_.size(); ++record) {
      // More than three columns are accepted only under a header. Otherwise an adjacency list would
      // be misread as a list of edges.
      const std::size_t width = records_.width_of(record);
      if (width != columns || width < 2 || (width > 3 && !has_header)) {
        refuse(record,
               fmt::format(
                   "an edge is two nodes, and every line must have the same columns; this has {}",
                   counted(width, "column")));
      }
      if (records_.cell(record, 0).empty() || records_.cell(record, 1).empty()) {
        refuse(record, "an edge is two nodes, but one of these cells is empty");
      }
      const auto node = has_names ? &EdgeListReader::named_node : &EdgeListReader::numbered_node;
      const NodeId from = (this->*node)(record, 0);
      list_.edges.push_back({from, (this->*node)(record, 1)});
    }
    if (has_names && first == 1 && has_header) {
      list_.warnings.push_back(fmt::format(
          "line {} is treated as a header, because neither of its names appears in any edge",
          records_.line_of(0)));
    } else if (first > (has_header ? 1U : 0U)) {
      list_.warnings.push_back(fmt::format(
          "the lines above line {} are skipped as a title or header", records_.line_of(first)));
    }
    warn_of_names_among_numbers();
    if (columns > 2) {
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
  static bool is_name(std::string_view cell) {
    return !to_number(cell) && !CellRules().is_missing(cell);
  }

  /// In a connected graph with several edges, an end of the first edge appears in another edge. So
  /// a line of words is a title or a header if it has another width, or if its names do not return.
  [[nodiscard]] bool is_title_or_header(std::size_t top) const {
    if (top + 1 >= records_.size() || to_number(records_.cell(top, 0))) {
      return false;
    }
    const std::array names{records_.cell(top, 0), records_.cell(top, 1)};
    bool is_named_again = false;
    bool has_later_names = false;
    for (std::size_t record = top + 1; record < records_.size(); ++record) {
      for (const std::string_view node : {records_.cell(record, 0), records_.cell(record, 1)}) {
        is_named_again = is_named_again || (!node.empty() && std::ranges::count(names, node) > 0);
        has_later_names = has_later_names || is_name(node);
      }
    }
    // A title above numbered nodes may itself have a number, as in "Network 2".
    const bool is_narrower_or_wider =
        records_.width_of(top) != records_.width_of(records_.size() - 1);
    return !is_named_again || (is_narrower_or_wider && !has_later_names) || names[1].empty();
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

  /// A mistyped number would otherwise become one more node, and change the order of the rest.
  void warn_of_names_among_numbers() {
    const auto name = std::ranges::find_if(list_.names, is_name);
    if (name != list_.names.end() && !std::ranges::all_of(list_.names, is_name)) {
      list_.warnings.push_back(fmt::format(
          "{} is not a number, so every node is read as a name, though some are numbers",
          quote(*name)));
    }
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
  return while_reading(path, [&] {
    InputFile input(path);
    input.begin_text();
    return EdgeListReader(input).read();
  });
}

}  // namespace hearsay::internal
