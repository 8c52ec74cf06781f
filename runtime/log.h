#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "actors/protocol/reports.h"

namespace hearsay {

struct LogRecord {
  Level level = Level::info;
  std::string text;
  std::optional<NodeId> node;  ///< That it is about.
  std::string host;            ///< That it came from, if another.
};

/// Where remarks go. By default, nowhere.
struct Log {
  std::function<void(LogRecord)> write = [](const LogRecord& /*record*/) {};

  void operator()(LogRecord record) const { write(std::move(record)); }
  void warn(std::string text) const { write({Level::warning, std::move(text)}); }
};

}  // namespace hearsay
