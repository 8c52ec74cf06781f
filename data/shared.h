#pragma once

#include <memory>
#include <utility>

namespace hearsay::internal {

/// An immutable value that is cheap to copy. A default-constructed one holds T{}.
template <class T>
class Shared {
 public:
  Shared() = default;
  explicit Shared(T value)
      : value_(value == T{} ? nullptr : std::make_shared<const T>(std::move(value))) {}

  const T& operator*() const {
    static const T plain{};
    return value_ ? *value_ : plain;
  }
  const T* operator->() const { return &**this; }

  bool operator==(const Shared& other) const { return value_ == other.value_ || **this == *other; }

  template <class Archive>
  void save(Archive& archive) const {
    archive(value_ != nullptr);
    if (value_) {
      archive(*value_);
    }
  }

  template <class Archive>
  void load(Archive& archive) {
    bool is_present = false;
    archive(is_present);
    std::shared_ptr<T> value = is_present ? std::make_shared<T>() : nullptr;
    if (value) {
      archive(*value);
    }
    value_ = std::move(value);
  }

 private:
  std::shared_ptr<const T> value_;
};

}  // namespace hearsay::internal
