#include "data/guess/dialect.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "data/cells/numbers.h"
#include "data/text/input_file.h"

namespace hearsay::internal {
namespace {

// Both are in the order of Delimiter.
constexpr std::string_view delimiter_characters = ",;\t| ";
constexpr auto delimiter_names =
    std::to_array<std::string_view>({"commas", "semicolons", "tabs", "bars", "spaces"});

std::string_view unquoted(std::string_view line) {
  line = trim(line);
  return line.size() > 1 && line.starts_with('"') && line.ends_with('"')
             ? line.substr(1, line.size() - 2)
             : line;
}

bool is_bare_number(std::string_view cell) {
  return number_in({.commas = Mark::decimal}, cell).has_value();
}

bool is_one_column_of_decimals(const Records& by_commas) {
  return by_commas.size() > 1 && by_commas.width_of(0) == 1 &&
         !by_commas.cell(0, 0).starts_with('#') && by_commas.width_of(1) <= 2 &&
         by_commas.usual_width().width <= 2 &&
         is_bare_number(fmt::format("{},{}", by_commas.cell(1, 0), by_commas.cell(1, 1)));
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
      numbers += is_bare_number(records.cell(last, column)) ? 1U : 0U;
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
char find_delimiter(std::string_view sample, bool has_backslash_escapes) {
  const auto split = [&](char delimiter) {
    return Records(sample, {delimiter, has_backslash_escapes});
  };
  char best = ',';
  double best_share = 0;
  bool best_misplaces_quotes = false;
  for (const char delimiter : {'\t', ';', '|', ','}) {
    const Records records = split(delimiter);
    const auto [width, share] = records.usual_width();
    // The lines of a long quoted cell can outnumber the rows, but only the right delimiter leaves
    // every quote at the edge of a cell.
    const bool misplaces_quotes = records.quote_faults().misplaced > 0;
    const bool mends_quotes = best_misplaces_quotes && !misplaces_quotes && share >= best_share;
    // Title lines may contain commas too, so commas must win by a clear margin.
    if (width > 1 && (mends_quotes || share > best_share * (delimiter == ',' ? 1.1 : 1))) {
      best = delimiter;
      best_share = share;
      best_misplaces_quotes = misplaces_quotes;
    }
  }
  const Records chosen = split(best);
  if (best == ',' && is_one_column_of_decimals(chosen)) {
    return ';';
  }
  const Records by_blanks = split(' ');
  const bool breaks_quotes =
      best_share > 0 && !best_misplaces_quotes && by_blanks.quote_faults().misplaced > 0;
  return !breaks_quotes && suits_blanks(by_blanks, chosen, best_share) ? ' ' : best;
}

/// Misplaced quotes and records of an unusual width. An unclosed quote outweighs them all.
std::pair<bool, std::size_t> faults_of(const Records& records) {
  const std::size_t width = records.usual_width().width;
  std::size_t faults = records.quote_faults().misplaced;
  for (std::size_t record = 0; record < records.size(); ++record) {
    faults += records.width_of(record) == width ? 0U : 1U;
  }
  return {records.quote_faults().unclosed_line > 0, faults};
}

void add_kept_blocks(std::span<const TextBlock> blocks, Records& records) {
  records.add_blocks([&, next = blocks.begin()]() mutable {
    return next == blocks.end() ? std::nullopt : std::optional(*next++);
  });
}

}  // namespace

Records split_in_best_dialect(InputFile& input, const ReadOptions& options, Reading& reading) {
  const std::string sample(input.peek_lines());
  const TableOptions& given = options.table;
  std::optional<Delimiter> known = given.delimiter;
  // If the first line is a single column's name, no delimiter may split the values below it.
  if (std::string_view rest = sample; !known && options.trained() != nullptr &&
                                      options.trained()->has_column(unquoted(take_line(rest)))) {
    known = Delimiter::tab;
  }
  const auto dialect_with = [&](bool has_backslash_escapes) {
    const char delimiter = known ? delimiter_characters.at(static_cast<std::size_t>(*known))
                                 : find_delimiter(sample, has_backslash_escapes);
    return Dialect{delimiter, has_backslash_escapes, given.escape != Escape::none};
  };

  // Escapes make no difference up to the first backslash, so only the text from there is kept.
  const bool may_guess_escapes = !given.escape && options.rules().version > 1;
  const auto is_doubtful = [&](std::string_view text) {
    return may_guess_escapes && text.find('\\') != std::string_view::npos;
  };
  std::vector<TextBlock> doubtful;
  const auto next_plain_block = [&, has_doubts = is_doubtful(sample)] {
    std::optional<TextBlock> block = input.read_text_block();
    if (block && (has_doubts || is_doubtful(block->text))) {
      for (; block; block = input.read_text_block()) {
        doubtful.push_back(std::move(*block));
      }
    }
    return block;
  };
  Records records(dialect_with(given.escape == Escape::backslash));
  records.add_blocks(next_plain_block, input.stored_bytes());

  const auto has_escaped_quote = [](const TextBlock& block) {
    return block.text.find("\\\"") != std::string::npos;
  };
  std::optional<Records> escaped;
  if (std::ranges::any_of(doubtful, has_escaped_quote)) {
    escaped = records;
    escaped->set_dialect(dialect_with(true));
    add_kept_blocks(doubtful, *escaped);
  }
  add_kept_blocks(doubtful, records);
  // Under RFC 4180, \" is a cell that ends in a backslash, so that reading wins unless it is worse.
  if (escaped) {
    if (faults_of(*escaped) < faults_of(records)) {
      records = std::move(*escaped);
      reading.guess("a backslash escapes a quote", "data.escape");
    } else {
      reading.guess_routinely("a backslash does not escape a quote", "data.escape");
    }
  }
  if (!given.delimiter) {
    reading.guess_routinely(
        fmt::format("{} separate the cells", name_of_delimiter(records.delimiter())),
        "data.delimiter");
  }
  return records;
}

std::string_view name_of_delimiter(char delimiter) {
  return delimiter_names.at(delimiter_characters.find(delimiter));
}

}  // namespace hearsay::internal
