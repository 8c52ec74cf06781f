#include "runtime/formats/model_file.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <stdexcept>
#include <utility>

#include <fmt/compile.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "algorithms/model/loss.h"
#include "data/text/input_file.h"
#include "hearsay/error.h"
#include "runtime/formats/encoding_json.h"

namespace hearsay::internal {
namespace {

std::optional<Loss> loss_named(std::string_view name) {
  const auto* const found = std::ranges::find(loss_table, name, &LossTraits::name);
  return found != loss_table.end() ? std::optional(found->loss) : std::nullopt;
}

constexpr std::size_t max_model_file_bytes = std::size_t{1} << 30U;

const Json& field(const Json& document, const char* name) {
  if (!document.contains(name)) {
    throw InputError(fmt::format("not a model file: it has no \"{}\"", name));
  }
  return document[name];
}

std::vector<double> numbers(const Json& list, std::string_view name) {
  if (!list.is_array() || !std::all_of(list.begin(), list.end(), std::mem_fn(&Json::is_number))) {
    throw InputError(fmt::format("\"{}\" must hold lists of numbers", name));
  }
  return list.get<std::vector<double>>();
}

Doubles read_parameters(const Json& document, Eigen::Index outputs,
                        const char* weights_name = "weights",
                        const char* intercepts_name = "intercept") {
  const Json& weights = field(document, weights_name);
  const auto intercepts = numbers(field(document, intercepts_name), intercepts_name);
  if (!weights.is_array() || std::ssize(weights) != outputs || std::ssize(intercepts) != outputs) {
    throw InputError(fmt::format(R"(for these "classes", "{}" and "{}" must each have {} entries)",
                                 weights_name, intercepts_name, outputs));
  }
  for (const Json& row : weights) {
    if (row.size() != weights[0].size()) {
      throw InputError(fmt::format("the rows of \"{}\" differ in length: {} and {}", weights_name,
                                   weights[0].size(), row.size()));
    }
  }
  Doubles parameters(outputs, std::ssize(weights[0]) + 1);
  for (std::size_t output = 0; output < weights.size(); ++output) {
    std::vector<double> row = numbers(weights[output], weights_name);
    row.push_back(intercepts[output]);
    parameters.row(static_cast<Eigen::Index>(output)) =
        Eigen::Map<Eigen::RowVectorXd>(row.data(), std::ssize(row));
  }
  if (!parameters.cast<float>().allFinite()) {
    throw InputError("a weight is too large for a 32-bit number");
  }
  return parameters;
}

FitDetails read_details(const Json& document, const LinearModel& model) {
  FitDetails details{.baseline = numbers(document.value("baseline", Json::array()), "baseline")};
  for (const double deviation :
       numbers(document.value("deviations", Json::array()), "deviations")) {
    details.deviations.push_back(static_cast<float>(deviation));
  }
  Inference& inference = details.inference;
  inference.degrees_of_freedom = document.value("degrees_of_freedom", 0.0);
  inference.note = document.value("errors_note", "");
  if (document.contains("standard_errors")) {
    inference.errors =
        read_parameters(document, model.parameters.rows(), "standard_errors", "intercept_errors");
  }
  if ((!details.baseline.empty() && std::ssize(details.baseline) != model.parameters.rows()) ||
      (!details.deviations.empty() && details.deviations.size() != model.width()) ||
      (inference.errors.size() > 0 && inference.errors.size() != model.parameters.size())) {
    throw InputError(
        R"("baseline", "deviations" or "standard_errors" does not match the "weights")");
  }
  return details;
}

LinearModel read_model(const Json& document) {
  const int format = check_format(document, "model", latest_model_format);
  const Json& loss_name = field(document, "loss");
  const auto loss = loss_named(loss_name.is_string() ? loss_name.get<std::string>() : "");
  if (!loss) {
    throw InputError("\"loss\" must be " +
                     loss_names([](const LossTraits& /*loss*/) { return true; }));
  }
  std::vector<double> classes;
  std::vector<std::string> class_names;
  for (const Json& value : field(document, "classes").get<std::vector<Json>>()) {
    classes.push_back(read_class(value, class_names));
  }
  if (task_of(*loss) == Task::regression ? !classes.empty() : classes.size() < 2) {
    throw InputError(
        fmt::format("the {} loss cannot have {} classes", traits_of(*loss).name, classes.size()));
  }
  if (std::ranges::adjacent_find(classes, std::greater_equal{}) != classes.end() ||
      (!class_names.empty() && class_names.size() != classes.size())) {
    throw InputError("\"classes\" must be in ascending order");
  }
  const Json first_index = document.contains("first_index") ? document["first_index"] : Json(1);
  if (first_index != 0 && first_index != 1) {
    throw InputError(
        fmt::format("\"first_index\" must be 0 or 1, not {:.40}", first_index.dump(-1, ' ', true)));
  }
  Doubles parameters = read_parameters(document, outputs_for(classes.size()));
  LinearModel model{*loss, classes, parameters.cast<float>(), first_index.get<FeatureIndex>(),
                    read_encoding(document, format, std::move(class_names))};
  const Json bits = document.contains("bits") ? document["bits"] : Json(32);
  if (bits == 64) {
    model.precise = std::move(parameters);
  } else if (bits != 32) {
    throw InputError(
        fmt::format("\"bits\" must be 32 or 64, not {:.40}", bits.dump(-1, ' ', true)));
  }
  if (const auto hashed = model.encoding->hashed_features; hashed > 0 && hashed != model.width()) {
    throw InputError(fmt::format("it hashes names to {} features, but has weights for {}", hashed,
                                 model.width()));
  }
  if (!model.encoding->columns.empty() && model.encoding->features() != model.width()) {
    throw InputError(fmt::format(R"(its "columns" have {} features, but its "weights" have {})",
                                 model.encoding->features(), model.width()));
  }
  model.power =
      *loss == Loss::tweedie ? field(document, "power").get<double>() : traits_of(*loss).power;
  if (*loss == Loss::tweedie && (model.power < 1 || model.power > 2)) {
    throw InputError("\"power\" must be from 1 to 2");
  }
  model.details = read_details(document, model);
  return model;
}

// Written as text directly: a JSON tree would take 16 bytes a weight, and would print each float
// with the digits of a double.
void append_parameters(const auto& parameters, std::string& text,
                       const char* weights_name = "weights",
                       const char* intercepts_name = "intercept") {
  text += fmt::format("  \"{}\": [{}],\n  \"{}\": [", intercepts_name,
                      fmt::join(intercept_of(parameters), ", "), weights_name);
  for (Eigen::Index output = 0; output < parameters.rows(); ++output) {
    text += output == 0 ? "\n    [" : ",\n    [";
    std::string_view separator;
    for (const auto weight : weights_of(parameters).row(output)) {
      std::array<char, 32> digits{'0'};
      char* const end =
          weight == 0 ? &digits[1] : fmt::format_to(digits.data(), FMT_COMPILE("{}"), weight);
      text.append(std::exchange(separator, ", ")).append(digits.data(), end);
    }
    text += ']';
  }
  text += "\n  ]";
}

void append_details(const FitDetails& details, std::string& text) {
  const Inference& inference = details.inference;
  Json fields = Json::object();
  if (!details.baseline.empty()) {
    fields["baseline"] = details.baseline;
  }
  if (!inference.note.empty()) {
    fields["errors_note"] = inference.note;
  }
  if (inference.degrees_of_freedom > 0) {
    fields["degrees_of_freedom"] = inference.degrees_of_freedom;
  }
  text += fields_text(fields);
  if (!details.deviations.empty()) {
    text += fmt::format("  \"deviations\": [{}],\n", fmt::join(details.deviations, ", "));
  }
  if (inference.errors.size() > 0) {
    append_parameters(inference.errors, text, "standard_errors", "intercept_errors");
    text += ",\n";
  }
}

}  // namespace

std::string to_json(const LinearModel& model) {
  if (!model.parameters.allFinite()) {
    throw std::invalid_argument("a model with a number that is not finite cannot be saved");
  }
  std::vector<std::string> classes;
  classes.reserve(model.classes.size());
  for (const double label : model.classes) {
    classes.push_back(
        class_json(*model.encoding, label).dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  std::string text = fmt::format(
      "{{\n  \"format\": {},\n  \"loss\": \"{}\",\n  \"classes\": [{}],\n  \"first_index\": {},\n"
      "{}",
      format_for(*model.encoding), traits_of(model.loss).name, fmt::join(classes, ", "),
      model.first_index, fields_text(encoding_json(*model.encoding)));
  if (model.loss == Loss::tweedie) {
    text += fmt::format("  \"power\": {},\n", model.power);
  }
  append_details(model.details, text);
  if (model.is_precise()) {
    text += "  \"bits\": 64,\n";
    append_parameters(model.precise, text);
  } else {
    append_parameters(model.parameters, text);
  }
  return text + "\n}\n";
}

LinearModel parse_model(std::string_view text) {
  return parse_json(text, "the text", "model", read_model);
}

LinearModel read_model_file(const std::filesystem::path& path) {
  return read_json_file(path, "model", max_model_file_bytes, read_model);
}

}  // namespace hearsay::internal
