#include <map>

#include <fmt/format.h>

#include "data/cells/words.h"
#include "data/schema.h"
#include "data/unseen.h"
#include "tests/support/tables.h"

// Numbers, dates, missing values, categories and words, as people write them.
namespace hearsay::internal::test {
namespace {

using testing::Contains;
using testing::DoubleEq;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

using Cells = Tables;

TEST_F(Cells, AmountsAreNumbers) {
  const std::map<double, std::vector<std::string>> spellings{
      {1234.5,
       {"$1,234.50", "$ 1234.5", "1.234,50 €", "€1 234,5", "1\u202F234,50\u00A0zł", "1'234.5",
        "CHF 1’234.50", "US$1234.5", "R$ 1.234,50", "1234.5 USD", "£1234.5", "₹1,234.5",
        "＋１２３４．５", "١٢٣٤٫٥"}},
      {-1234.5,
       {"(1,234.50)", "($1,234.50)", "$(1234.5)", "-$1234.5", "$-1234.5", "1234.5-", "−1234.5",
        "-1 234,5 €"}},
      {0.125, {"12.5%", "12,5 %", "%12,5", "$.125"}},
      {-0.125, {"-12.5%", "(12.5%)", "(12.5)%"}},
      {12345678, {"12 345 678", "12.345.678", "1,23,45,678", "¥12,345,678"}}};
  for (const auto& [value, cells] : spellings) {
    for (const std::string& cell : cells) {
      EXPECT_THAT(column_of({cell}), ElementsAre(value)) << cell;
      EXPECT_TRUE(data.encoding->columns[0].is_numeric()) << cell;
    }
  }
}

TEST_F(Cells, TextThatResemblesAnAmountIsNot) {
  for (const char* cell : {"A11", "1 2", "12 34", "10²", "$1.2M", "5 kg", "(5", "5-6", "--5", "$5%",
                           "USD5", "1.2.10", "12:30", "$", "5+"}) {
    EXPECT_THAT(read_raw(table_of({cell})).encoding->columns[0].categories, ElementsAre(cell));
  }
}

TEST_F(Cells, UnlikeUnitsAreReported) {
  EXPECT_THAT(column_of({"$5", "6", "$7"}), ElementsAre(5, 6, 7));
  EXPECT_THAT(reading.warnings, IsEmpty());
  for (const char* other : {"€6", "6%"}) {
    column_of({"$5", other});
    EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("mixes units")));
  }
  const ReadOptions percents = to_predict(table_of({"5%", "0"}));
  EXPECT_THAT(reading.warnings, IsEmpty());
  EXPECT_THAT(column_of({"7"}, percents), ElementsAre(7));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("in training it had the unit '%'")));
  EXPECT_THAT(merge(*percents.like, read_raw(table_of({"7"})).encoding)->conflict,
              HasSubstr("the unit '%' in some shards"));
}

TEST_F(Cells, RowsToPredictKeepTheMarksOfTraining) {
  for (const unsigned rules : {1U, 2U}) {
    const ReadOptions thousands = to_predict("a,b,y\n\"1,500\",0.5,p\n900,2,q\n", {.rules = rules});
    const ReadOptions decimals = to_predict("a;b;y\n1,500;1;p\n0,9;2;q\n", {.rules = rules});
    for (const char* text : {"a,b\n\"2,500\",1\n", "a;b\n2,500;1\n", "a\tb\n2,500\t1\n"}) {
      EXPECT_EQ(values_of(text, thousands), (Values{{2500, 1}})) << text;
      EXPECT_EQ(values_of(text, decimals), (Values{{2.5, 1}})) << text;
      EXPECT_THAT(reading.warnings, IsEmpty());
    }
  }
  EXPECT_EQ(values_of("a\n2,500\n", to_predict("a,y\n\"1,500\",p\n")), (Values{{2500}}));
  EXPECT_EQ(values_of("a,b\n2.500,1\n", to_predict("a;b;y\n1.500;0,5;p\n")), (Values{{2500, 1}}));
}

TEST_F(Cells, MarksThatDisagreeWithTrainingAreReportedAndCanBeOverruled) {
  ReadOptions like = to_predict("a,b,y\n\"1,500\",0.5,p\n");
  EXPECT_EQ(values_of("a;b\n2,500;0,5\n", like), (Values{{2500, 0.5}}));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("write numbers differently")));
  like.table.decimal = DecimalMark::comma;
  EXPECT_EQ(values_of("a;b\n2,500;0,5\n", like), (Values{{2.5, 0.5}}));
  EXPECT_THAT(reading.warnings, IsEmpty());
  EXPECT_EQ(values_of("a;b\n2,500;1\n", to_predict("a,b,y\n1500,2,p\n")), (Values{{2500, 1}}));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("neither this file nor")));
}

TEST_F(Cells, AMarkWithATrailingZeroBesideWholeNumbersSeparatesThousands) {
  for (const char* text : {"v;y\n950 €;a\n1.200 €;b\n", "v;y\n$950;a\n$1,200;b\n"}) {
    EXPECT_EQ(values_of(text), (Values{{950}, {1200}})) << text;
    EXPECT_THAT(guess_for("data.decimal"), HasSubstr("read as 1234"));
  }
  EXPECT_EQ(values_of("v;y\n2;a\n1.125;b\n"), (Values{{2}, {1.125}}));
  EXPECT_THAT(column_of({"$5", "$ -"}), ElementsAre(5, 0));
}

TEST_F(Cells, DoubtfulYearsAndCodesAreReported) {
  EXPECT_THAT(column_of({"24-Jan-31"}, {.table = {.date_order = DateOrder::ymd}}),
              ElementsAre(19753));
  column_of({"1/31/55", "3/14/75"});
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("'1/31/55' on line 2 is after 2039")));
  EXPECT_THAT(refusal_of(table_of({"Jan-24"}), {.table = {.dates = {"x"}}}),
              HasSubstr("none of its cells"));
  read_raw("x,y\n1,1.1\n2,1.10\n");
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("list 'y' in data.exact")));
}

TEST_F(Cells, ShardsThatGuessMarksDifferentlyConflict) {
  const SharedEncoding guessed = read_raw("a;y\n2,500;p\n").encoding;
  EXPECT_THAT(merge(guessed, read_raw("a;y\n1,000,000;p\n").encoding)->conflict,
              HasSubstr("data.decimal"));
  EXPECT_THAT(merge(guessed, read_raw("a;y\n0,5;p\n").encoding)->conflict, IsEmpty());
}

TEST_F(Cells, DatesAreDaysSince1970) {
  constexpr double day = 19753;
  for (const char* cell :
       {"2024-01-31", "2024/1/31", "2024.01.31", "31/01/2024", "1/31/2024", "31.01.2024", "31-1-24",
        "1/31/24", "31 Jan 2024", "31-JAN-24", "31JAN2024", "January 31st, 2024",
        "Wed, 31 Jan 2024", "2024-Jan-31", "2024年1月31日", "20240131", "2024-01-31T00:00:00Z",
        "1/31/2024 12:00 AM"}) {
    EXPECT_THAT(column_of({cell}), ElementsAre(day)) << cell;
  }
  for (const char* cell :
       {"2024-01-31 18:00", "2024-01-31T18:00:00.000", "2024-01-31T20:30:00+02:30",
        "2024-02-01 03:00:00 +0900", "2024-01-31 13:00:00-05", "2024-01-31 13:00 EST",
        "Jan 31, 2024 6:00:00\u202FPM", "Wed Jan 31 18:00:00 +0000 2024", "20240131T180000Z",
        "31/Jan/2024:18:00:00 +0000"}) {
    EXPECT_THAT(column_of({cell}), ElementsAre(day + 0.75)) << cell;
  }
  EXPECT_THAT(column_of({"2024-01", "Feb 2024", "03/2024", "1969-12-31", "NaT"}),
              ElementsAre(day - 30, day + 1, day + 30, -1, IsNan()));
  EXPECT_THAT(column_of({"2024-01-31 00:00:00.5"}),
              ElementsAre(DoubleNear(day + 0.5 / 86400, 1e-11)));
  EXPECT_THAT(column_of({"20240131"}, {.table = {.numbers = {"x"}}}), ElementsAre(20240131));
  EXPECT_EQ(
      read_raw(table_of({"2024-01-31", "2024-02-01"}), {.table = {.categories = {"x"}}}).width(),
      2);
  EXPECT_THAT(read_raw(table_of({"2023-02-29"})).encoding->columns[0].categories,
              ElementsAre("2023-02-29"));
}

TEST_F(Cells, TheOrderOfDayAndMonthIsShownOrAskedFor) {
  constexpr double february_1 = 19754;
  constexpr double january_2 = 19724;
  EXPECT_EQ(column_of({"01/02/2024", "13/02/2024"}).front(), february_1);
  EXPECT_EQ(column_of({"01/02/2024", "02/13/2024"}).front(), january_2);
  EXPECT_EQ(column_of({"01/02/24", "28/02/24"}).front(), february_1);
  EXPECT_THAT(refusal_of(table_of({"01/02/2024"})),
              HasSubstr("rows:2: column 'x': '01/02/2024' could be day, month, year or month, day, "
                        "year; set data.date_order"));
  EXPECT_THAT(refusal_of(table_of({"24-02-01", "24-02-28"})), HasSubstr("data.date_order"));
  EXPECT_THAT(refusal_of(table_of({"13/02/2024", "02/13/2024"})), HasSubstr("in one order"));
  const ReadOptions month_first{.table = {.date_order = DateOrder::mdy}};
  EXPECT_THAT(column_of({"01/02/2024"}, month_first), ElementsAre(january_2));
  EXPECT_THAT(refusal_of(table_of({"13/02/2024"}), month_first),
              HasSubstr("is not a date as month"));

  EXPECT_THAT(column_of({"01/02/2024"}, to_predict(table_of({"13/02/2024"}))),
              ElementsAre(february_1));
  const ReadOptions iso = to_predict(table_of({"2024-02-13"}));
  EXPECT_THAT(refusal_of(table_of({"01/02/2024"}), iso), HasSubstr("data.date_order"));
  EXPECT_THAT(refusal_of(table_of({"45322", "45323"}), iso),
              HasSubstr("has dates in the training"));
}

TEST_F(Cells, PlaceholdersAreMissingAmongNumbersHoweverMany) {
  for (const char* gap : {"\\N", "<NA>", "None", ".", "-", "—", "null"}) {
    EXPECT_THAT(column_of({gap, gap, "2", gap}), ElementsAre(IsNan(), IsNan(), 2, IsNan())) << gap;
    EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("3 missing values")));
    EXPECT_THAT(guess_for("data.missing"), HasSubstr(gap));
  }
  EXPECT_THAT(read_raw(table_of({"None", "-", "Mild"})).encoding->columns[0].categories,
              ElementsAre("-", "Mild", "None"));
  EXPECT_THAT(read_raw("x,y\n1,None\n2,None\n").encoding->class_names, ElementsAre("None"));
  EXPECT_THAT(read_raw("x,y\n1,None\n2,7\n3,inf\n").labels, ElementsAre(7));
}

TEST_F(Cells, InfinityIsMissingWithAWarning) {
  EXPECT_THAT(column_of({"inf", "1", "-Infinity", "∞"}), ElementsAre(IsNan(), 1, IsNan(), IsNan()));
  EXPECT_THAT(reading.warnings,
              ElementsAre(HasSubstr("3 infinite values, such as 'inf' on line 2")));
  EXPECT_THAT(read_raw(table_of({"INF", "OF"})).encoding->columns[0].categories,
              ElementsAre("INF", "OF"));
}

TEST_F(Cells, TheUserCanSayWhatIsMissing) {
  const std::string text = "x,region,y\n-999.0,NA,NA\n4,EU,EU\n,?,EU\n";
  const TableOptions table{.missing = {{"-999", "?"}}};
  EXPECT_EQ(values_of(text, {.table = table}), (Values{{4, 0, 1}, {4, 1, 0}, {4, 0, 0}}));
  EXPECT_THAT(data.encoding->class_names, ElementsAre("EU", "NA"));
  EXPECT_EQ(values_of("x,region\n-999,NA\n", to_predict(text, table)), (Values{{4, 0, 1}}));
}

TEST_F(Cells, CodesWithLeadingZerosAreCategories) {
  const std::vector<std::string> codes{"00501", "10001", "02134"};
  EXPECT_EQ(read_raw(table_of(codes)).width(), 3);
  EXPECT_THAT(guess_for("data.numbers"), HasSubstr("'00501' on line 2"));
  EXPECT_EQ(read_raw(table_of({"007", "1234"})).width(), 2);
  EXPECT_THAT(column_of(codes, {.table = {.numbers = {"x"}}}), ElementsAre(501, 10001, 2134));
  EXPECT_THAT(column_of({"0", "0.5", "10"}), ElementsAre(0, 0.5, 10));
  EXPECT_EQ(values_of("x\n501\n", to_predict(table_of(codes))), (Values{{1, 0, 0}}));
  EXPECT_THAT(refusal_of(table_of(codes),
                         {.like = read_raw(table_of({"90210"})).encoding, .is_shard = true}),
              HasSubstr("codes with leading zeros here"));
}

TEST_F(Cells, SpellingsOfOneValueAreOneCategory) {
  const std::vector<std::array<std::string, 3>> cases{{"True", "False", "TRUE"},
                                                      {"True", "False", "yes"},
                                                      {"True", "False", "1"},
                                                      {"Y", "N", "true"},
                                                      {"t", "f", "1"},
                                                      {"2", "x", "2.0"},
                                                      {"2", "x", "2,00"},
                                                      {"2.5", "x", "2.50e+00"},
                                                      {"0", "x", "-0.0"},
                                                      {"Café", "x", "CAFE\u0301"},
                                                      {"Straße", "x", "STRASSE"},
                                                      {"Москва", "x", "МОСКВА"},
                                                      {"AB1", "x", "ＡＢ１"},
                                                      {"New York", "x", "New\u00A0York\u200B"}};
  for (const auto& [trained, other, spelling] : cases) {
    const std::string text = fmt::format("x,y\n{0},{0}\n{1},{1}\n", trained, other);
    const TableOptions table{.header = true, .categories = {"x", "y"}};
    const Values expected = values_of(text, {.table = table});
    const double label = data.labels.front();
    EXPECT_EQ(values_of(fmt::format("x;y\n{0};{0}\n", spelling), to_predict(text, table)).front(),
              expected.front())
        << spelling;
    EXPECT_THAT(data.labels, ElementsAre(label)) << spelling;
  }
}

TEST_F(Cells, ValuesThatDifferStayApart) {
  for (const std::vector<std::string>& cells :
       std::vector<std::vector<std::string>>{{"12345678901234567890", "12345678901234567891"},
                                             {"1e5", "100000"},
                                             {"10", "1", "-1"},
                                             {"T", "Y", "F", "N"},
                                             {"e", "é"},
                                             {"M", "F", "false", "true"}}) {
    EXPECT_EQ(read_raw(table_of(cells), {.table = {.categories = {"x"}}}).width(), cells.size())
        << cells[0];
  }
}

TEST_F(Cells, SpellingsAreMergedWithAWarningUnlessTheColumnIsExact) {
  const std::string text = "x,y\na,Q\nA,q\na,q\nb,r\n";
  EXPECT_EQ(values_of(text), (Values{{1, 0}, {1, 0}, {1, 0}, {0, 1}}));
  EXPECT_THAT(data.encoding->class_names, ElementsAre("q", "r"));
  EXPECT_THAT(reading.warnings, Contains(HasSubstr("'a' and 'A' are taken as one value")));
  const ReadOptions exact = to_predict(text, {.exact = {"x", "y"}});
  EXPECT_THAT((*exact.like)->class_names, ElementsAre("Q", "q", "r"));
  EXPECT_EQ(values_of("x\nA\nB\n", exact), (Values{{1, 0, 0}, {0, 0, 0}}));
}

TEST_F(Cells, ShardsThatSpellDifferentlyAgreeOnCategoriesAndClasses) {
  const auto schema_of = [&](const char* text) {
    return describe(read_raw(text, {.table = {.label = "y"}}), Task::classification);
  };
  const Schema both = merge(schema_of("c,b,y\nred,T,True\nblue,F,False\n"),
                            schema_of("c,b,y\nRED,true,TRUE\nGreen,false,TRUE\n"));
  EXPECT_TRUE(both.is_valid());
  EXPECT_THAT(both.encoding->columns[0].categories, ElementsAre("Green", "blue", "red"));
  EXPECT_THAT(both.encoding->columns[1].categories, ElementsAre("false", "true"));
  EXPECT_THAT(both.classes, ElementsAre(ClassCount{0, 1}, ClassCount{1, 3}));
  EXPECT_THAT(both.statistics[2].mean, DoubleEq(0.5));
}

TEST_F(Cells, TruthWordsAreNumbersWhereTrainingHadZerosAndOnes) {
  EXPECT_EQ(values_of("x,y\nTRUE,false\nFALSE,true\n", to_predict("x,y\n0,1\n1,0\n")),
            (Values{{1}, {0}}));
  EXPECT_THAT(data.labels, ElementsAre(0, 1));
}

TEST_F(Cells, WhatTrainingNeverSawIsCountedAndShown) {
  const ReadOptions like = to_predict("c,y\nred,p\nblue,q\n");
  const auto unseen_in = [&](const char* text) {
    return find_unseen(read_raw(text, like), **like.like, std::array{0.0, 1.0});
  };
  const Unseen some = unseen_in("c,y\nRED,P\ngrey,q\npink,z\npink,q\n");
  EXPECT_THAT(some.warnings,
              ElementsAre(HasSubstr("'c', 3 of 4 rows have a category that training never saw, and "
                                    "set no feature: 'pink', 'grey'"),
                          HasSubstr("1 of 4 rows have a label that training never saw")));
  EXPECT_FALSE(some.no_class_matches);
  EXPECT_THAT(
      unseen_in("c,y\nred,a\nred,b\n").no_class_matches,
      testing::Optional(HasSubstr("its labels are 'a', 'b', and the classes are 'p', 'q'")));
}

TEST_F(Cells, FreeTextBecomesHashedWords) {
  EXPECT_EQ(hash_words("Win, WIN… café!", 1000), hash_words("CAFE\u0301 win", 1000));
  EXPECT_EQ(hash_words("a東京b", 1U << 20U), hash_words("京 b 東 a", 1U << 20U));
  // Saved models depend on this value: XXH3 of "a" is e6c632b61e964e1f.
  EXPECT_THAT(hash_words("A", 1U << 16U), ElementsAre(0x4E1F));

  const TableOptions table{.words = {"text"}, .word_features = 64};
  const Values rows = values_of("y,x,text\np,5,buy now\nq,6,\n", {.table = table});
  EXPECT_EQ(std::count(rows[0].begin() + 2, rows[0].end(), 1), 2);
  EXPECT_EQ(rows[0].size(), 2 + 64);
  EXPECT_EQ(data.encoding->label_column()->name, "x");
  EXPECT_EQ(values_of("text,y\nNOW; buy,p\n", to_predict("y,x,text\np,5,a\nq,6,\n", table)).front(),
            rows[0]);
}

}  // namespace
}  // namespace hearsay::internal::test
