#include "runtime/job/own_keys.h"

#include <fmt/format.h>

#include "data/text/input_file.h"
#include "runtime/job/keys.h"
#include "runtime/job/toml_values.h"

namespace hearsay::internal {
namespace {

std::optional<std::string> flaw_of(const methods::Key& key) {
  constexpr std::string_view prefix = "algorithm.";
  if (!key.name.starts_with(prefix) || key.name == prefix ||
      key.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_", prefix.size()) !=
          std::string::npos) {
    return "is not \"algorithm.\" followed by small letters, digits and underscores";
  }
  bool is_built_in = false;
  const JobConfig any;
  for_each_key(any, [&](const JobKey& other, const auto&... /*rest*/) {
    is_built_in = is_built_in || key.name == other.name || key.name == other.alias;
  });
  if (is_built_in) {
    return "is a built-in key, which it can list in Traits::keys";
  }
  const double* number = std::get_if<double>(&key.value);
  const bool is_in_range =
      number == nullptr || (std::isfinite(*number) && key.least <= *number && *number <= key.most);
  return is_in_range ? std::nullopt : std::optional("has a default outside its limits");
}

}  // namespace

void use_own_algorithm(const hearsay::Algorithm& algorithm, AlgorithmOptions& options) {
  if (!algorithm.make) {
    throw InputError("an algorithm must come from make_algorithm()");
  }
  options.custom = std::make_shared<hearsay::Algorithm>(algorithm);
  for (const methods::Key& key : algorithm.description.keys) {
    const auto flaw = flaw_of(key);
    if (flaw || !options.own.emplace(key.name, key.value).second) {
      throw InputError(fmt::format("the algorithm's key {} {}", quote(key.name),
                                   flaw.value_or("is declared twice")));
    }
  }
}

std::span<const methods::Key> own_keys_of(const AlgorithmOptions& options) {
  return options.custom ? options.custom->description.keys : std::span<const methods::Key>();
}

bool assign_own_key(const Value& value, AlgorithmOptions& options) {
  if (options.custom && value.key == "algorithm.name" && value.text == options.custom->name) {
    options.name = options.custom->name;
    return true;
  }
  const std::span keys = own_keys_of(options);
  const auto key = std::ranges::find(keys, value.key, &methods::Key::name);
  if (key == keys.end()) {
    return false;
  }
  if (std::holds_alternative<double>(key->value)) {
    options.own[key->name] = value.as_number({key->least, key->most});
  } else if (std::holds_alternative<bool>(key->value)) {
    options.own[key->name] = value.as_flag();
  } else {
    options.own[key->name] = value.as_text();
  }
  return true;
}

std::string toml_of(const methods::KeyValue& value) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    return toml_string(*text);
  }
  const double* number = std::get_if<double>(&value);
  return number != nullptr ? fmt::to_string(*number) : fmt::to_string(std::get<bool>(value));
}

}  // namespace hearsay::internal
