#include <cstdlib>
#include <map>

#include <fmt/format.h>

#include "data/cells/decimals.h"
#include "data/random.h"
#include "data/row_values.h"
#include "data/table/records.h"
#include "data/text/input_file.h"
#include "tests/support/tables.h"

// Tests of tables that are long enough to be read in blocks on several threads, and of the fast
// paths that read them.
namespace hearsay::internal::test {
namespace {

using testing::HasSubstr;

class LongTable : public Tables {
 protected:
  static constexpr std::size_t rows = 30000;

  /// `note` gives each row's second cell, as it is written.
  static std::string table_with(auto note) {
    std::string text = "x,note,kind,y\n";
    for (std::size_t row = 0; row < rows; ++row) {
      text += fmt::format("{}.1,{},k{},{}\n", row + 1000, note(row), row % 3, row % 2);
    }
    return text;
  }

  static ReadOptions keeping_notes() {
    ReadOptions options;
    options.table.ignore = options.keep = {"note"};
    return options;
  }

  std::vector<std::string> notes_in(const std::string& text) {
    return read_data_file(scratch.write("rows", text), keeping_notes()).kept.at(0).cells;
  }
};

TEST_F(LongTable, KeepsEveryRowInOrder) {
  data = read_raw(table_with([](std::size_t row) { return row % 7 == 0 ? " padded " : "plain"; }),
                  keeping_notes());
  ASSERT_EQ(data.size(), rows);
  EXPECT_NEAR(data.encoding->columns.front().mean, 1000.1 + (rows - 1) / 2.0, 1e-6);
  const auto& sparse = std::get<SparseRows>(data.rows);
  for (std::size_t row = 0; row < rows; ++row) {
    ASSERT_EQ(data.labels[row], row % 2);
    ASSERT_EQ(sparse.precise_value(2 * row), std::stod(fmt::format("{}.1", row + 1000)));
    ASSERT_EQ(sparse.features[2 * row + 1], 1 + row % 3);
  }
}

TEST_F(LongTable, ReadsQuotedLinesWhereverABlockEnds) {
  const std::string longer_than_a_block = "a" + std::string(2 * text_block_bytes, '\n') + "b";
  const auto note = [&](std::size_t row) {
    return row == 20000 ? longer_than_a_block : fmt::format("1,2\n{},3\n,,,\n4", row);
  };
  const auto notes = notes_in(table_with([&](std::size_t row) { return '"' + note(row) + '"'; }));
  ASSERT_EQ(notes.size(), rows);
  for (std::size_t row = 0; row < rows; ++row) {
    ASSERT_EQ(notes[row], note(row));
  }
}

TEST(Records, NoticeRowsBetweenStrayQuotesAtTheStartOfABlock) {
  const std::array<TextBlock, 2> blocks{
      {{.text = "1,a\n2,b\n", .first_line = 1}, {.text = "3,\"\n4,\"\n5,c\n", .first_line = 3}}};
  Records records{Dialect{}};
  records.add_blocks([&, next = std::size_t{0}]() mutable {
    return next < blocks.size() ? std::optional(blocks.at(next++)) : std::nullopt;
  });
  EXPECT_EQ(records.quote_faults().enclosed_rows_line, 3);
}

TEST_F(LongTable, FindsAnEscapedQuoteAndAnotherEncodingFarFromTheStart) {
  const auto notes = notes_in(table_with([](std::size_t row) {
    return row == 25000 ? R"("a \", b")" : (row == 15000 ? "caf\xE9" : "plain");
  }));
  ASSERT_EQ(notes.size(), rows);
  EXPECT_EQ(notes[15000], "café");
  EXPECT_EQ(notes[25000], "a \", b");
}

TEST_F(LongTable, NamesTheFirstLineAtFault) {
  const auto with_fault = [](std::string_view fault) {
    return table_with([=](std::size_t row) { return row % 14000 == 13999 ? fault : "plain"; });
  };
  EXPECT_THAT(refusal_of(with_fault("a,b")), HasSubstr(":14001: the row has 5 cells"));
  EXPECT_THAT(refusal_of(with_fault("\"a")), HasSubstr(":14001: a quote is opened"));
  EXPECT_THAT(refusal_of(with_fault({"a\0", 2})), HasSubstr("line 14001 has a zero byte"));
}

TEST_F(LongTable, CountsMoreSpellingsThanItKeeps) {
  std::string text = "kind,y\n";
  constexpr std::size_t kinds = 70000;
  for (std::size_t row = 0; row < 2 * kinds; ++row) {
    text += fmt::format("k{:05},{}\n", row % kinds, row % 2);
  }
  data = read_raw(text);
  ASSERT_EQ(data.width(), kinds);
  for (std::size_t row = 0; row < data.size(); ++row) {
    ASSERT_EQ(std::get<SparseRows>(data.rows).features[row], row % kinds);
  }
}

TEST(ShortDecimal, IsCorrectlyRoundedOrLeftToTheFullParser) {
  Random random(1, Random::Stream::split);
  for (int trial = 0; trial < 20000; ++trial) {
    const std::string text = fmt::format("{:.{}f}", random.normal() * 1e5, random.below(10));
    const ShortDecimal number = read_short_decimal(text.data(), text.data() + text.size());
    ASSERT_EQ(number.end, text.data() + text.size()) << text;
    ASSERT_EQ(number.value, std::strtod(text.c_str(), nullptr)) << text;
  }
  for (const std::string_view text : {"", "-", ".5", "5.", "+1", "1234567890.123456"}) {
    EXPECT_EQ(read_short_decimal(text.begin(), text.end()).end, nullptr) << text;
  }
}

TEST(RowValues, AreSortedAndSummedAtAnyLength) {
  Random random(1, Random::Stream::split);
  for (std::size_t count = 0; count < 80; ++count) {
    RowValues values;
    std::map<FeatureIndex, double> sums;
    for (std::size_t at = 0; at < count; ++at) {
      const auto feature = static_cast<FeatureIndex>(random.below(50) << (count % 2 * 26));
      values.push_back({feature, static_cast<double>(at)});
      sums[feature] += static_cast<double>(at);
    }
    sum_repeats(values);
    ASSERT_TRUE(std::ranges::equal(values, sums, [](const FeatureValue& value, const auto& sum) {
      return value.feature == sum.first && value.value == sum.second;
    })) << count;
  }
}

}  // namespace
}  // namespace hearsay::internal::test
