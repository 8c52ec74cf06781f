#include "actors/learner/papers.h"

#include "algorithms/papers/clocked_dual_averaging.h"
#include "algorithms/papers/cyclic_delayed.h"
#include "algorithms/papers/dgd.h"
#include "algorithms/papers/dual_averaging.h"
#include "algorithms/papers/incremental.h"
#include "algorithms/papers/minibatch_dual_averaging.h"
#include "algorithms/papers/samd.h"
#include "algorithms/papers/single_node.h"
#include "algorithms/papers/tree_delayed.h"
#include "algorithms/state.h"

namespace hearsay::internal {
namespace {

/// Older checkpoints hold a built-in method's state in another layout than a user's.
template <class Method>
class PaperHandlers final : public detail::HandlersOf<Method> {
 public:
  using detail::HandlersOf<Method>::HandlersOf;

  void load_format_1(const detail::Packet& saved) override {
    ListReader::load(saved, this->method_);
  }
};

template <class Method>
hearsay::Algorithm paper(std::string name) {
  return {std::move(name),
          [](methods::Environment& node) { return std::make_unique<PaperHandlers<Method>>(node); },
          detail::describe_method<Method>()};
}

}  // namespace

const std::vector<hearsay::Algorithm>& paper_algorithms() {
  using namespace methods::papers;
  static const std::vector all{
      paper<DualAveraging>("dual-averaging"),
      paper<MinibatchDualAveraging>("minibatch-dual-averaging"),
      paper<Dsamd>("dsamd"),
      paper<Adsamd>("adsamd"),
      paper<CyclicDelayed>("cyclic-delayed"),
      paper<TreeDelayed>("tree-delayed"),
      paper<Dgd>("dgd"),
      paper<Incremental>("incremental"),
      paper<Central>("central"),
      paper<Local>("local"),
  };
  return all;
}

const hearsay::Algorithm* find_public_algorithm(const AlgorithmOptions& options) {
  static const auto clocked = paper<methods::papers::ClockedDualAveraging>("dual-averaging");
  if (options.is_serving || options.custom) {
    return options.is_serving ? nullptr : options.custom.get();
  }
  if (options.name == clocked.name && options.links == LinkChoice::clocks) {
    return &clocked;
  }
  const auto found = std::ranges::find(paper_algorithms(), options.name, &hearsay::Algorithm::name);
  return found != paper_algorithms().end() ? &*found : nullptr;
}

}  // namespace hearsay::internal
