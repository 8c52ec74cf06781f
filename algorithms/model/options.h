#pragma once

#include "data/schema.h"

namespace hearsay {

enum class Loss { logistic, squared, absolute, hinge };

constexpr Task task_of(Loss loss) {
  return loss == Loss::logistic || loss == Loss::hinge ? Task::classification : Task::regression;
}

/// The objective: mean loss + (l2 / 2) |w|^2 + l1 |w|_1. The intercept is never penalised.
struct ModelOptions {
  Loss loss = Loss::logistic;
  double l2 = 1e-4;
  double l1 = 0;
  bool intercept = true;
};

}  // namespace hearsay
