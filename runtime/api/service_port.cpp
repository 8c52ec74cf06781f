#include "runtime/api/service_port.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/limits.h"
#include "runtime/api/row_encoding.h"

namespace hearsay::internal {
namespace {

/// The lock is held meanwhile, so this resizes each array once, and always keeps 64 bits.
void append_row(const RowValues& values, SparseRows& rows) {
  std::size_t at = rows.values.size();
  rows.features.resize(at + values.size());
  rows.values.resize(at + values.size());
  rows.precise.resize(at + values.size());
  for (const auto [feature, value] : values) {
    rows.features[at] = feature;
    rows.values[at] = static_cast<float>(value);
    rows.precise[at++] = value;
  }
  rows.width = std::max<std::size_t>(rows.width, values.empty() ? 0 : values.back().feature + 1);
  rows.end_row();
}

}  // namespace

ServicePort::ServicePort(const LinearModel& blank, std::size_t queue_rows)
    : prototype_{blank.loss, blank.classes, {}, blank.first_index, blank.encoding},
      width_(blank.width()),
      queue_rows_(queue_rows),
      models_(std::make_shared<const LinearModel>(blank)) {}

bool ServicePort::observe(const Row& row, double label, WhenFull when_full, double weight) {
  thread_local RowValues values;
  read_values(row, *prototype_.encoding, width_, values);
  return enqueue(values, label, weight, when_full);
}

bool ServicePort::enqueue(RowValues& values, std::optional<double> label, double weight,
                          WhenFull when_full) {
  constexpr double max_weight = 1e9;
  if (std::isnan(weight) || weight < 0 || weight > max_weight) {
    throw InputError(fmt::format("the weight {} is not from 0 to {:g}", weight, max_weight));
  }
  sum_repeats(values);
  check_values(values, width_);
  const double target = label ? target_of(*label) : std::nan("");
  const std::uint64_t labelled = label ? 1 : 0;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_closed_ || when_full == WhenFull::shed || has_room(); });
  if (is_closed_ || !has_room()) {
    statistics_.shed_rows += labelled;
    return false;
  }
  auto& rows = std::get<SparseRows>(queue_.rows);
  append_row(values, rows);
  queue_.labels.push_back(target);
  queue_.weights.push_back(weight);
  ++queued_rows_;
  statistics_.observed_rows += labelled;
  if (notify_rows_ && std::exchange(is_learner_waiting_, false)) {
    notify_rows_();
  }
  return true;
}

double ServicePort::target_of(double label) const {
  if (prototype_.classes.empty()) {
    return std::abs(label) <= limits::magnitude
               ? label
               : throw InputError(fmt::format("the label {} is past the limit of {:g}", label,
                                              limits::magnitude));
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
  changed_.wait(lock, [this, due = queued_rows_] { return is_closed_ || published_rows_ >= due; });
}

void ServicePort::checkpoint() {
  constexpr std::chrono::seconds max_wait{60};
  flush();
  std::unique_lock lock(mutex_);
  const std::uint64_t due = ++wanted_checkpoints_;
  if (notify_rows_) {
    notify_rows_();
  }
  changed_.wait_for(lock, max_wait, [&] { return is_closed_ || stored_checkpoints_ >= due; });
  if (stored_checkpoints_ < due) {
    throw std::runtime_error(is_closed_ ? "the node has stopped"
                                        : "the checkpoint was not written within a minute");
  }
  if (store_error_) {
    throw std::runtime_error(*store_error_);
  }
}

bool ServicePort::wants_checkpoint() const {
  const std::lock_guard lock(mutex_);
  return saved_checkpoints_ < wanted_checkpoints_;
}

void ServicePort::on_saved() {
  const std::lock_guard lock(mutex_);
  saved_checkpoints_ = wanted_checkpoints_;
}

void ServicePort::on_stored(const std::optional<std::string>& error) {
  const std::lock_guard lock(mutex_);
  stored_checkpoints_ = saved_checkpoints_;
  store_error_ = error;
  changed_.notify_all();
}

Statistics ServicePort::statistics() const {
  const auto mean = [](double sum, double weight) { return weight > 0 ? sum / weight : 0; };
  const std::lock_guard lock(mutex_);
  BatchStats recent;
  for (const BatchStats& block : recent_) {
    recent += block;
  }
  Statistics now = statistics_;
  now.progressive_loss = mean(total_.loss_sum, total_.weight);
  now.progressive_accuracy = mean(total_.correct, total_.weight);
  now.recent_loss = mean(recent.loss_sum, recent.weight);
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
  while (last && !publish({last->parameters, last->precise})) {
    std::this_thread::yield();
  }
  while (scored_rows_ < queued_rows_) {
    on_scored({});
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
  used.precise.clear();
  rows.labels.clear();
  rows.weights.clear();
  while (scored_rows_ < taken_rows_) {
    on_scored({});
  }
  const std::lock_guard lock(mutex_);
  counted_rows_ = taken_rows_;  // They differ only if an injected crash lost some rows.
  std::swap(used, std::get<SparseRows>(queue_.rows));
  rows.labels.swap(queue_.labels);
  rows.weights.swap(queue_.weights);
  taken_rows_ += rows.size();
  is_learner_waiting_ = rows.size() == 0;
  changed_.notify_all();
}

void ServicePort::on_scored(std::span<const double> scores) {
  ++scored_rows_;
  if (listener_) {
    listener_(scores);
  }
}

// The recent loss is over a window, because a decaying mean would keep a huge loss for long.
void ServicePort::count(const BatchStats& batch) {
  constexpr std::uint64_t block_rows = 100;
  const std::lock_guard lock(mutex_);
  counted_rows_ += batch.rows;
  total_ += batch;
  const std::uint64_t filled = (recent_.front().rows - recent_.front().unlabelled) / block_rows;
  if (filled > 0 && batch.weight > 0) {
    const auto shift = static_cast<std::ptrdiff_t>(std::min<std::uint64_t>(filled, recent_.size()));
    std::shift_right(recent_.begin(), recent_.end(), shift);
    std::fill_n(recent_.begin(), shift, BatchStats{});
  }
  recent_.front() += batch;
}

void ServicePort::count_exchange() {
  const std::lock_guard lock(mutex_);
  ++statistics_.exchanges;
}

bool ServicePort::publish(RawModel raw) {
  auto model = std::make_shared<LinearModel>(prototype_);
  model->parameters = std::move(raw.parameters);
  model->precise = std::move(raw.precise);
  if (!models_.write(std::move(model))) {
    return false;
  }
  const std::lock_guard lock(mutex_);
  published_rows_ = counted_rows_;
  statistics_.learned_rows = std::min(statistics_.observed_rows, counted_rows_ - total_.unlabelled);
  has_model_ = true;
  changed_.notify_all();
  return true;
}

}  // namespace hearsay::internal
