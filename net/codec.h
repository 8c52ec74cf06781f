#pragma once

#include <cstdint>
#include <limits>
#include <span>

#include <cereal/cereal.hpp>

#include "hearsay/detail/encoding.h"
#include "net/bytes.h"

// Cereal archives for bytes that cannot be trusted. Cereal's own binary archive allocates whatever
// length the bytes claim, and accepts any byte as a bool and any trailing bytes. These use
// Hearsay's encoding, which checks all three, and rejects NaN and infinity in both directions.
namespace hearsay::internal::net {

/// An archive's format, unless it is that of an older file. A type may leave out newer fields then.
inline constexpr std::uint32_t latest_format = std::numeric_limits<std::uint32_t>::max();

class Writer : public cereal::OutputArchive<Writer, cereal::AllowEmptyClassElision>,
               public detail::ByteWriter {
 public:
  explicit Writer(Bytes& bytes) : OutputArchive(this), ByteWriter(bytes) {}

  std::uint32_t format = latest_format;
};

class Reader : public cereal::InputArchive<Reader, cereal::AllowEmptyClassElision>,
               public detail::ByteReader {
 public:
  explicit Reader(std::span<const std::byte> bytes) : InputArchive(this), ByteReader(bytes) {}

  std::uint32_t format = latest_format;
};

template <detail::Standard T>
requires(!detail::HasSerialize<T, Writer>) void save(Writer& writer, const T& value) {
  detail::write_value(writer, value);
}

template <detail::Standard T>
requires(!detail::HasSerialize<T, Reader>) void load(Reader& reader, T& value) {
  detail::read_value(reader, value);
}

/// Throws NotFinite.
template <class T>
Bytes encode(const T& value) {
  Bytes bytes;
  Writer writer(bytes);
  writer(value);
  return bytes;
}

template <class T>
SharedBytes encode_shared(const T& value) {
  return std::make_shared<const Bytes>(encode(value));
}

/// Throws WireError.
template <class T>
T decode(std::span<const std::byte> bytes) {
  T value{};
  Reader reader(bytes);
  reader(value);
  reader.require_end();
  return value;
}

}  // namespace hearsay::internal::net

CEREAL_SETUP_ARCHIVE_TRAITS(hearsay::internal::net::Reader, hearsay::internal::net::Writer)
