#pragma once

#include "hearsay/detail/encoding.h"

// The archives that an algorithm's serialize() functions are given. They do not use Cereal, whose
// overloads would clash with those of a host that uses it too.

namespace hearsay::detail {

template <class T, class Archive>
constexpr bool check_field() {
  constexpr bool can_be_encoded = HasSerialize<T, Archive> || Standard<T> || std::is_enum_v<T>;
  static_assert(can_be_encoded,
                "a message, and each struct in a message or a state, needs a public "
                "`void serialize(auto& archive)`");
  return can_be_encoded;
}

class Writer : public ByteWriter {
 public:
  using ByteWriter::ByteWriter;

  void operator()(const auto&... fields) { (put(fields), ...); }

 private:
  template <class T>
  void put(const T& field) {
    if constexpr (HasSerialize<T, Writer>) {
      const_cast<T&>(field).serialize(*this);  // One function serves to write and to read.
    } else if constexpr (std::is_enum_v<T>) {
      put(static_cast<std::underlying_type_t<T>>(field));
    } else if constexpr (check_field<T, Writer>()) {
      write_value(*this, field);
    }
  }
};

class Reader : public ByteReader {
 public:
  using ByteReader::ByteReader;

  void operator()(auto&... fields) { (get(fields), ...); }

 private:
  template <class T>
  void get(T& field) {
    if constexpr (HasSerialize<T, Reader>) {
      field.serialize(*this);
    } else if constexpr (std::is_enum_v<T>) {
      field = static_cast<T>(read_next<std::underlying_type_t<T>>(*this));
    } else if constexpr (check_field<T, Reader>()) {
      read_value(*this, field);
    }
  }
};

/// Throws NotFinite.
Bytes to_bytes(const auto& value) {
  Bytes bytes;
  Writer writer(bytes);
  writer(value);
  return bytes;
}

/// Throws WireError.
void from_bytes(std::span<const std::byte> bytes, auto& value, bool keeps_shapes = false) {
  Reader reader(bytes, keeps_shapes);
  reader(value);
  reader.require_end();
}

}  // namespace hearsay::detail
