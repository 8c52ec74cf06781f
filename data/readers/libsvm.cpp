#include "data/readers/libsvm.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "data/pipeline.h"
#include "data/readers/libsvm_parser.h"

namespace hearsay::internal {

DataFile parse_libsvm_line(const InputFile& input, std::string_view line) {
  LibsvmParser parser(input.path(), Labels::optional);
  parser.parse_lines(line, input.line_number());
  return std::move(parser).finish();
}

DataFile read_libsvm(InputFile& input, Labels labels) {
  struct Piece {
    TextBlock block;
    LibsvmParser parser;
    bool is_parsed = false;
  };
  const auto take = [&]() -> std::optional<Piece> {
    TextBlock block{.first_line = input.line_number() + 1};
    block.text = input.read_lines(text_block_bytes);
    return block.text.empty() ? std::nullopt
                              : std::optional(Piece{std::move(block), {input.path(), labels}});
  };
  const auto parse = [](Piece& piece) {
    try {
      piece.parser.parse_lines(piece.block.text, piece.block.first_line);
      piece.is_parsed = true;
    } catch (const InputError&) {
      // The right error for a line can depend on earlier lines, so it is found again below.
    }
  };
  LibsvmParser whole(input.path(), labels);
  run_pipeline(take, parse, [&, bytes = input.stored_bytes()](Piece& piece) mutable {
    if (!piece.is_parsed || !whole.absorb(std::move(piece.parser))) {
      whole.parse_lines(piece.block.text, piece.block.first_line);
    }
    whole.expect_growth(1.1 * static_cast<double>(std::exchange(bytes, 0)) /
                        static_cast<double>(piece.block.text.size()));
  });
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
