#include "runtime/api/service_port.h"

#include <algorithm>
#include <cmath>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hearsay::internal {

ServicePort::ServicePort(const LinearModel& blank, std::size_t queue_rows)
    : prototype_{blank.loss, blank.classes, {}, blank.first_index},
      width_(blank.width()),
      queue_rows_(queue_rows),
      models_(std::make_shared<const LinearModel>(blank)) {}

bool ServicePort::observe(Row row, double label, WhenFull when_full) {
  check(row);
  const double target = target_of(label);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_closed_ || when_full == WhenFull::shed || has_room(); });
  if (is_closed_ || !has_room()) {
    ++statistics_.shed_rows;
    return false;
  }
  auto& rows = std::get<SparseRows>(queue_.rows);
  for (FeatureIndex index = 0; const float value : row.dense()) {
    if (++index; value != 0) {
      rows.add(index - 1, value);
    }
  }
  for (const Feature feature : row.sparse()) {
    rows.add(feature.index, feature.value);
  }
  rows.end_row();
  queue_.labels.push_back(target);
  ++statistics_.observed_rows;
  if (notify_rows_ && std::exchange(is_learner_waiting_, false)) {
    notify_rows_();
  }
  return true;
}

void ServicePort::check(Row row) const {
  if (row.dense().size() > width_ || row.sparse().size() > width_) {
    throw InputError(fmt::format("the row has {} values, but there are {} features",
                                 row.dense().size() + row.sparse().size(), width_));
  }
  const auto out_of_range = std::ranges::find_if(
      row.sparse(), [this](Feature feature) { return feature.index >= width_; });
  if (out_of_range != row.sparse().end()) {
    throw InputError(fmt::format("the row has feature {}, but the features are 0 to {}",
                                 out_of_range->index, width_ - 1));
  }
  constexpr float max_value = 1e15F;
  const auto is_valid = [](float value) { return std::abs(value) <= max_value; };
  const auto dense = std::ranges::find_if_not(row.dense(), is_valid);
  const auto sparse = std::ranges::find_if_not(row.sparse(), is_valid, &Feature::value);
  if (dense != row.dense().end() || sparse != row.sparse().end()) {
    throw InputError(
        fmt::format("the row has a value that is not finite, or is past the limit of {:g}: {:g}",
                    max_value, dense != row.dense().end() ? *dense : sparse->value));
  }
}

double ServicePort::target_of(double label) const {
  constexpr double max_label = 1e15;
  if (prototype_.classes.empty()) {
    return std::abs(label) <= max_label
               ? label
               : throw InputError(
                     fmt::format("the label {} is past the limit of {:g}", label, max_label));
  }
  const auto found = std::ranges::lower_bound(prototype_.classes, label);
  if (found == prototype_.classes.end() || *found != label) {
    throw InputError(fmt::format("the label {} is not one of the classes, which are {:.200}", label,
                                 fmt::to_string(fmt::join(prototype_.classes, ", "))));
  }
  return static_cast<double>(found - prototype_.classes.begin());
}

bool ServicePort::has_room() const {
  constexpr std::size_t values_per_row = 256;
  return queue_.labels.size() < queue_rows_ &&
         std::get<SparseRows>(queue_.rows).values.size() / values_per_row < queue_rows_;
}

void ServicePort::flush() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this, due = statistics_.observed_rows] {
    return is_closed_ || statistics_.learned_rows >= due;
  });
}

Statistics ServicePort::statistics() const {
  const std::lock_guard lock(mutex_);
  Statistics now = statistics_;
  const double rows = std::max(1.0, static_cast<double>(total_.rows));
  now.progressive_loss = total_.loss_sum / rows;
  now.progressive_accuracy = static_cast<double>(total_.correct) / rows;
  return now;
}

void ServicePort::await_first_model() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return is_closed_ || has_model_; });
}

void ServicePort::open(std::function<void()> notify_rows) {
  const std::lock_guard lock(mutex_);
  notify_rows_ = std::move(notify_rows);
}

void ServicePort::close() {
  const std::lock_guard lock(mutex_);
  is_closed_ = true;
  notify_rows_ = nullptr;
  changed_.notify_all();
}

void ServicePort::finish(const std::optional<LinearModel>& last) {
  while (last && !publish(last->parameters)) {
    std::this_thread::yield();
  }
  const std::lock_guard lock(mutex_);
  statistics_.shed_rows += statistics_.observed_rows - statistics_.learned_rows;
  queue_ = {};
}

// Swaps the learner's buffer with the queue, so that both keep their allocations.
void ServicePort::take(Dataset& rows) {
  auto& used = std::get<SparseRows>(rows.rows);
  used.starts.resize(1);
  used.features.clear();
  used.values.clear();
  rows.labels.clear();
  const std::lock_guard lock(mutex_);
  counted_rows_ = taken_rows_;  // They differ only if an injected crash lost some rows.
  std::swap(used, std::get<SparseRows>(queue_.rows));
  rows.labels.swap(queue_.labels);
  taken_rows_ += rows.size();
  is_learner_waiting_ = rows.size() == 0;
  changed_.notify_all();
}

void ServicePort::count(const BatchStats& batch) {
  constexpr double recent_rows = 1000;
  const std::lock_guard lock(mutex_);
  counted_rows_ += batch.rows;
  total_ = {total_.rows + batch.rows, total_.correct + batch.correct,
            total_.loss_sum + batch.loss_sum};
  const auto rows = static_cast<double>(batch.rows);
  statistics_.recent_loss += (batch.loss_sum - rows * statistics_.recent_loss) /
                             std::min(recent_rows, static_cast<double>(total_.rows));
}

void ServicePort::count_exchange() {
  const std::lock_guard lock(mutex_);
  ++statistics_.exchanges;
}

bool ServicePort::publish(const Matrix& parameters) {
  auto model = std::make_shared<LinearModel>(prototype_);
  model->parameters = parameters;
  if (!models_.write(std::move(model))) {
    return false;
  }
  const std::lock_guard lock(mutex_);
  statistics_.learned_rows = counted_rows_;
  has_model_ = true;
  changed_.notify_all();
  return true;
}

}  // namespace hearsay::internal
