#include "runtime/job/job.h"

#include <type_traits>

#include <fmt/format.h>

#include "actors/learner/learner.h"
#include "data/input_error.h"
#include "data/input_file.h"
#include "data/limits.h"
#include "runtime/job/keys.h"
#include "runtime/job/names.h"
#include "runtime/job/toml_values.h"

namespace hearsay {
namespace {

constexpr std::size_t largest_job_file_bytes = std::size_t{1} << 20U;

template <class T>
concept Enumeration = std::is_enum_v<T>;

void read(const Value& value, bool& field) { field = value.as_flag(); }
void read(const Value& value, std::filesystem::path& field) { field = value.as_path(); }
void read(const Value& value, double& field, Range range) { field = value.as_number(range); }

template <std::unsigned_integral Count>
void read(const Value& value, Count& field, Range range) {
  field = static_cast<Count>(value.as_count(range));
}

template <Enumeration Enum>
void read(const Value& value, Enum& field) {
  field = static_cast<Enum>(value.as_choice(names_of(field)));
}

void read(const Value& value, std::string& field, AlgorithmName /*rule*/) {
  const auto names = algorithm_names();
  field = names[value.as_choice(names)];
}

void read(const Value& value, std::size_t& field, BatchSize /*rule*/) {
  field = value.text == "full" ? full_batch : value.as_count({1, limits::rows}, ", or \"full\"");
}

template <class T>
void read(const Value& value, std::optional<T>& field, auto rule) {
  read(value, field.emplace(), rule);
}

void assign(Job& job, const Value& value) {
  std::vector<std::string_view> keys;
  bool known = false;
  for_each_key(job, [&](std::string_view key, auto& field, auto... rule) {
    keys.push_back(key);
    if (key == value.key) {
      read(value, field, rule...);
      known = true;
    }
  });
  if (!known) {
    throw InputError(fmt::format("{}: unknown key {}; the nearest known key is '{}'", value.where,
                                 quote(value.key), nearest(value.key, keys)));
  }
}

/// The field as a TOML value; empty if it is not set.
template <class T, class... Rule>
std::string write(const T& field, Rule... rule) {
  if constexpr (requires { field.has_value(); }) {
    return field ? write(*field, rule...) : "";
  } else if constexpr (Enumeration<T>) {
    return toml_string(name_of(field));
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    return field.empty() ? "" : toml_string(std::string(field));
  } else if constexpr ((std::same_as<Rule, BatchSize> || ...)) {
    return field == full_batch ? toml_string("full") : fmt::to_string(field);
  } else {
    return fmt::to_string(field);
  }
}

void check_whole(const Job& job) {
  if (job.data.train.empty()) {
    throw InputError("no training data: give --data FILE, or set data.train in a job file");
  }
  if (!job.algorithm.step && (job.algorithm.smoothness > 0 || job.algorithm.step_offset > 0)) {
    throw InputError("algorithm.smoothness and algorithm.step_offset need algorithm.step as well");
  }
}

Job parse(std::string_view text, const std::filesystem::path& file) {
  Job job;
  for (const Value& value : parse_values(text, file)) {
    assign(job, value);
  }
  return job;
}

Job read_job_file(const std::filesystem::path& file) {
  try {
    return parse(read_text(file, largest_job_file_bytes), file);
  } catch (const InputError& error) {
    const char* hint = file.extension() == ".toml" ? "" : " (a data file goes after --data)";
    throw InputError(error.what() + std::string(hint));
  }
}

}  // namespace

Job load_job(const std::optional<std::filesystem::path>& file,
             const std::vector<Setting>& settings) {
  Job job = file ? read_job_file(*file) : Job{};
  for (const Setting& setting : settings) {
    assign(job, parse_value(setting.key, setting.value, setting.source));
  }
  check_whole(job);
  return job;
}

Job from_toml(std::string_view text) { return parse(text, "job"); }

std::string to_toml(const Job& job) {
  std::string text;
  std::string_view open_table;
  for_each_key(job, [&](std::string_view key, const auto& field, auto... rule) {
    const std::string value = write(field, rule...);
    const std::size_t dot = key.find('.');
    if (value.empty()) {
      return;
    }
    if (dot != std::string_view::npos && key.substr(0, dot) != open_table) {
      open_table = key.substr(0, dot);
      text += fmt::format("\n[{}]\n", open_table);
    }
    text += fmt::format("{} = {}\n", key.substr(dot + 1), value);
  });
  return text;
}

NodeSetup setup_of(const Job& job, NodeId id) {
  const Graph graph = make_graph(job.network.topology, job.network.nodes, job.seed);
  return {id,       job.network.nodes, graph.neighbours(id), spanning_tree(graph)[id],
          job.seed, job.model,         job.algorithm,        job.stop};
}

}  // namespace hearsay
