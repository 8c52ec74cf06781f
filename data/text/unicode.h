#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "data/text/byte_source.h"

// All text becomes UTF-8 as it is read, whatever the process's locale.
namespace hearsay::internal {

enum class ByteOrder { little, big };

/// From a byte-order mark, or from the zeros beside ASCII letters.
std::optional<ByteOrder> find_utf16(std::string_view start);

/// `start` has been taken from `rest` already. Half a character becomes U+FFFD.
std::unique_ptr<ByteSource> from_utf16(std::string start, std::unique_ptr<ByteSource> rest,
                                       ByteOrder order);

bool is_utf8(std::string_view text);

std::string from_windows_1252(std::string_view text);

/// In lower case, as far as the letters of Western Europe go.
std::string fold_case(std::string_view text);

}  // namespace hearsay::internal
