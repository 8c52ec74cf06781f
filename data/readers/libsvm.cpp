#include "data/readers/libsvm.h"

#include <algorithm>
#include <deque>
#include <future>
#include <utility>

#include <fmt/format.h>

#include "data/parallel.h"
#include "data/readers/libsvm_parser.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t block_bytes = std::size_t{1} << 20U;

/// A block of whole lines that is parsed on a background thread.
class Block {
 public:
  Block(const InputFile& input, Labels labels, std::string_view lines, std::size_t first_line)
      : lines_(lines),
        first_line_(first_line),
        parser_(input.path(), labels),
        parsing_(
            std::async(std::launch::async, [this] { parser_.parse_lines(lines_, first_line_); })) {}

  /// Appends the block's rows to `whole`. The right error for a line can depend on earlier lines,
  /// so after any problem `whole` parses the block again and reports the error.
  void add_to(LibsvmParser& whole) {
    if (!was_parsed() || !whole.absorb(parser_)) {
      whole.parse_lines(lines_, first_line_);
    }
  }

 private:
  bool was_parsed() {
    try {
      parsing_.get();
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  std::string lines_;
  std::size_t first_line_;
  LibsvmParser parser_;
  std::future<void> parsing_;
};

}  // namespace

DataFile parse_libsvm_line(const InputFile& input, std::string_view line) {
  LibsvmParser parser(input.path(), Labels::optional);
  parser.parse_lines(line, input.line_number());
  return std::move(parser).finish();
}

DataFile read_libsvm(InputFile& input, Labels labels) {
  LibsvmParser whole(input.path(), labels);
  std::size_t first_line = input.line_number() + 1;
  const std::string_view start = input.read_lines(block_bytes);
  whole.parse_lines(start, first_line);
  std::error_code not_a_file;
  if (const auto bytes = file_size(input.path(), not_a_file); !not_a_file) {
    whole.expect_growth(1.1 * static_cast<double>(bytes) / static_cast<double>(start.size() + 1));
  }

  std::deque<Block> blocks;
  for (;;) {
    first_line = input.line_number() + 1;
    const std::string_view lines = input.read_lines(block_bytes);
    if (lines.empty()) {
      break;
    }
    blocks.emplace_back(input, labels, lines, first_line);
    if (blocks.size() > 2 * parallel_workers()) {
      blocks.front().add_to(whole);
      blocks.pop_front();
    }
  }
  for (Block& block : blocks) {
    block.add_to(whole);
  }
  return std::move(whole).finish();
}

std::string to_libsvm(const Dataset& data) {
  // The text has enough digits to be read back as the same numbers.
  const bool is_precise = has_precise_values(data.rows) || data.width() <= max_precise_width;
  std::string text;
  std::vector<std::pair<FeatureIndex, double>> row;
  for (std::size_t index = 0; index < data.size(); ++index) {
    row.clear();
    const auto add = [&](FeatureIndex feature, double value) {
      row.emplace_back(feature + 1, value);
    };
    std::visit([&](const auto& rows) { rows.for_each_precisely(index, add); }, data.rows);
    std::ranges::sort(row);
    text += fmt::to_string(data.labels.empty() ? 0 : data.labels[index]);
    for (const auto& [feature, value] : row) {
      text += is_precise ? fmt::format(" {}:{}", feature, value)
                         : fmt::format(" {}:{}", feature, static_cast<float>(value));
    }
    text += '\n';
  }
  return text;
}

}  // namespace hearsay::internal
