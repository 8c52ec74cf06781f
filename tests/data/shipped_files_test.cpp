#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include "data/guess/task.h"
#include "data/readers/edge_list_reader.h"
#include "tests/support/tables.h"

// Files as they are shipped: compressed, in parts, in other dialects, or in other formats.
namespace hearsay::internal::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class ShippedFiles : public Tables {
 protected:
  using Entries = std::vector<std::pair<std::string, std::string>>;

  /// `format` is "zip", "ustar" or "raw", and `filter` is a name such as "xz", or null.
  static std::string packed(const char* format, const char* filter, const Entries& entries) {
    std::string bytes(1U << 20U, '\0');
    std::size_t size = 0;
    archive* writer = archive_write_new();
    EXPECT_EQ(archive_write_set_format_by_name(writer, format), ARCHIVE_OK);
    EXPECT_TRUE(filter == nullptr ||
                archive_write_add_filter_by_name(writer, filter) == ARCHIVE_OK);
    archive_write_set_bytes_in_last_block(writer, 1);
    archive_write_open_memory(writer, bytes.data(), bytes.size(), &size);
    for (const auto& [name, text] : entries) {
      archive_entry* entry = archive_entry_new();
      archive_entry_set_pathname(entry, name.c_str());
      archive_entry_set_filetype(entry, name.ends_with('/') ? AE_IFDIR : AE_IFREG);
      archive_entry_set_size(entry, std::ssize(text));
      archive_write_header(writer, entry);
      archive_write_data(writer, text.data(), text.size());
      archive_entry_free(entry);
    }
    archive_write_free(writer);
    bytes.resize(size);
    return bytes;
  }

  Dataset read_path(const std::string& name) {
    DataFile file = read_data_file(scratch / name, {});
    reading = file.reading;
    return to_dataset(std::move(file), 1);
  }

  std::string refusal_of_path(const std::string& name) {
    return refusal([&] { read_path(name); });
  }

  static std::optional<std::string> why_quantity_in(int rows,
                                                    const std::function<int(int)>& label_of,
                                                    double share = 1) {
    Dataset set;
    for (int row = 0; row < rows; ++row) {
      set.labels.push_back(label_of(row));
    }
    return why_quantity({&set, 1}, share);
  }
};

TEST_F(ShippedFiles, CompressedFilesAreReadWholeOrRefused) {
  std::string rows;
  for (int row = 0; row < 40'000; ++row) {
    rows += fmt::format("{}.5,{}\n", row % 977, row % 2);
  }
  for (const char* filter : {"bzip2", "xz", "zstd"}) {
    const std::string bytes = packed("raw", filter, {{"d", rows}});
    EXPECT_EQ(read_raw(bytes).size(), 40'000) << filter;
    EXPECT_EQ(read_raw(bytes + bytes).size(), 80'000) << filter;
    EXPECT_THAT(refusal_of(bytes.substr(0, bytes.size() - 9)), HasSubstr("cut short")) << filter;
  }
  const std::string zip =
      packed("zip", nullptr, {{"d/", ""}, {"d/rows.csv", rows}, {"__MACOSX/d/._rows.csv", "x"}});
  EXPECT_EQ(read_raw(zip).size(), 40'000);
  EXPECT_THAT(refusal_of(zip.substr(0, zip.size() / 2)), HasSubstr("cut short"));
  EXPECT_EQ(values_of("BZh,y\n1,0\n"), (Values{{1}}));
}

TEST_F(ShippedFiles, OtherContainersAreNamed) {
  EXPECT_THAT(refusal_of(packed("zip", nullptr, {{"a.csv", "1,2\n"}, {"b.csv", "3,4\n"}})),
              HasSubstr("more than one file, such as 'a.csv' and 'b.csv'"));
  for (const char* first : {"[Content_Types].xml", "_rels/.rels", "xl/workbook.xml"}) {
    EXPECT_THAT(refusal_of(packed("zip", nullptr, {{first, "<x/>"}})),
                HasSubstr("(xlsx or ods); save the sheet as CSV"));
  }
  EXPECT_THAT(refusal_of(packed("ustar", "xz", {{"a.csv", "1,2\n"}})), HasSubstr("tar archive"));
  EXPECT_THAT(refusal_of("PAR1\x15\x04"), HasSubstr("Parquet file; convert it to CSV"));
}

TEST_F(ShippedFiles, PartsAreOneTable) {
  scratch.write("run [2]/_SUCCESS", "");
  scratch.write("run [2]/.part-0.csv.crc", "\x01\x02");
  scratch.write("run [2]/part-0.csv", "");
  scratch.write("run [2]/part-1.csv", "day,y\n");
  scratch.write("run [2]/part-2.csv", "day,y\n01/02/1970,1\n");
  scratch.write_gzip("run [2]/part-3.csv", "Y;Day\n2;13/01/1970\n");
  scratch.write("run [2]/part-4.csv", "02/01/1970,3\n");
  for (const char* name : {"run [2]", "run [2]/", "run [2]/*", "run [2]/part-[2-4].csv", "r*/p*"}) {
    const Dataset all = read_path(name);
    EXPECT_THAT(all.labels, ElementsAre(1, 2, 3)) << name;
    EXPECT_THAT(std::get<SparseRows>(all.rows).values, ElementsAre(31, 12, 1)) << name;
  }
  scratch.write("run [2]/part-5.csv", "day,y\n02/01/1970,1\n02/01/1970,1e39\n");
  EXPECT_THAT(refusal_of_path("run [2]"), HasSubstr("part-5.csv:3: column 'y'"));
  scratch.write("run [2]/part-5.csv", "day,z\n02/01/1970,1\n");
  EXPECT_THAT(refusal_of_path("run [2]"),
              HasSubstr("part-5.csv: this part has the columns 'day', 'z'"));
  EXPECT_THAT(refusal_of_path("run [2]/*.tsv"), HasSubstr("no file matches"));
  scratch.write("hive/year=2024/part.csv", "x,y\n1,2\n");
  EXPECT_THAT(refusal_of_path("hive"), HasSubstr("a folder inside a folder of parts"));
}

TEST_F(ShippedFiles, PartsOfLibsvmAreJoined) {
  scratch.write("svm/a", "+1 1:1\n");
  scratch.write("svm/b", "\n");
  scratch.write("svm/c", "\xEF\xBB\xBF-1 3:2\n\xEF\xBB\xBF-1 2:2\n");
  const Dataset all = read_path("svm");
  EXPECT_THAT(all.labels, ElementsAre(1, -1, -1));
  EXPECT_EQ(all.width(), 3);
  EXPECT_EQ(all.encoding->label_text(1), "+1");
  scratch.write("svm/d", "a,b\n1,2\n");
  EXPECT_THAT(refusal_of_path("svm"), HasSubstr("this part looks like CSV"));
}

TEST_F(ShippedFiles, BackslashesEscapeOnlyWhereTheStandardReadingFails) {
  const auto categories_in = [&](const char* text) {
    return read_raw(text, {.table = {.header = true}}).encoding->columns[0].categories;
  };
  EXPECT_THAT(categories_in("t,y\n\"say \\\"hi\\\", ok\",1\n\"5\\\" \\\\\",2\n\\N,3\n"),
              ElementsAre("5\" \\", "say \"hi\", ok"));
  EXPECT_THAT(guess_for("data.escape"), HasSubstr("a backslash escapes"));
  EXPECT_THAT(categories_in("t,y\n\"C:\\dir\\\",1\n\"D:\\\",2\n"),
              ElementsAre("C:\\dir\\", "D:\\"));
}

TEST_F(ShippedFiles, AnyTextMayBeInACellOfSeveralLines) {
  for (const char* line :
       {"a,b,c", "a;b", "a\tb\tc", "1 2:3", "1 2 3", "@attribute x", "", "# c", R"(""q"")"}) {
    std::string cell = "start";
    for (int copy = 0; copy < 200; ++copy) {
      cell += fmt::format("\n{}", line);
    }
    EXPECT_EQ(values_of("t,x,y\nu,1,p\n\"" + cell + "\",2,q\n"), (Values{{0, 1, 1}, {1, 0, 2}}))
        << line;
  }
}

TEST_F(ShippedFiles, OtherSparseFormatsAreNamed) {
  for (const char* text : {"1 |f x:1.5 z:2\n-1 |f x:2\n", "1 2.0 'tag| a:1 b\n0 'id| a:2\n",
                           "1 | 1:0.5 2:1\n-1 | 3:0.5\n", "1 |text free words\n-1 |text more\n"}) {
    EXPECT_THAT(read_data_file(scratch.write("rows", text), {}).reading.format,
                HasSubstr("Vowpal Wabbit"))
        << text;
  }
  EXPECT_THAT(refusal_of("1 0:1:1 1:7:1\n0 0:2:1 1:9:1\n"), HasSubstr("FFM"));
  for (const Labels labels : {Labels::required, Labels::optional}) {
    EXPECT_THAT(refusal_of("1:2.5 3:1 4:1\n-1:1 2:1\n", {labels}), HasSubstr("label:weight"));
  }
  EXPECT_THAT(refusal_of("1:2.5 3:1\n"), HasSubstr("label:weight"));
  for (const char* table : {"1|2|0\n3|4|1\n", "1 | red | 0\n3 | dark blue | 1\n",
                            "1|12:30|0\n2|13:30|1\n", "1 12:30:00 0\n2 13:30:00 1\n"}) {
    EXPECT_THAT(read_raw(table).labels, ElementsAre(0, 1)) << table;
  }
}

TEST_F(ShippedFiles, AFirstRowWithARareWordIsARowIfItsNumbersFit) {
  const auto rest = [](int row) { return fmt::format("{},{}.25", row + 2, row % 7); };
  for (const char* first : {"1,3.5,maybe\n", "9,3.0,maybe\n"}) {
    EXPECT_EQ(read_raw(many_rows(first, rest)).size(), 61) << first;
    EXPECT_THAT(reading.warnings, Contains(HasSubstr("data.header = true")));
  }
  EXPECT_EQ(read_raw(many_rows("2019,2020,sold\n", rest)).size(), 60);
  EXPECT_EQ(read_raw("2024-01-01,a\n2024-01-02,b\n").size(), 2);
  EXPECT_EQ(read_raw("1/31/2024 9:30 AM,a\n2/1/2024 9:30 AM,b\n").size(), 2);
  EXPECT_EQ(read_raw("$5,a\n$6,b\n").size(), 2);
}

TEST_F(ShippedFiles, EveryRowToPredictIsKept) {
  const ReadOptions like = to_predict("x,brand,y\n1,BP,p\n3,Total,q\n");
  EXPECT_EQ(values_of("brand,x\nBP,5\nTotal,6\n,\n,\n", like),
            (Values{{5, 1, 0}, {6, 0, 1}, {2, 0, 0}, {2, 0, 0}}));
  EXPECT_EQ(values_of("x,brand\n5,BP\n#VALUE!,BP\n#6,BP\n7,BP\n", like).size(), 4);
  EXPECT_EQ(values_of("x,brand\nunknown,Total\n5,BP\n5,BP\n5,BP\n", like).size(), 4);
  const ReadOptions one = to_predict("x,y\n1,0\n3,1\n");
  EXPECT_EQ(values_of("x\n5\n\n6\nTotal\n\n", one), (Values{{5}, {2}, {6}, {2}}));
  EXPECT_THAT(reading.warnings, Contains(HasSubstr("line 5 may be a total")));
  EXPECT_EQ(values_of("x,y\n5,unknown\n6,1\n", one).size(), 2);
}

TEST_F(ShippedFiles, AFewRowsToPredictAreSplitAsTheModelExpects) {
  const ReadOptions city = to_predict("city,y\nNew York,p\nSan Jose,q\n");
  EXPECT_EQ(values_of("city\nSan Jose\nNew York\nSan Jose\n", city),
            (Values{{0, 1}, {1, 0}, {0, 1}}));
  const ReadOptions both = to_predict("city,x,y\nOslo,1,p\nLima,3,q\n");
  EXPECT_EQ(values_of("city,x\nParis,unknown\nOslo,1\nOslo,1\nOslo,1\n", both).size(), 4);
  EXPECT_EQ(values_of("Oslo,\nLima,\n", both), (Values{{0, 1, 2}, {1, 0, 2}}));
  EXPECT_THAT(refusal_of("city,x\nOslo,1\nOslo,1\nOslo,1\nLima\n", both),
              HasSubstr("rows:5: the row has 1 cell"));
}

TEST_F(ShippedFiles, StrayQuotesAreReportedAndQuotingCanBeTurnedOff) {
  const std::string text = "x\tt\ty\n1\t\"Best\tp\n2\t6 ft 2\"\tq\n3\tc\tp\n";
  EXPECT_EQ(read_raw(text).size(), 2);
  EXPECT_THAT(reading.warnings, Contains(HasSubstr("data.escape")));
  EXPECT_EQ(read_raw(text, {.table = {.escape = Escape::none}}).size(), 3);
}

TEST_F(ShippedFiles, HeadersThatResembleRowsAreStillFound) {
  EXPECT_EQ(read_raw(many_rows("0,1,target\n",
                               [](int row) { return fmt::format("{},{}", row % 2, row % 3); }))
                .size(),
            60);
  const auto words = [](int row) { return row % 3 == 0 ? "red" : "blue"; };
  scratch.write("text/a.csv", many_rows("colour,y\n", words));
  scratch.write("text/b.csv", many_rows("Farbe,Ziel\n", words));
  EXPECT_THAT(refusal_of_path("text"), HasSubstr("this part has the columns 'Farbe', 'Ziel'"));
}

TEST_F(ShippedFiles, KeysOverruleTheGuessesAboutLayout) {
  const std::string text = "made,today\na,y\nu,1\nTotal,2\n";
  EXPECT_EQ(values_of(text, {.table = {.title_lines = 1}}).size(), 1);
  EXPECT_EQ(values_of(text, {.table = {.title_lines = 1, .all_rows = true}}).size(), 2);
  EXPECT_THAT(refusal_of("Sales\na,y\n1,2\n", {.table = {.title_lines = 0}}),
              HasSubstr("rows:1: the row has 1 cell"));
  EXPECT_THAT(read_raw("a;b,y\n1;2,0\n", {.table = {.delimiter = Delimiter::comma}}).labels,
              ElementsAre(0));
}

TEST_F(ShippedFiles, EdgeListsMayHaveTitlesAndEmptyRows) {
  for (const char* text :
       {"My network, 2024\n\nsource,target\n0,1\n,\n1,2\n,\n", "Network 2 of 3\n0 1\n1 2\n",
        "Links;\n;\nfrom;to\na;b\n;\nb;c\n", "Two words\nfrom to\n0 1\n\uFEFF1 2\n",
        "Our links\nfrom,to,km,cost\na,b,1,2\nb,c,1,2\n"}) {
    const EdgeList list = read_edge_list(scratch.write("edges", text));
    EXPECT_EQ(list.nodes, 3) << text;
    EXPECT_EQ(list.edges.size(), 2) << text;
  }
  EXPECT_THAT(refusal([&] { read_edge_list(scratch.write("edges", "0,1\n1,\n")); }),
              HasSubstr("edges:2: an edge is two nodes, but one of these cells is empty"));
}

TEST_F(ShippedFiles, AQuantityIsToldFromManyClasses) {
  EXPECT_TRUE(why_quantity_in(1000, [](int row) { return 1000 + row * row % 661 * 37; }));
  EXPECT_TRUE(why_quantity_in(5000, [](int row) { return 18 + row % 70; }));
  EXPECT_TRUE(why_quantity_in(5000, [](int row) { return 5000 * (row % 40); }));
  EXPECT_TRUE(why_quantity_in(5000, [](int row) { return 300 / (1 + row); }));
  EXPECT_TRUE(why_quantity_in(12, [](int row) { return 100 * row; }));
  EXPECT_FALSE(why_quantity_in(5000, [](int row) { return row % 100; }));
  EXPECT_FALSE(why_quantity_in(5000, [](int row) { return 1 + row % 1000; }));
  EXPECT_FALSE(why_quantity_in(5000, [](int row) { return 100 + row % 30 * (row % 30); }));
  EXPECT_FALSE(why_quantity_in(10, [](int row) { return row; }));
  // One of four hosts has the classes from 50 to 74.
  EXPECT_FALSE(why_quantity_in(
      500, [](int row) { return 50 + row % 25; }, 0.25));
}

}  // namespace
}  // namespace hearsay::internal::test
