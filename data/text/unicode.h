#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "data/text/byte_source.h"

// All text becomes UTF-8 as it is read, whatever the process's locale.
namespace hearsay::internal {

enum class ByteOrder { little, big };

/// Detects UTF-16 from a byte-order mark, or from the zero byte next to an ASCII character.
std::optional<ByteOrder> find_utf16(std::string_view start);

/// Converts UTF-16 to UTF-8. `start` holds bytes already read from `rest`. An incomplete character
/// becomes U+FFFD.
std::unique_ptr<ByteSource> from_utf16(std::string start, std::unique_ptr<ByteSource> rest,
                                       ByteOrder order);

bool is_utf8(std::string_view text);

std::string from_windows_1252(std::string_view text);

/// Converts ASCII and Latin-1 letters to lower case.
std::string fold_case(std::string_view text);

/// Removes differences of letter case, invisible characters and Unicode form (NFKC_Casefold).
std::string fold_unicode(std::string_view text);

/// Removes and returns the first character, or U+FFFD and one byte if that is not valid UTF-8.
char32_t take_character(std::string_view& text);

/// Replaces full-width characters, Arabic digits, and typographic spaces, minus signs and
/// apostrophes with ASCII, and removes invisible characters. Unlike NFKC, it leaves 10² alone.
std::string with_ascii_forms(std::string_view text);

bool is_ascii(std::string_view text);
bool is_currency_sign(char32_t character);

/// True for a letter, a digit, or a mark that combines with one.
bool is_word_character(char32_t character);

}  // namespace hearsay::internal
