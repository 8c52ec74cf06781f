#include "runtime/job/job.h"

#include <array>
#include <functional>
#include <set>

#include <fmt/format.h>
#include <xxhash.h>

#include "actors/learner/registry.h"
#include "algorithms/invariant.h"
#include "data/readers/edge_list_reader.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "hearsay/objective.h"
#include "net/codec.h"
#include "runtime/job/fields.h"
#include "runtime/job/given_schema.h"
#include "runtime/job/initial_model.h"
#include "runtime/job/own_keys.h"
#include "runtime/job/rules.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t max_job_file_bytes = std::size_t{1} << 20U;

/// One key of a job.
struct WrittenKey {
  JobKey key;
  std::string value;  ///< As TOML. Empty if the key is not set.
};

/// Every key, in the order of the table.
std::vector<WrittenKey> written_keys(const JobConfig& job) {
  std::vector<WrittenKey> keys;
  for_each_key(job, [&](const JobKey& key, const auto& field, auto... rule) {
    keys.push_back({key, fields::write(field, rule...)});
  });
  return keys;
}

const std::vector<WrittenKey>& default_keys() {
  static const std::vector<WrittenKey> keys = written_keys(JobConfig{});
  return keys;
}

std::vector<WrittenKey> non_default_keys(const JobConfig& job) {
  std::vector<WrittenKey> keys;
  for (std::size_t index = 0; WrittenKey & written : written_keys(job)) {
    if (written.value != default_keys()[index++].value) {
      keys.push_back(std::move(written));
    }
  }
  for (const methods::Key& key : own_keys_of(job.algorithm)) {
    if (const methods::KeyValue& value = job.algorithm.own.at(key.name); value != key.value) {
      keys.push_back({{key.name}, toml_of(value)});
    }
  }
  return keys;
}

/// Finds a key by its name or its alias. Returns null if there is none.
const JobKey* find_job_key(std::string_view name) {
  for (const WrittenKey& written : default_keys()) {
    if (name == written.key.name || name == written.key.stored_name()) {
      return &written.key;
    }
  }
  return nullptr;
}

/// For a misspelled alias, it suggests the key's current name.
std::string_view nearest_job_key(const JobConfig& job, std::string_view unknown) {
  std::vector<std::string_view> names;
  for (const WrittenKey& written : default_keys()) {
    names.insert(names.end(), {written.key.name, written.key.stored_name()});
  }
  for (const methods::Key& key : own_keys_of(job.algorithm)) {
    names.emplace_back(key.name);
  }
  const std::string_view name = nearest(unknown, names);
  const JobKey* built_in = find_job_key(name);
  return built_in != nullptr ? built_in->name : name;
}

idle::Reason idle_reason(const JobConfig& job, const JobKey& key) {
  return key.why_idle != nullptr ? key.why_idle(job, key.name) : std::nullopt;
}

void assign(JobConfig& job, const Value& value) {
  if (assign_own_key(value, job.algorithm)) {
    return;
  }
  const JobKey* wanted = find_job_key(value.key);
  if (wanted == nullptr) {
    throw InputError(fmt::format("{}: unknown key {}; the nearest known key is '{}'", value.where,
                                 quote(value.key), nearest_job_key(job, value.key)));
  }
  for_each_key(job, [&](const JobKey& key, auto& field, auto... rule) {
    if (key.name == wanted->name) {
      fields::read(value, field, rule...);
    }
  });
}

/// A job that is still being loaded, and the keys that the user has given so far.
struct Draft {
  JobConfig job;
  std::set<std::string, std::less<>> given;
  std::set<std::string> overridden{};  ///< The keys that a setting has given.

  void set(const Value& value) {
    assign(job, value);
    given.insert(value.key);
  }

  /// Like set(), but also clears the key that the job file may have used as the alternative.
  void override_with(const Value& value) {
    const DataOptions before = job.data;
    set(value);
    warn_if_undone(value, before);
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

  /// Warns if a setting drops a file or a column that the user may still expect to be in effect.
  void warn_if_undone(const Value& value, const DataOptions& before) {
    const bool is_repeated = !overridden.insert(value.key).second;
    const auto warn = [&](const std::string& undone) {
      job.warnings.push_back(fmt::format("{} replaces the earlier value of {}, so {}", value.where,
                                         value.key, undone));
    };
    if (value.key == "data.train" && is_repeated && before.train != job.data.train) {
      warn(before.train.string() +
           " is not used; to read several files, give a folder or a quoted glob");
    } else if (value.key == "data.test" && is_repeated && before.test != job.data.test) {
      warn(before.test.string() + " is not used");
    } else if (value.key == "data.label" && is_repeated &&
               before.table.label != job.data.table.label) {
      warn(quote(before.table.label) + " is not the label");
    }
    for (const auto list :
         {&TableOptions::ignore, &TableOptions::categories, &TableOptions::numbers,
          &TableOptions::dates, &TableOptions::words, &TableOptions::exact}) {
      std::vector<std::string> dropped = before.table.*list;
      std::erase_if(dropped, [&](const std::string& column) {
        return std::ranges::count(job.data.table.*list, column) > 0;
      });
      if (!dropped.empty()) {
        warn("it no longer lists " + quote_some(dropped));
      }
    }
  }
};

void read_job_file(const std::filesystem::path& file, Draft& draft) {
  try {
    for (const Value& value : parse_values(read_text(file, max_job_file_bytes), file)) {
      draft.set(value);
    }
  } catch (const InputError& error) {
    const char* hint =
        file.extension() == ".toml" ? "" : " (a data file goes after --data, and a glob in quotes)";
    throw InputError(error.what() + std::string(hint));
  }
  const auto refuse_both = [&](std::string_view one, std::string_view other) {
    if (draft.given.contains(one) && draft.given.contains(other)) {
      throw InputError(
          fmt::format("{}: {} takes the place of {}; give one of them", file.string(), other, one));
    }
  };
  refuse_both("data.train", "data.source");
  refuse_both("network.topology", "network.edges");
  for (const WrittenKey& written : default_keys()) {
    if (!written.key.alias.empty()) {
      refuse_both(written.key.alias, written.key.name);
    }
  }
}

/// A key that ends in "+" adds to a list of columns.
Value value_of(const Setting& setting) {
  const bool adds = setting.key.ends_with('+');
  Value value =
      parse_value(std::string(trim(setting.key.substr(0, setting.key.size() - (adds ? 1 : 0)))),
                  setting.value, setting.source);
  constexpr std::array lists{"data.ignore", "data.categories", "data.numbers", "data.dates",
                             "data.words",  "data.exact",      "network.join"};
  if (adds && std::ranges::count(lists, value.key) == 0) {
    throw InputError(fmt::format("{}: += adds to a list of columns, and {} is not one",
                                 setting.source, quote(value.key)));
  }
  value.adds = adds;
  return value;
}

/// Fills in the defaults that depend on other keys.
JobConfig complete(Draft draft) {
  NetworkOptions& network = draft.job.network;
  if (!draft.given.contains("network.nodes") && !network.hosts.empty()) {
    network.nodes = static_cast<NodeId>(std::min<std::size_t>(network.hosts.size(), limits::nodes));
  }
  const bool has_count = draft.given.contains("network.nodes") || !network.hosts.empty();
  network.has_count = has_count;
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
  draft.job.is_loss_open = !draft.given.contains("model.loss") && !draft.job.data.train.empty() &&
                           !draft.job.model.custom && !draft.job.algorithm.is_serving &&
                           !draft.job.model.is_balanced();
  return std::move(draft.job);
}

/// Covers what gives each weight and class its meaning.
std::string digest_of_names(const Encoding& encoding) {
  std::vector<std::vector<std::string>> names{encoding.class_names};
  for (const Column& column : encoding.columns) {
    if (column.features() > 0) {
      names.push_back({column.name, std::to_string(column.features())});
      names.push_back(column.categories);
    }
  }
  const net::Bytes bytes = net::encode(names);
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

}  // namespace

JobConfig load_job(const std::optional<std::filesystem::path>& file,
                   const std::vector<Setting>& settings, JobConfig defaults) {
  Draft draft{std::move(defaults)};
  if (file) {
    read_job_file(*file, draft);
  }
  for (const Setting& setting : settings) {
    draft.override_with(value_of(setting));
  }
  const bool takes_initial_loss =
      draft.job.algorithm.is_serving && !draft.given.contains("model.loss");
  JobConfig job = complete(std::move(draft));
  check_key_combinations(job);
  if (!job.data.schema.empty()) {
    use_schema_file(job);
  }
  if (!job.initial.path.empty()) {
    read_initial_model(job.initial);
    job.model.loss = takes_initial_loss ? job.initial.loss : job.model.loss;
  }
  return job;
}

JobConfig from_toml(std::string_view text, JobConfig job) {
  for (const Value& value : parse_values(text, "job")) {
    assign(job, value);
  }
  return job;
}

std::string to_toml(const JobConfig& job) {
  std::string text;
  std::string_view open_table;
  for (const auto& [key, value] : written_keys(job)) {
    if (value.empty() || idle_reason(job, key)) {
      continue;
    }
    const std::string_view name = key.stored_name();
    if (name == "fault") {
      text += value;
      continue;
    }
    const std::size_t dot = name.find('.');
    if (dot != std::string_view::npos && name.substr(0, dot) != open_table) {
      open_table = name.substr(0, dot);
      text += fmt::format("\n[{}]\n", open_table);
    }
    text += fmt::format("{} = {}\n", name.substr(dot + 1), value);
    if (name == "algorithm.name") {
      for (const auto& [own_name, own_value] : job.algorithm.own) {
        text += fmt::format("{} = {}\n", own_name.substr(dot + 1), toml_of(own_value));
      }
    }
  }
  return text;
}

bool is_tuning_key(std::string_view name) {
  return name == "model.l2" || name == "model.l1" || name == "algorithm.memory_rows";
}

std::vector<FingerprintEntry> fingerprint_of(const JobConfig& job) {
  std::vector<FingerprintEntry> fingerprint;
  for (const auto& [key, value] : non_default_keys(job)) {
    const bool may_vary = (job.network.is_open && key.name == "network.nodes") ||
                          (job.algorithm.is_serving && is_tuning_key(key.name));
    if (key.scope == KeyScope::identity && !idle_reason(job, key) && !may_vary) {
      fingerprint.push_back({std::string(key.stored_name()), value});
    }
  }
  if (job.network.is_open) {
    fingerprint.push_back({"network.membership", "open to joining nodes"});
  }
  if (const auto& schema = job.data.given_schema;
      job.algorithm.is_serving && schema && !schema->encoding->columns.empty()) {
    fingerprint.push_back({"the initial model's columns", digest_of_names(*schema->encoding)});
  }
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
  for (const auto& [key, value] : non_default_keys(job)) {
    if (key.scope == KeyScope::agreed) {
      fingerprint.push_back({std::string(key.stored_name()), value});
    }
  }
  if (const auto& schema = job.data.given_schema) {
    Schema shared = *schema;
    if (job.algorithm.is_serving) {
      shared.encoding = {};  // Replicas may start from models that were trained on different days.
    }
    const net::Bytes bytes = net::encode(shared);
    const char* name = job.algorithm.is_serving ? "the stream's schema" : "data.schema";
    fingerprint.push_back(
        {name, fmt::format("{} rows of {} features ({:016x})", schema->rows, schema->width,
                           XXH3_64bits(bytes.data(), bytes.size()))});
  }
  // Long values are hashed, because the fingerprint must fit in a handshake message.
  constexpr std::size_t max_value_length = 80;
  for (FingerprintEntry& entry : fingerprint) {
    if (entry.value.size() > max_value_length) {
      entry.value =
          fmt::format("a long list ({:016x})", XXH3_64bits(entry.value.data(), entry.value.size()));
    }
  }
  return fingerprint;
}

std::vector<net::FingerprintKey> fingerprint_keys() {
  std::vector<net::FingerprintKey> keys;
  for (const auto& [key, value] : default_keys()) {
    keys.push_back({std::string(key.stored_name()), std::string(key.name), value});
  }
  return keys;
}

bool is_idle(const JobConfig& job, std::string_view name) {
  const JobKey* key = find_job_key(name);
  HEARSAY_ASSERT(key != nullptr);
  return idle_reason(job, *key).has_value();
}

std::vector<std::string> idle_key_warnings(const JobConfig& job) {
  std::vector<std::string> warnings = job.warnings;
  if (const auto& list = job.network.edge_list) {
    for (const std::string& warning : list->warnings) {
      warnings.push_back(fmt::format("{}: {}", job.network.edges.string(), warning));
    }
  }
  for (const WrittenKey& written : non_default_keys(job)) {
    if (const auto why = idle_reason(job, written.key)) {
      warnings.push_back(fmt::format("{} has no effect {}", written.key.name, *why));
    }
  }
  return warnings;
}

}  // namespace hearsay::internal
