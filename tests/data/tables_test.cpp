#include "tests/support/tables.h"

#include "data/schema.h"

namespace hearsay::internal::test {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

TEST_F(Tables, OneTableInEveryDialect) {
  for (const std::string& text :
       {"1.5,2,0\n3,-4,1\n"s, "a,b,y\n1.5,2,0\n3,-4,1"s, "a\tb\ty\r\n1.5\t2\t0\r\n3\t-4\t1\r\n"s,
        "a|b|y\r1.5|2|0\r3|-4|1\r"s, "a;b;y\n1,5;2;0\n3;-4;1\n"s, "1,5;2,0;0\n3,0;-4,0;1\n"s,
        "\xEF\xBB\xBF\"a\", \"b\" ,y \n\n \"1.5\" , +2, 0 \n,,\n3,-4e0,1\n\n"s,
        "a,b,y\n\"1,5\",2,0\n3,-4,1\n"s, "  1.5   2  0\n  3\t-4  1 \n"s,
        "a,b,y,\n1.5,2,0,\n3,-4,1,\n"s, "a,b,y\n1.5,2,0,\n3,-4,1,\n"s,
        "# a,b,y\n1.5,2,0\n3,-4,1\n"s,
        "Sales, by week\nPrinted in May\n\na;b;y\n1.5;2;0\n3;-4;1\n"s,
        "Sales,,\na,b,y\n1.5,2,0\n3,-4,1\n"s, "sep=;\na;b;y\n1.5;2;0\n3;-4;1\n"s,
        "# by, a, tool\na,b,y\n1.5,2,0\n3,-4,1\n"s, "1,5 2,0 0\n3,0 -4,0 1\n"s,
        "1.5  2\t0\n3  -4\t1\n"s}) {
    EXPECT_EQ(values_of(text), (Values{{1.5, 2}, {3, -4}})) << text;
    EXPECT_THAT(data.labels, ElementsAre(0, 1)) << text;
    EXPECT_THAT(reading.warnings, IsEmpty()) << text;
  }
}

TEST_F(Tables, LinesThatAreNotDataAreSkippedAndReported) {
  EXPECT_EQ(values_of("a,b,y\nkg,m,\n1,2,0\n#3,4,1\na,b,y\n# note\n5,6,1\nTotal,8,1\nSource: us\n"),
            (Values{{1, 2}, {5, 6}}));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("6 lines skipped")));
}

TEST_F(Tables, ARowOfMissingValuesIsStillScored) {
  const ReadOptions like{.labels = Labels::optional,
                         .like = read_raw("a;y\n1,5;0\n2,5;1\n").encoding};
  EXPECT_EQ(values_of("a\n0,5\n\"\"\n1,5\n", like), (Values{{0.5}, {2}, {1.5}}));
}

TEST_F(Tables, EveryEncodingGivesTheSameText) {
  for (const std::string& text : {"x,é\n1,€\n"s, "x,\xE9\n1,\x80\n"s,
                                  "\xFF\xFEx\0,\0\xE9\0\r\0\n\0"
                                  "1\0,\0\xAC\x20"s,
                                  "\0x\0,\0\xE9\0\n\0"
                                  "1\0,\x20\xAC"s}) {
    values_of(text);
    EXPECT_EQ(data.encoding->label_column()->name, "é");
    EXPECT_THAT(data.encoding->class_names, ElementsAre("€"));
  }
}

TEST_F(Tables, QuotedCellsMayContainDelimitersQuotesAndNewlines) {
  values_of("t,y\n\"a,b\",1\n\"say \"\"hi\"\"\",2\n\"two\n\nlines\",3\n5\" nail,4\n");
  EXPECT_THAT(data.encoding->columns[0].categories,
              ElementsAre("5\" nail", "a,b", "say \"hi\"", "two\n\nlines"));
  EXPECT_THAT(refusal_of("t,y\na,1\n\"b,2\nc,3\n"),
              HasSubstr("rows:3: a quote is opened and not closed"));
  EXPECT_THAT(refusal_of("t,y\n\"a,1\n\"b,2\nc,3\n"), HasSubstr("rows:2: a quote is opened"));
  // This one is valid, although two stray quotes may have made it so.
  EXPECT_EQ(values_of("t,y\n\"a,1\nb,2\nc,3\nd,4\n5\",5\n").size(), 1);
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("line 2 has lines that look like rows")));
}

TEST_F(Tables, CommasInNumbersAreReadAsTheFileUsesThem) {
  EXPECT_EQ(values_of("a;y\n1.234,5;0\n2.000;1\n"), (Values{{1234.5}, {2000}}));
  EXPECT_EQ(values_of("a,y\n\"1,234\",0\n\"1,000,000.5\",1\n"), (Values{{1234}, {1000000.5}}));
  EXPECT_EQ(values_of("a;b;y\n1.250;0,5;0\n950;1.5;1\n"), (Values{{1250, 0.5}, {950, 1.5}}));
  EXPECT_EQ(values_of("a;y\n1,250;0\n"), (Values{{1.25}}));
  EXPECT_THAT(guess_for("data.decimal"), HasSubstr("1,234 is read as 1.234"));
}

TEST_F(Tables, AHeaderIsDistinguishedFromARow) {
  const auto has_header = [&](const std::string& text) {
    return read_raw(text).encoding->has_header;
  };
  EXPECT_TRUE(has_header("colour,y\nred,a\nred,b\n"));
  EXPECT_FALSE(has_header("red,a\nred,b\nblue,a\n"));
  EXPECT_FALSE(has_header("1,2,a\n3,4,b\n"));
  EXPECT_FALSE(has_header("?,2,1\n3,4,0\n"));
  EXPECT_TRUE(has_header(
      many_rows("2019,2020,sold\n", [](int row) { return "5," + std::to_string(row % 7); })));
  EXPECT_FALSE(has_header("0.5,-,yes\n0.7,1,no\n0.1,2,yes\n"));
  EXPECT_TRUE(has_header("place,2019,2020,2021\na,1,2,3\nb,1,2,3\nc,1,2,4\nd,1,2,3\ne,1,2,3\n"));
  EXPECT_TRUE(has_header("t\tx\ty\n1:30\t5\t0\n2:30\t6\t1\n"));
  EXPECT_TRUE(has_header("0,1,2,3\n0.5,2,1,0\n"));
  EXPECT_EQ(
      values_of("\"a\" \"y\"\n\"1\" 5 0\n\"2\" 6 1\n\"3\" 7 1\n\"4\" 8 1\n\"5\" 9 0\n").front(),
      std::vector{5.F});
  EXPECT_EQ(read_raw("a,b\nc,d\n", {.table = {.header = false}}).size(), 2);
}

TEST_F(Tables, ColumnsAreChosenByNameOrNumber) {
  const std::string text = "Kind,zip,x\ncat,10,1\ndog,20,2\n";
  EXPECT_EQ(values_of(text, {.table = {.label = "kind", .categories = {"2"}}}),
            (Values{{1, 0, 1}, {0, 1, 2}}));
  EXPECT_THAT(data.encoding->class_names, ElementsAre("cat", "dog"));
  EXPECT_EQ(values_of(text, {.table = {.label = "3", .ignore = {"Kind"}}}), (Values{{10}, {20}}));
  EXPECT_THAT(refusal_of(text, {.table = {.label = "4"}}),
              HasSubstr("the columns are 'Kind', 'zip', 'x'"));
  EXPECT_THAT(refusal_of(text, {.table = {.label = "1"}, .label_is_number = true}),
              HasSubstr("rows:2: column 'Kind': the label 'cat' is not a number"));
}

TEST_F(Tables, MissingValuesAreFilledAndCounted) {
  EXPECT_EQ(values_of("a,c,y\n1,u,0\nNA,?,1\n,v,0\n5,u,1\n9,u,\n"),
            (Values{{1, 1, 0}, {3, 0, 0}, {3, 0, 1}, {5, 1, 0}}));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("1 row left out"),
                                            HasSubstr("3 missing values (2 in 'a', 1 in 'c')")));
}

TEST_F(Tables, IdsAndStrayWordsAreReported) {
  values_of(many_rows("user_id,token,x,y\n", [](int row) {
    return std::to_string(900 + 7 * row) + ",t" + std::to_string(row) +
           (row == 4 ? ",oops" : "," + std::to_string(row % 5));
  }));
  EXPECT_EQ(data.width(), 1);
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("'user_id' looks like an id"),
                                            HasSubstr("'token' has 60 different values"),
                                            HasSubstr("'oops' on line 6")));
  values_of(many_rows("doors,y\n",
                      [](int row) { return row % 3 == 0 ? "more"s : std::to_string(row % 3); }));
  EXPECT_EQ(data.width(), 3);
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("both numbers and words")));
}

TEST_F(Tables, ErrorsNameWhatCannotBeRead) {
  EXPECT_THAT(refusal_of("a,b,y\n1,2,0\n1,0\n1,2,0\n3,4,1\n"),
              HasSubstr("rows:3: the row has 2 cells between commas, but most have 3"));
  EXPECT_THAT(refusal_of("1,0\n1,2,0\n3,4,1\n"), HasSubstr("rows:1: the row has 2 cells"));
  EXPECT_THAT(refusal_of("a,y\n1,0\n1e39,1\n"),
              HasSubstr("rows:3: column 'a': '1e39' is not a finite"));
  EXPECT_THAT(
      refusal_of("a,y\n1,0\n2,1\n3,O\n"),
      HasSubstr("rows:4: column 'y': the label 'O' is not a number, but the other labels are"));
  EXPECT_THAT(refusal_of("a,y\n"), HasSubstr("no rows"));
  EXPECT_THAT(refusal_of("\xD0\xCF\x11\xE0rest"), HasSubstr("save the sheet as CSV"));
  EXPECT_THAT(refusal_of("{\"a\": 1, \"b\": 2}\n"), HasSubstr("JSON"));
}

TEST_F(Tables, AnotherFileIsMatchedByNameWhateverItsOrderOrCase) {
  const ReadOptions like{.labels = Labels::optional,
                         .like = read_raw("x,Çity,y\n1,a,p\n3,b,q\n").encoding};
  EXPECT_EQ(values_of("Y;çITY;X\nq;b;7\nnew;unseen;\n", like), (Values{{7, 0, 1}, {2, 0, 0}}));
  EXPECT_THAT(data.labels, ElementsAre(1, Recoding::unknown_class));
  EXPECT_EQ(values_of("çity,x\na,5\n", like), (Values{{5, 1, 0}}));
  EXPECT_THAT(data.labels, IsEmpty());
  EXPECT_EQ(values_of("5,b\n", like), (Values{{5, 0, 1}}));
  EXPECT_THAT(refusal_of("x,y\n1,p\n", like),
              HasSubstr("has the column 'Çity', and this file does not"));
}

TEST_F(Tables, ShardsReadSeparatelyMergeIntoTheSchemaOfTheWhole) {
  const ReadOptions options{.table = {.label = "y"}};
  const auto schema_of = [&](const char* text) {
    return describe(read_raw(text, options), Task::classification);
  };
  const Schema both = merge(schema_of("x,c,y\n1,m,q\n3,z,q\n"), schema_of("y,C,x\np,a,8\n"));
  const Schema whole = schema_of("x,c,y\n1,m,q\n3,z,q\n8,a,p\n");
  EXPECT_TRUE(both.is_valid());
  EXPECT_EQ(both.encoding, whole.encoding);
  EXPECT_EQ(both.features, whole.features);
  EXPECT_EQ(both.classes, whole.classes);
  EXPECT_NEAR(both.statistics[1].mean, whole.statistics[1].mean, 1e-12);
  EXPECT_THAT(merge(whole, schema_of("x,c,y\n1,2,p\n")).encoding->conflict,
              HasSubstr("'c' has text or codes in some shards and numbers in others"));
  EXPECT_THAT(merge(whole, schema_of("x,y\n1,p\n")).encoding->conflict,
              HasSubstr("lack the column 'c'"));
}

}  // namespace
}  // namespace hearsay::internal::test
