#include <algorithm>
#include <cstdio>
#include <limits>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.h"
#include "runtime/formats/json_file.h"
#include "runtime/formats/model_file.h"
#include "runtime/output/csv_text.h"
#include "runtime/output/effects.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal::cli {
namespace {

using TextRow = std::vector<std::string>;

/// Says why there are no standard errors, or what to keep in mind about them. May be empty.
std::string note_on_errors(const LinearModel& model) {
  const Inference& inference = model.details.inference;
  if (inference.errors.size() > 0) {
    return inference.note.empty() ? "" : "About the standard errors: " + inference.note;
  }
  return "There are no standard errors, because " +
         (inference.note.empty() ? "the model file does not record them" : inference.note);
}

Json effect_json(const WeightEffect& effect) {
  const auto text_or_null = [](const std::string& text) {
    return text.empty() ? Json() : Json(text);
  };
  const auto tested = [&](double WeightEffect::Test::*field) {
    return effect.test ? Json((*effect.test).*field) : Json();
  };
  return {{"name", effect.name()},
          {"column", effect.column},
          {"category", effect.category ? Json(*effect.category) : Json()},
          {"reference", text_or_null(effect.reference)},
          {"class", text_or_null(effect.class_name)},
          {"weight", effect.weight},
          {"standardized_effect", effect.standardised ? Json(*effect.standardised) : Json()},
          {"standard_error", tested(&WeightEffect::Test::error)},
          {"low", tested(&WeightEffect::Test::low)},
          {"high", tested(&WeightEffect::Test::high)},
          {"p_value", tested(&WeightEffect::Test::p_value)}};
}

void print_json(const LinearModel& model, const std::vector<WeightEffect>& effects) {
  const std::string head = fields_text({{"format", 1},
                                        {"loss", traits_of(model.loss).name},
                                        {"score", meaning_of_score(model)},
                                        {"note", note_on_errors(model)}});
  fmt::print("{{\n{}  \"effects\": [", head);
  for (const char* separator = ""; const WeightEffect& effect : effects) {
    fmt::print("{}\n    {}", std::exchange(separator, ","),
               effect_json(effect).dump(-1, ' ', false, Json::error_handler_t::replace));
  }
  fmt::print("\n  ]\n}}\n");
}

void print_csv(const std::vector<WeightEffect>& effects) {
  for (const WeightEffect& effect : effects) {
    TextRow names;
    TextRow cells;
    const Json fields = effect_json(effect);
    for (const auto& field : fields.items()) {
      const Json& value = field.value();
      names.push_back(field.key());
      cells.push_back(value.is_string() ? csv_cell(value.get<std::string>()) : value.dump());
      cells.back().resize(value.is_null() ? 0 : cells.back().size());
    }
    if (&effect == &effects.front()) {
      fmt::print("{}\n", fmt::join(names, ","));
    }
    fmt::print("{}\n", fmt::join(cells, ","));
  }
}

TextRow text_row_of(const WeightEffect& effect) {
  std::string remark =
      effect.reference.empty() ? "" : "against " + effect.column + "=" + effect.reference;
  if (effect.is_held) {
    remark = effect.category == effect.reference ? "the reference level"
                                                 : "held at 0, as the other columns determine it";
  }
  const auto& test = effect.test;
  return {printable(effect.name()),
          printable(effect.class_name),
          fmt::format("{:.7g}", effect.weight),
          effect.standardised ? fmt::format("{:.3g}", *effect.standardised) : "",
          test ? fmt::format("{:.7g}", test->error) : "",
          test ? fmt::format("{:.4g} to {:.4g}", test->low, test->high) : "",
          test ? fmt::format("{:.2g}", test->p_value) : "",
          printable(remark)};
}

/// Aligns the columns, and leaves out those that have nothing below their heading.
void print_aligned(const std::vector<TextRow>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (std::size_t at = 0; at < widths.size(); ++at) {
    for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
      widths[at] = (*row)[at].empty()
                       ? widths[at]
                       : std::max({widths[at], (*row)[at].size(), rows.front()[at].size()});
    }
  }
  for (const TextRow& row : rows) {
    std::string line;
    for (std::size_t at = 0; at < widths.size(); ++at) {
      line += widths[at] > 0 ? fmt::format("{:<{}}  ", row[at], widths[at]) : "";
    }
    fmt::print("{}\n", trim(line));
  }
}

void print_text(const LinearModel& model, const std::vector<WeightEffect>& effects,
                std::size_t left_out) {
  fmt::print("The weights of this {} model add up to {}.\n{}\n\n", traits_of(model.loss).name,
             meaning_of_score(model),
             model.details.deviations.empty()
                 ? "It does not record the features' spread, so the largest weights come first."
                 : "A standardised effect is the weight times its feature's standard deviation.");
  std::vector<TextRow> rows{
      {"feature", "class", "weight", "standardised", "std. error", "95% interval", "p", ""}};
  std::ranges::transform(effects, std::back_inserter(rows), text_row_of);
  print_aligned(rows);
  if (left_out > 0) {
    fmt::print("and {} smaller weights, which --all lists\n", left_out);
  }
  if (const std::string note = note_on_errors(model); !note.empty()) {
    fmt::print("\n{}.\n", printable(note));
  }
}

}  // namespace

ExitCode explain_command(const std::filesystem::path& model_path, const ExplainArguments& arguments,
                         Console& console) {
  constexpr std::size_t usual_rows = 50;
  const LinearModel model = read_model_file(model_path);
  const bool lists_all = arguments.lists_all || arguments.as_json || arguments.as_csv;
  WeightEffects effects =
      effects_of(model, lists_all ? std::numeric_limits<std::size_t>::max() : usual_rows);
  std::vector<WeightEffect>& all = effects.largest;
  all.insert(all.end(), effects.intercepts.begin(), effects.intercepts.end());
  if (arguments.as_json) {
    print_json(model, all);
  } else if (arguments.as_csv) {
    print_csv(all);
    if (const std::string note = note_on_errors(model); !note.empty()) {
      console.say({Level::info, note});
    }
  } else {
    print_text(model, all, effects.left_out);
  }
  checked(std::fflush(stdout), "cannot write the output");
  return ExitCode::finished;
}

}  // namespace hearsay::internal::cli
