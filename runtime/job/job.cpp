#include "runtime/job/job.h"

#include <map>
#include <set>

#include <fmt/format.h>
#include <xxhash.h>

#include "data/readers/edge_list_reader.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "hearsay/objective.h"
#include "net/codec.h"
#include "runtime/job/fields.h"
#include "runtime/job/given_schema.h"
#include "runtime/job/rules.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t largest_job_file_bytes = std::size_t{1} << 20U;

void assign(JobConfig& job, const Value& value) {
  std::vector<std::string_view> keys;
  bool known = false;
  for_each_key(job, [&](std::string_view key, auto& field, auto... rule) {
    keys.push_back(key);
    if (key == value.key) {
      fields::read(value, field, rule...);
      known = true;
    }
  });
  if (!known) {
    throw InputError(fmt::format("{}: unknown key {}; the nearest known key is '{}'", value.where,
                                 quote(value.key), nearest(value.key, keys)));
  }
}

/// A job as it is put together, and the keys that were given for it.
struct Draft {
  JobConfig job;
  std::set<std::string> given;

  void set(const Value& value) {
    assign(job, value);
    given.insert(value.key);
  }

  /// A flag replaces the file's other way of saying the same thing.
  void override_with(const Value& value) {
    set(value);
    if (value.key == "data.train") {
      job.data.problem.source.reset();
    } else if (value.key == "data.source") {
      job.data.train.clear();
    } else if (value.key == "network.topology") {
      job.network.edges.clear();
    } else if (value.key == "network.edges") {
      given.erase("network.topology");
    }
  }
};

void read_job_file(const std::filesystem::path& file, Draft& draft) {
  try {
    for (const Value& value : parse_values(read_text(file, largest_job_file_bytes), file)) {
      draft.set(value);
    }
  } catch (const InputError& error) {
    const char* hint = file.extension() == ".toml" ? "" : " (a data file goes after --data)";
    throw InputError(error.what() + std::string(hint));
  }
  for (const auto& [one, other] :
       {std::pair("data.train", "data.source"), std::pair("network.topology", "network.edges")}) {
    if (draft.given.contains(one) && draft.given.contains(other)) {
      throw InputError(
          fmt::format("{}: {} takes the place of {}; give one of them", file.string(), other, one));
    }
  }
}

/// Fills in the defaults that depend on other keys.
JobConfig complete(Draft draft) {
  NetworkOptions& network = draft.job.network;
  if (!draft.given.contains("network.nodes") && !network.hosts.empty()) {
    network.nodes = static_cast<NodeId>(std::min<std::size_t>(network.hosts.size(), limits::nodes));
  }
  const bool has_count = draft.given.contains("network.nodes") || !network.hosts.empty();
  const Table* matrix = std::get_if<Table>(&network.weights);
  if (!network.edges.empty()) {
    network.edge_list = read_edge_list(network.edges);
    network.nodes = has_count ? network.nodes : network.edge_list->nodes;
  } else if (matrix != nullptr) {
    network.nodes = has_count ? network.nodes : static_cast<NodeId>(matrix->size());
    if (!draft.given.contains("network.topology")) {
      network.edge_list = EdgeList{graph_of(*matrix, network.nodes).edges(), network.nodes};
    }
  }
  if (draft.job.data.problem.source == Source::robust_regression &&
      !draft.given.contains("model.loss") && !draft.job.model.custom) {
    draft.job.model.loss = Loss::absolute;
  }
  return std::move(draft.job);
}

/// Those whose values are not the defaults.
std::vector<FingerprintEntry> keys_that_are_set(const JobConfig& job) {
  const JobConfig plain;
  std::map<std::string_view, std::string> defaults;
  for_each_key(plain, [&](std::string_view key, const auto& field, auto... rule) {
    defaults[key] = fields::write(field, rule...);
  });
  std::vector<FingerprintEntry> keys;
  for_each_key(job, [&](std::string_view key, const auto& field, auto... rule) {
    if (std::string value = fields::write(field, rule...); value != defaults[key]) {
      keys.push_back({std::string(key), std::move(value)});
    }
  });
  return keys;
}

}  // namespace

JobConfig load_job(const std::optional<std::filesystem::path>& file,
                   const std::vector<Setting>& settings, JobConfig defaults) {
  Draft draft{std::move(defaults)};
  if (file) {
    read_job_file(*file, draft);
  }
  for (const Setting& setting : settings) {
    draft.override_with(parse_value(setting.key, setting.value, setting.source));
  }
  JobConfig job = complete(std::move(draft));
  check_pairings(job);
  if (!job.data.schema.empty()) {
    job.data.given_schema = std::make_shared<const Schema>(read_schema_for(job));
  }
  return job;
}

JobConfig from_toml(std::string_view text) {
  JobConfig job;
  for (const Value& value : parse_values(text, "job")) {
    assign(job, value);
  }
  return job;
}

std::string to_toml(const JobConfig& job) {
  std::string text;
  std::string_view open_table;
  for_each_key(job, [&](std::string_view key, const auto& field, auto... rule) {
    const std::string value = fields::write(field, rule...);
    const std::size_t dot = key.find('.');
    if (value.empty() || why_idle(job, key)) {
      return;
    }
    if (key == "fault") {
      text += value;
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

std::vector<FingerprintEntry> fingerprint_of(const JobConfig& job) {
  constexpr std::string_view incidental =
      "data.train data.test data.format data.header data.first_index data.schema data.rate "
      "network.edges network.pinned "
      "network.timeout_seconds network.hosts network.key_file network.insecure network.listen "
      "network.ssh network.wait_seconds fault";
  std::vector<FingerprintEntry> fingerprint = keys_that_are_set(job);
  std::erase_if(fingerprint, [&](const FingerprintEntry& fact) {
    const std::string_view table = std::string_view(fact.name).substr(0, fact.name.find('.'));
    return is_among(table, "stop checkpoint simulate report") || is_among(fact.name, incidental) ||
           why_idle(job, fact.name);
  });
  if (const auto& custom = job.model.custom) {
    fingerprint.push_back({"the objective's dimension", std::to_string(custom->dimension)});
  }
  if (const auto& list = job.network.edge_list) {
    fingerprint.push_back(
        {"network.edges",
         fmt::format("{} edges ({:016x})", list->edges.size(),
                     XXH3_64bits(list->edges.data(), list->edges.size() * sizeof(Edge)))});
  }
  return fingerprint;
}

std::vector<FingerprintEntry> run_fingerprint_of(const JobConfig& job) {
  std::vector<FingerprintEntry> fingerprint = fingerprint_of(job);
  for (FingerprintEntry& key : keys_that_are_set(job)) {
    if (key.name.starts_with("stop.") ||
        is_among(key.name, "network.timeout_seconds network.pinned")) {
      fingerprint.push_back(std::move(key));
    }
  }
  if (const auto& schema = job.data.given_schema) {
    const net::Bytes bytes = net::encode(*schema);
    fingerprint.push_back(
        {"data.schema", fmt::format("{} rows of {} features ({:016x})", schema->rows, schema->width,
                                    XXH3_64bits(bytes.data(), bytes.size()))});
  }
  // They must fit in a handshake.
  constexpr std::size_t longest_value = 80;
  for (FingerprintEntry& fact : fingerprint) {
    if (fact.value.size() > longest_value) {
      fact.value =
          fmt::format("a long list ({:016x})", XXH3_64bits(fact.value.data(), fact.value.size()));
    }
  }
  return fingerprint;
}

std::vector<std::string> idle_key_warnings(const JobConfig& job) {
  std::vector<std::string> warnings;
  if (const auto& list = job.network.edge_list) {
    for (const std::string& warning : list->warnings) {
      warnings.push_back(fmt::format("{}: {}", job.network.edges.string(), warning));
    }
  }
  for (const FingerprintEntry& key : keys_that_are_set(job)) {
    if (const auto why = why_idle(job, key.name)) {
      warnings.push_back(fmt::format("{} has no effect {}", key.name, *why));
    }
  }
  return warnings;
}

}  // namespace hearsay::internal
