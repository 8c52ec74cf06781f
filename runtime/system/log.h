#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "hearsay/basics.h"

namespace hearsay::internal {

/// A destination for log messages. By default they are discarded.
struct Log {
  std::function<void(const LogRecord&)> write = [](const LogRecord& /*record*/) {};

  void operator()(const LogRecord& record) const { write(record); }
  void warn(std::string text) const { write({Level::warning, std::move(text)}); }
};

/// Replaces each control character with a space, because the text may come from a file or from
/// another host.
inline std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char character) { return character < ' ' || character == 0x7F; }, ' ');
  return text;
}

}  // namespace hearsay::internal
