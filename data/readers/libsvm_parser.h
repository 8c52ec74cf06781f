#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "data/data_file.h"
#include "data/label_spellings.h"

namespace hearsay::internal {

/// A narrow file is a table in another format, and keeps 64 bits. In a wide one, which is usually
/// text or images, they would double the memory for no gain.
inline constexpr std::size_t max_precise_width = 257;

/// Builds rows from lines of LIBSVM text. Every failure is an InputError with the line and column.
class LibsvmParser {
 public:
  LibsvmParser(std::filesystem::path path, Labels labels)
      : path_(std::move(path)), labels_wanted_(labels) {}

  void parse_lines(std::string_view lines, std::size_t first_line_number);

  /// Appends the rows of a parser that read the lines after this one's. Returns false if they are
  /// inconsistent with the rows so far; parsing their lines with this parser then gives the error.
  bool absorb(LibsvmParser next);

  /// Reserves memory for `factor` times the number of values read so far.
  void expect_growth(double factor);

  DataFile finish() &&;

 private:
  void parse_line();
  bool parse_label(std::string_view word);
  void take_plain_features(std::string_view& rest);
  void parse_feature(std::string_view word);
  [[nodiscard]] double parse_number(std::string_view word, std::string_view role) const;
  void add_value(FeatureIndex feature, double value);
  void round_if_wide();
  void refuse_repeated_index();
  [[nodiscard]] std::string_view second_mention_of(FeatureIndex feature) const;

  template <class Error = InputError>
  [[noreturn]] void fail(std::string_view where, std::string_view cause) const;

  std::filesystem::path path_;
  Labels labels_wanted_;
  std::string_view line_;
  std::size_t line_number_ = 0;
  SparseRows rows_;
  std::vector<double> labels_;
  LabelSpellings spellings_;
  std::optional<std::size_t> first_line_with_index_zero_;
  std::vector<FeatureIndex> sorted_;
};

}  // namespace hearsay::internal
