#include "data/edge_list.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "data/input_error.h"
#include "data/input_file.h"
#include "data/limits.h"

namespace hearsay {
namespace {

/// Up to three: a third is enough to refuse the line.
std::vector<std::string_view> edge_fields(std::string_view line) {
  constexpr std::string_view separators = " \t,;\"";
  std::vector<std::string_view> fields;
  line = line.substr(0, line.find_first_of("#%"));
  for (std::size_t start = 0;
       fields.size() < 3 && (start = line.find_first_not_of(separators)) != std::string::npos;) {
    line.remove_prefix(start);
    fields.push_back(line.substr(0, line.find_first_of(separators)));
    line.remove_prefix(fields.back().size());
  }
  // NetworkX writes an edge's attributes after it, even when there are none.
  if (fields.size() == 3 && fields.back() == "{}") {
    fields.pop_back();
  }
  return fields;
}

bool is_column_name(std::string_view field) {
  return std::isalpha(static_cast<unsigned char>(field.front())) != 0;
}

[[noreturn]] void refuse_edge(const InputFile& input, std::string_view cause) {
  throw InputError(fmt::format("{}:{}: {}", input.path().string(), input.line_number(), cause));
}

/// NumPy writes whole numbers as 1.0e+00.
NodeId node_number(const InputFile& input, std::string_view field) {
  double number = 0;
  const auto result = std::from_chars(field.begin(), field.end(), number);
  if (result.ec != std::errc{} || result.ptr != field.end() || number < 0 ||
      number > limits::nodes || number != std::floor(number)) {
    refuse_edge(input, fmt::format("a node must be a whole number from 0 to {}, not {}",
                                   limits::nodes, quote(field)));
  }
  return static_cast<NodeId>(number);
}

void renumber_from_zero(EdgeList& list) {
  const auto has_zero = [](Edge edge) { return std::min(edge.from, edge.to) == 0; };
  list.first_number = std::ranges::any_of(list.edges, has_zero) ? 0 : 1;
  for (Edge& edge : list.edges) {
    edge = {edge.from - list.first_number, edge.to - list.first_number};
    list.nodes = std::max({list.nodes, edge.from + 1, edge.to + 1});
  }
}

}  // namespace

EdgeList read_edge_list(const std::filesystem::path& path) {
  InputFile input(path);
  input.begin_text();
  EdgeList list;
  bool may_be_header = true;
  while (const auto line = input.read_line()) {
    const auto fields = edge_fields(*line);
    if (fields.empty() ||
        (std::exchange(may_be_header, false) && std::ranges::all_of(fields, is_column_name))) {
      continue;
    }
    if (fields.size() != 2) {
      refuse_edge(input, "an edge is two node numbers and nothing else, not " + quote(*line));
    }
    if (list.edges.size() == 2 * limits::edges) {  // Each may be listed in both directions.
      refuse_edge(input, fmt::format("past the limit of {} edges", limits::edges));
    }
    list.edges.push_back({node_number(input, fields[0]), node_number(input, fields[1])});
  }
  if (list.edges.empty()) {
    input.fail("the file has no edges");
  }
  renumber_from_zero(list);
  if (list.nodes > limits::nodes) {
    input.fail(fmt::format("past the limit of {} nodes", limits::nodes));
  }
  return list;
}

}  // namespace hearsay
