#include "runtime/job/fault_keys.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/job/fields.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_faults = 1000;
constexpr std::string_view fault_prefix = "fault.";

using NodeList = std::vector<NodeId>;

/// Calls visit(name, field, rule...) for each key that a fault of this kind has.
void for_each_fault_key(auto& fault, auto visit) {
  const FaultKind kind = fault.kind;
  visit("kind", fault.kind);
  if (kind == FaultKind::drop || kind == FaultKind::duplicate) {
    visit("probability", fault.probability, Range{0, 1});
  } else if (kind == FaultKind::delay) {
    visit("ms", fault.ms, Range{0, 1e6});
    visit("jitter_ms", fault.jitter_ms, Range{0, 1e6});
  } else if (kind == FaultKind::bandwidth) {
    visit("mbit", fault.mbit, Range{1e-3, 1e9});
  } else if (kind == FaultKind::partition) {
    visit("groups", fault.groups);
  } else if (kind == FaultKind::slow) {
    visit("factor", fault.factor, Range{1, 1000});
  }
  visit("nodes", fault.nodes);
  if (fault.affects_frames()) {
    visit("links", fault.links);
    visit("one_way", fault.one_way);
  }
  visit("from", fault.from, Range{0, 1e9});
  if (!fault.changes_membership()) {
    visit("until", fault.until, Range{0, 1e9});
  }
}

/// A fault of this kind must set at least one of these keys.
std::vector<std::string_view> keys_needed_by(FaultKind kind) {
  const std::vector<std::vector<std::string_view>> by_kind{{"probability"},
                                                           {"probability"},
                                                           {"ms", "jitter_ms"},
                                                           {"mbit"},
                                                           {"groups", "nodes", "links"},
                                                           {"factor"},
                                                           {"kind"},
                                                           {"kind"},
                                                           {"nodes"},
                                                           {"nodes"}};
  return by_kind.at(static_cast<std::size_t>(kind));
}

NodeList to_nodes(const Value& value, const std::vector<double>& numbers, const char* expected) {
  NodeList nodes;
  for (const double number : numbers) {
    if (number < 0 || number >= limits::nodes || number != std::floor(number)) {
      throw InputError(
          fmt::format("{}: {} has {:g}, which is not a node id", value.where, value.key, number));
    }
    nodes.push_back(static_cast<NodeId>(number));
  }
  if (nodes.empty()) {
    value.refuse(expected);
  }
  return nodes;
}

void read_field(const Value& value, NodeList& nodes) {
  nodes = to_nodes(value, value.numbers, "a list of nodes, such as [0, 3]");
  std::ranges::sort(nodes);
}

void read_field(const Value& value, std::vector<Edge>& links) {
  constexpr const char* expected = "a list of pairs of different nodes, such as [[0, 1], [2, 5]]";
  for (const std::vector<double>& row : value.rows) {
    const NodeList ends = to_nodes(value, row, expected);
    if (ends.size() != 2 || ends[0] == ends[1]) {
      value.refuse(expected);
    }
    links.push_back({ends[0], ends[1]});
  }
  if (links.empty()) {
    value.refuse(expected);
  }
}

void read_field(const Value& value, std::vector<NodeList>& groups) {
  constexpr const char* expected = "lists of nodes, such as [[0, 1], [2, 3]]";
  NodeList all;
  for (const std::vector<double>& row : value.rows) {
    std::ranges::sort(groups.emplace_back(to_nodes(value, row, expected)));
    all.insert(all.end(), groups.back().begin(), groups.back().end());
  }
  std::ranges::sort(all);
  if (const auto twice = std::ranges::adjacent_find(all); twice != all.end()) {
    throw InputError(fmt::format("{}: {} has node {} twice", value.where, value.key, *twice));
  }
  if (groups.empty()) {
    value.refuse(expected);
  }
}

void read_field(const Value& value, auto& field, auto... rule) {
  fields::read(value, field, rule...);
}

std::string write_field(const NodeList& nodes) {
  return nodes.empty() ? "" : fmt::format("[{}]", fmt::join(nodes, ", "));
}

std::string write_field(const std::vector<NodeList>& lists) {
  std::vector<std::string> written;
  written.reserve(lists.size());
  for (const NodeList& nodes : lists) {
    written.push_back(write_field(nodes));
  }
  return lists.empty() ? "" : fmt::format("[{}]", fmt::join(written, ", "));
}

std::string write_field(const std::vector<Edge>& links) {
  std::vector<NodeList> pairs;
  pairs.reserve(links.size());
  for (const Edge link : links) {
    pairs.push_back({link.from, link.to});
  }
  return write_field(pairs);
}

std::string write_field(bool flag) { return flag ? "true" : ""; }

std::string write_field(const auto& field) { return fields::write(field); }

void assign(Fault& fault, const Value& value) {
  const std::string_view name = std::string_view(value.key).substr(fault_prefix.size());
  std::vector<std::string_view> keys;
  for_each_fault_key(fault, [&](std::string_view key, auto& field, auto... rule) {
    keys.push_back(key);
    if (key == name) {
      read_field(value, field, rule...);
    }
  });
  if (std::ranges::find(keys, name) == keys.end()) {
    throw InputError(fmt::format("{}: a {} fault has no key {}; its nearest key is '{}'",
                                 value.where, name_of(fault.kind), quote(name),
                                 nearest(name, keys)));
  }
}

Fault read_fault(const Value& table) {
  const auto find = [&](std::string_view name) {
    return std::ranges::find(table.members, fmt::format("{}{}", fault_prefix, name), &Value::key);
  };
  const auto has = [&](std::string_view name) { return find(name) != table.members.end(); };
  const auto refuse = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}", table.where, cause));
  };
  if (!has("kind")) {
    refuse(fmt::format("a fault needs a kind: one of {}", fmt::join(names_of(FaultKind{}), ", ")));
  }
  Fault fault;
  fields::read(*find("kind"), fault.kind);
  for (const Value& value : table.members) {
    assign(fault, value);
  }
  if (const auto needed = keys_needed_by(fault.kind); std::ranges::none_of(needed, has)) {
    refuse(fmt::format("a {} fault needs {}", name_of(fault.kind), fmt::join(needed, " or ")));
  }
  if (has("nodes") && has("links")) {
    refuse("a fault takes nodes or links, not both");
  }
  if (fault.one_way && !has("links") && !has("groups")) {
    refuse("one_way needs links or groups, to give the direction");
  }
  if (fault.until && *fault.until <= fault.from) {
    refuse(fmt::format("a fault's until ({:g}) must be after its from ({:g})", *fault.until,
                       fault.from));
  }
  return fault;
}

}  // namespace

FaultPlan read_faults(const Value& list) {
  if (!list.is_list || !list.rows.empty() || !list.numbers.empty()) {
    list.refuse("a list of tables, each headed [[fault]]");
  }
  if (list.items.size() > max_faults) {
    throw InputError(fmt::format("{}: {} faults are past the limit of {}", list.where,
                                 list.items.size(), max_faults));
  }
  FaultPlan plan;
  for (const Value& table : list.items) {
    plan.push_back(read_fault(table));
  }
  return plan;
}

std::string write_faults(const FaultPlan& plan) {
  std::string text;
  for (const Fault& fault : plan) {
    text += "\n[[fault]]\n";
    for_each_fault_key(fault, [&](std::string_view key, const auto& field, auto... /*rule*/) {
      if (const std::string value = write_field(field); !value.empty()) {
        text += fmt::format("{} = {}\n", key, value);
      }
    });
  }
  return text;
}

void check_faults(const FaultPlan& plan, NodeId nodes) {
  for (std::size_t number = 1; const Fault& fault : plan) {
    NodeId highest = fault.nodes.empty() ? 0 : fault.nodes.back();
    for (const NodeList& group : fault.groups) {
      highest = std::max(highest, group.back());
    }
    for (const Edge link : fault.links) {
      highest = std::max({highest, link.from, link.to});
    }
    if (highest >= nodes) {
      throw InputError(fmt::format("fault {} ({}) names node {}, but the job's nodes are 0 to {}",
                                   number, name_of(fault.kind), highest, nodes - 1));
    }
    ++number;
  }
}

}  // namespace hearsay::internal
