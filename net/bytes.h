#pragma once

#include "hearsay/detail/bytes.h"

namespace hearsay::internal::net {

using detail::Bytes;
using detail::NotFinite;
using detail::SharedBytes;
using detail::WireError;

}  // namespace hearsay::internal::net
