#include "data/table/records.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "data/table/cells.h"
#include "hearsay/error.h"

namespace hearsay::internal {
namespace {

Records split_sample(std::string_view sample, char delimiter) {
  Records records(delimiter);
  for (std::size_t number = 1; !sample.empty(); ++number) {
    records.add_line(take_line(sample), number);
  }
  return records;
}

bool is_one_column_of_decimals(const Records& by_commas) {
  return by_commas.size() > 1 && by_commas.width_of(0) == 1 &&
         !by_commas.cell(0, 0).starts_with('#') && by_commas.width_of(1) <= 2 &&
         by_commas.usual_width().width <= 2 &&
         to_number(fmt::format("{},{}", by_commas.cell(1, 0), by_commas.cell(1, 1)), true);
}

/// Whether to split on blanks instead of the best delimiter: either blanks give a more consistent
/// number of columns, or they give numbers where the delimiter does not.
bool suits_blanks(const Records& by_blanks, const Records& chosen, double chosen_share) {
  const auto [width, share] = by_blanks.usual_width();
  if (width < 2 || share < 0.9) {
    return false;
  }
  const auto numbers_in_last = [](const Records& records) {
    const std::size_t last = records.size() - 1;
    std::size_t numbers = 0;
    for (std::size_t column = 0; column < records.width_of(last); ++column) {
      numbers += to_number(records.cell(last, column), true) ? 1U : 0U;
    }
    return numbers;
  };
  const std::size_t numbers = numbers_in_last(by_blanks);
  return chosen_share < 0.7 ||
         (numbers + 1 >= width && numbers > 1 &&
          (share > chosen_share || numbers_in_last(chosen) + 1 < chosen.usual_width().width ||
           numbers > numbers_in_last(chosen) + 1));
}

/// Returns the delimiter that gives the most records the same width. Commas are tried last, because
/// they may be decimal commas.
char find_delimiter(std::string_view sample) {
  char best = ',';
  double best_share = 0;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    const auto [width, share] = split_sample(sample, delimiter).usual_width();
    // Title lines may contain commas too, so commas must win by a clear margin.
    if (width > 1 && share > best_share * (delimiter == ',' ? 1.1 : 1)) {
      best = delimiter;
      best_share = share;
    }
  }
  const Records chosen = split_sample(sample, best);
  if (best == ',' && is_one_column_of_decimals(chosen)) {
    return ';';
  }
  return suits_blanks(split_sample(sample, ' '), chosen, best_share) ? ' ' : best;
}

}  // namespace

Records Records::read(InputFile& input) {
  Records records(find_delimiter(input.peek_lines()));
  while (const auto line = input.read_text_line()) {
    records.add_line(*line, input.line_number());
  }
  if (records.is_in_quotes_ || records.stray_quote_line_ > 0) {
    throw InputError(fmt::format(
        "{}:{}: a quote is opened and not closed", input.path().string(),
        records.stray_quote_line_ > 0 ? records.stray_quote_line_ : records.first_line_));
  }
  return records;
}

void Records::add_line(std::string_view line, std::size_t number) {
  const std::string_view blanks = delimiter_ == '\t' ? " " : " \t";
  const std::string_view delimiters = delimiter_ == ' ' ? blanks : std::string_view(&delimiter_, 1);
  if (!is_in_quotes_ && line.find_first_not_of(blanks) == std::string_view::npos) {
    return;
  }
  first_line_ = is_in_quotes_ ? first_line_ : number;
  note_quoted_line(line);
  for (bool is_last = false; !is_last; end_cell()) {
    if (!is_in_quotes_) {
      line.remove_prefix(std::min(line.size(), line.find_first_not_of(blanks)));
      is_in_quotes_ = line.starts_with('"');
      line.remove_prefix(is_in_quotes_ ? 1 : 0);
    }
    const bool spans_lines = first_line_ != number && text_.size() > starts_.back();
    if (is_in_quotes_ && !take_quoted(line)) {
      text_ += '\n';
      return;
    }
    const std::string_view bare =
        line.substr(0, delimiter_ == ' ' ? line.find_first_of(delimiters) : line.find(delimiter_));
    // Text after the closing quote of a multi-line cell means that a stray quote has swallowed
    // rows.
    if (spans_lines && !trim(bare).empty() && stray_quote_line_ == 0) {
      stray_quote_line_ = first_line_;
    }
    text_ += bare;
    is_last =
        bare.size() == line.size() || (delimiter_ == ' ' && trim(line.substr(bare.size())).empty());
    line.remove_prefix(is_last ? line.size() : bare.size() + 1);
  }
  end_record();
}

/// Consumes quoted text up to the closing quote. Returns false if the line ends before it.
bool Records::take_quoted(std::string_view& rest) {
  while (is_in_quotes_) {
    const std::size_t position = rest.find('"');
    text_ += rest.substr(0, position);
    if (position == std::string_view::npos) {
      return false;
    }
    is_in_quotes_ = rest.substr(position + 1).starts_with('"');
    text_.append(is_in_quotes_ ? 1 : 0, '"');
    rest.remove_prefix(position + (is_in_quotes_ ? 2 : 1));
  }
  return true;
}

void Records::end_cell() {
  const std::string_view whole = std::string_view(text_).substr(starts_.back());
  if (const std::string_view trimmed = trim(whole); trimmed.size() < whole.size()) {
    text_.replace(starts_.back(), whole.size(), std::string(trimmed));
  }
  starts_.push_back(text_.size());
}

void Records::end_record() {
  firsts_.push_back(starts_.size() - 1);
  lines_.push_back(first_line_);
}

// Detects two stray quotes, which would otherwise turn the rows between them into one cell.
void Records::note_quoted_line(std::string_view line) {
  constexpr int max_by_chance = 2;
  const auto width = static_cast<std::size_t>(std::ranges::count(line, delimiter_)) + 1;
  const bool is_like_row =
      is_in_quotes_ && size() > 0 && width > 1 && width == width_of(size() - 1);
  quoted_rows_ = is_like_row ? quoted_rows_ + 1 : 0;
  if (quoted_rows_ > max_by_chance && stray_quote_line_ == 0) {
    stray_quote_line_ = first_line_;
  }
}

Records::UsualWidth Records::usual_width() const {
  // Later records get more weight, because title lines come first.
  const std::size_t sampled = std::min<std::size_t>(size(), 1000);
  std::map<std::size_t, double> weights;
  double total = 0;
  for (std::size_t record = 0; record < sampled; ++record) {
    weights[width_of(record)] += static_cast<double>(record + 1);
    total += static_cast<double>(record + 1);
  }
  UsualWidth usual;
  for (const auto& [width, weight] : weights) {
    usual = weight / total >= usual.share ? UsualWidth{width, weight / total} : usual;
  }
  return usual;
}

}  // namespace hearsay::internal
