#include "data/readers/vw.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "data/cells/decimals.h"
#include "data/cells/numbers.h"
#include "data/feature_hash.h"
#include "data/label_spellings.h"
#include "data/limits.h"

namespace hearsay::internal {
namespace {

double vw_number(std::string_view text, std::string_view what) {
  const std::optional<double> number = plain_number(text);
  if (!number || std::abs(*number) > limits::magnitude) {
    throw InputError(fmt::format("the {} {} is not a number from {:g} to {:g}", what, quote(text),
                                 -limits::magnitude, limits::magnitude));
  }
  return *number;
}

bool is_vw_blank(char character) { return character == ' ' || character == '\t'; }

VwHead parse_vw_head(std::string_view text) {
  VwHead head;
  const bool touches_bar = !text.empty() && !is_vw_blank(text.back());
  text = trim(text);
  const std::string_view last = text.substr(text.find_last_of(" \t") + 1);
  if (touches_bar || last.starts_with('\'')) {
    head.tag = last.substr(last.starts_with('\'') ? 1 : 0);
    text.remove_suffix(last.size());
  }
  if (head.label_text = take_word(text); !head.label_text.empty()) {
    head.label = vw_number(head.label_text, "label") + 0.0;
  }
  if (const std::string_view weight = take_word(text); !weight.empty()) {
    if (head.weight = vw_number(weight, "weight"); head.weight < 0) {
      throw InputError(fmt::format("the weight {} is negative", quote(weight)));
    }
  }
  if (const std::string_view extra = take_word(text); !extra.empty()) {
    throw InputError(fmt::format(
        "{} follows the label and the weight; an initial prediction is not supported, and a tag "
        "begins with ' or touches the bar",
        quote(extra)));
  }
  return head;
}

/// A damaged number must be refused, and not become a category.
bool is_meant_as_number(std::string_view value) {
  const auto is_letter = [](char one, char lower) { return (one | ' ') == lower; };
  return value.empty() ||
         std::string_view("0123456789+-.").find(value[0]) != std::string_view::npos ||
         plain_number(value) || std::ranges::equal(value, std::string_view("nan"), is_letter);
}

/// The fast path for words such as " name:0.5". It reads them in one pass, and stops at any other.
void take_plain_vw_features(std::string_view& rest, FeatureHash prefix, double scale,
                            std::uint32_t features, RowValues& values) {
  const char* const end = rest.end();
  for (const char* blank = rest.begin(); blank != end && *blank == ' '; blank = rest.begin()) {
    FeatureHash name = prefix;
    const char* colon = blank + 1;
    for (; colon != end && *colon != ':' && !is_vw_blank(*colon); ++colon) {
      name = name.then({colon, 1});
    }
    if (colon == blank + 1 || colon == end || *colon != ':') {
      return;
    }
    const ShortDecimal number = read_short_decimal(colon + 1, end);
    if (number.end == nullptr || (number.end != end && *number.end != ' ')) {
      return;
    }
    FeatureValue& added = values.emplace_back();
    added.feature = name.among(features);
    added.value = scale * number.value;
    rest = {number.end, end};
  }
}

void parse_vw_namespace(std::string_view text, std::uint32_t features, RowValues& values) {
  FeatureHash prefix;
  double scale = 1;
  if (!text.empty() && !is_vw_blank(text.front())) {
    const std::string_view word = take_word(text);
    const std::size_t colon = word.find(':');
    prefix = prefix.then(word.substr(0, colon)).then("^");
    scale = colon == std::string_view::npos
                ? 1
                : vw_number(word.substr(colon + 1), "namespace's scale");
  }
  for (;;) {
    take_plain_vw_features(text, prefix, scale, features, values);
    const std::string_view word = take_word(text);
    if (word.empty()) {
      break;
    }
    const std::size_t colon = word.find(':');
    const FeatureHash name = prefix.then(word.substr(0, colon));
    const std::string_view value = word.substr(std::min(colon, word.size() - 1) + 1);
    if (colon == std::string_view::npos) {
      values.push_back({name.among(features), scale});
    } else if (colon == 0) {
      throw InputError(fmt::format("the feature {} has no name", quote(word)));
    } else if (is_meant_as_number(value)) {
      values.push_back({name.among(features), scale * vw_number(value, "value")});
    } else {
      values.push_back({name.category(value).among(features), scale});
    }
  }
}

void append_vw_row(const VwHead& head, const RowValues& values, Dataset& data) {
  auto& rows = std::get<SparseRows>(data.rows);
  for (const auto [feature, value] : values) {
    rows.add(feature + 1, static_cast<float>(value));
  }
  rows.end_row();
  data.labels.push_back(head.label.value_or(std::nan("")));
  if (head.weight != 1 || !data.weights.empty()) {
    data.weights.resize(rows.size() - 1, 1);
    data.weights.push_back(head.weight);
  }
}

}  // namespace

VwHead parse_vw_line(std::string_view line, std::uint32_t features, RowValues& values) {
  line = without_byte_order_mark(line);
  std::size_t bar = line.find('|');
  if (bar == std::string_view::npos) {
    throw InputError("the line has no bar, as in: 1 |namespace name:value");
  }
  const VwHead head = parse_vw_head(line.substr(0, bar));
  values.clear();
  while (bar != std::string_view::npos) {
    line.remove_prefix(bar + 1);
    bar = line.find('|');
    parse_vw_namespace(line.substr(0, bar), features, values);
  }
  sum_repeats(values);
  return head;
}

void append_vw(InputFile& input, const ReadOptions& options, Dataset& data) {
  const std::uint32_t trained = options.like ? (*options.like)->hashed_features : 0;
  const std::uint32_t features =
      trained > 0 ? trained : options.table.hashed_features.value_or(default_hashed_features);
  const bool is_first_part = data.size() == 0;
  LabelSpellings spellings;
  RowValues values;
  while (const auto line = input.read_text_line()) {
    if (trim(*line).empty()) {
      continue;
    }
    const auto at_line = [&](std::string_view cause) {
      return fmt::format("{}:{}: {}", input.path().string(), input.line_number(), cause);
    };
    VwHead head;
    try {
      head = parse_vw_line(*line, features, values);
    } catch (const InputError& error) {
      throw InputError(at_line(error.what()));
    }
    if (!head.label && options.labels == Labels::required) {
      throw MissingLabels(at_line("the line has no label; a word that touches the bar is a tag"));
    }
    if (head.label) {
      spellings.note(*head.label, head.label_text);
    }
    if (head.weight > 0 || options.needs_every_row()) {
      append_vw_row(head, values, data);
    }
  }
  std::get<SparseRows>(data.rows).width = std::size_t{features} + 1;
  const SharedEncoding encoding(
      Encoding{.spellings = spellings.non_default(), .hashed_features = features});
  data.encoding = is_first_part ? encoding : merge(data.encoding, encoding);
}

}  // namespace hearsay::internal
