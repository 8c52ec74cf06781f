#pragma once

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

}  // namespace hearsay::internal
