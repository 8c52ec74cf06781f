#include "runtime/job/job.h"

#include <map>

#include <gmock/gmock.h>

#include "runtime/job/job_data.h"
#include "runtime/job/keys.h"
#include "tests/support/files.h"
#include "tests/support/synthetic.h"

namespace hearsay::internal::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// One "name = value" line for each entry.
std::string lines_of(const std::vector<FingerprintEntry>& fingerprint) {
  std::string lines;
  for (const FingerprintEntry& entry : fingerprint) {
    lines += entry.name + " = " + entry.value + "\n";
  }
  return lines;
}

class Jobs : public testing::Test {
 protected:
  JobConfig load(const std::string& text, const std::vector<Setting>& settings = {}) {
    return load_job(scratch.write("jobs/job.toml", "data.train = 'rows'\n" + text), settings);
  }

  std::string refusal_of(const std::string& text, const std::vector<Setting>& settings = {}) {
    return refusal([&] { load(text, settings); });
  }

  std::string data_refusal(const std::string& rows) {
    scratch.write("jobs/rows", rows);
    return refusal([&] { data_of(load("")); });
  }

  static JobData data_of(JobConfig job) { return load_job_data(job); }

  Scratch scratch;
};

constexpr const char* every_key = R"(seed = 7
data.test = "/abs/a \"b\"\t"
data.split = "by-label"
[model]
loss = "hinge"
l2 = 0
l1 = 0.25
intercept = false
[algorithm]
name = "async-dual-averaging"
batch = "full"
step = 1e-7
smoothness = 2
step_offset = 3
[network]
nodes = 9
topology = "star"
[stop]
epochs = 1.5
rounds = 40
seconds = 6
)";

void expect_every_key(const JobConfig& job) {
  EXPECT_EQ(job.seed, 7);
  EXPECT_EQ(job.data.test, "/abs/a \"b\"\t");
  EXPECT_EQ(job.data.split, Split::by_label);
  EXPECT_EQ(std::tie(job.model.loss, job.model.l2, job.model.l1, job.model.intercept),
            std::tuple(Loss::hinge, 0, 0.25, false));
  const AlgorithmOptions& algorithm = job.algorithm;
  EXPECT_EQ(std::tie(algorithm.batch, algorithm.smoothness, algorithm.step_offset),
            std::tuple(full_batch, 2, 3));
  EXPECT_EQ(held<double>(algorithm.step), 1e-7);
  EXPECT_EQ(std::tie(job.network.nodes, job.network.shape.topology), std::tuple(9, Topology::star));
  EXPECT_EQ(std::tie(job.stop.epochs, job.stop.rounds, job.stop.seconds), std::tuple(1.5, 40, 6));
}

TEST_F(Jobs, EveryKeyIsReadAndSurvivesBeingWrittenOut) {
  const JobConfig job = load(every_key);
  expect_every_key(job);
  expect_every_key(from_toml(to_toml(job)));
}

TEST_F(Jobs, MatricesAndNamedValuesSurviveBeingWrittenOut) {
  const JobConfig job = from_toml(
      to_toml(load("algorithm = {name = 'dual-averaging', step = 'theory'}\n"
                   "network = {weights = [[0.9, 0.1], [1, 0]], delays = [[0, 2], [3, 0]]}")));
  EXPECT_EQ(held<NamedStep>(job.algorithm.step), NamedStep::theory);
  EXPECT_EQ(std::get<Table>(job.network.weights), (Table{{0.9, 0.1}, {1, 0}}));
  EXPECT_EQ(job.network.delays, (Table{{0, 2}, {3, 0}}));
  EXPECT_EQ(job.network.nodes, 2);
  EXPECT_THAT(refusal_of("network.weights = [[1], [nan]]"), HasSubstr("whose row 1 is not"));
  EXPECT_THAT(refusal_of("network.weights = 'even'"), HasSubstr("or one of max-degree"));
  EXPECT_THAT(refusal_of("algorithm.step = 'auto'"), HasSubstr("or \"theory\""));
}

TEST_F(Jobs, AKeyWithNoEffectIsPointedOutButNotRefused) {
  const JobConfig job = load("algorithm = {name = 'dgd', order = 'strict'}\nnetwork.k = 2");
  EXPECT_THAT(idle_key_warnings(job),
              ElementsAre("algorithm.order has no effect on dgd",
                          "network.k has no effect on the expander topology"));
}

TEST_F(Jobs, AnIdleKeyComesWithItsReason) {
  const std::string pairs = "algorithm.name = 'dual-averaging'\n";
  const std::string batches = "algorithm.name = 'minibatch-dual-averaging'\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"data.classes = [1, 2]", "data.classes has no effect unless a node learns from a stream"},
      {"data.features = 3", "data.features has no effect without data.source"},
      {"data.rows = 3", "data.rows has no effect without data.source"},
      {pairs + "algorithm.clock_hz = 5", "unless algorithm.links is \"clocks\""},
      {pairs + "algorithm.failure_probability = 0.5", "unless algorithm.links is \"failing\""},
      {pairs + "algorithm.links = 'clocks'\nnetwork.weights = 'lazy'", "averages nodes in pairs"},
      {batches + "algorithm.averaging = 'allreduce'\nalgorithm.gossip_rounds = 2", "on all-reduce"},
      {batches + "algorithm.tolerance = 1",
       "algorithm.gossip_tolerance has no effect unless algorithm.gossip_rounds is \"adaptive\""},
      {"algorithm.name = 'cyclic-delayed'\nnetwork.pinned = true", "talk to node 0 directly"},
      {"network = {edges = 'edges', degree = 6}", "when the edges are given"},
      {"network = {topology = 'grid', k = 2, branching = 3}",
       "network.branching has no effect on the grid topology"},
  };
  scratch.write("jobs/edges", "0 1\n1 2\n");
  for (const auto& [keys, reason] : cases) {
    EXPECT_THAT(idle_key_warnings(load(keys)), ElementsAre(HasSubstr(reason))) << keys;
  }
}

// These are the scopes of release 0.1, in the order in which fingerprints list the keys. Add new
// keys here. Moving or renaming an old one would stop existing checkpoints from resuming.
TEST(JobKeys, KeepTheirScopesAndStoredNames) {
  std::map<KeyScope, std::string> names;
  const JobConfig job;
  for_each_key(job, [&](const JobKey& key, const auto&... /*rest*/) {
    names[key.scope].append(key.stored_name()).append(" ");
  });
  EXPECT_EQ(
      names[KeyScope::identity],
      "seed data.split data.label data.ignore data.categories data.numbers data.dates data.words "
      "data.word_features data.hashed_features data.exact data.missing data.weight data.offset "
      "data.exposure "
      "data.holdout data.classes "
      "data.source data.features data.noise data.rows data.stream model.loss model.l2 model.l1 "
      "model.power model.class_weight model.standardize "
      "model.intercept model.constraint model.radius model.prox model.p algorithm.name "
      "algorithm.batch algorithm.step algorithm.smoothness algorithm.step_offset "
      "algorithm.schedule algorithm.links algorithm.failure_probability algorithm.clock_hz "
      "algorithm.reweight algorithm.averaging algorithm.gossip_rounds algorithm.tolerance "
      "algorithm.online algorithm.comm_ratio algorithm.update algorithm.order algorithm.form "
      "algorithm.staleness "
      "algorithm.memory_rows network.nodes network.topology network.degree network.k "
      "network.branching network.radius network.probability network.weights network.delays ");
  EXPECT_EQ(names[KeyScope::agreed],
            "algorithm.answer algorithm.network_error "
            "network.pinned network.timeout_seconds stop.epochs stop.rounds stop.seconds "
            "stop.tolerance ");
  EXPECT_EQ(names[KeyScope::incidental],
            "data.train data.test data.format data.header data.delimiter data.escape "
            "data.title_lines data.all_rows data.decimal data.date_order data.rules "
            "data.first_index data.schema data.rate model.initial "
            "network.edges network.hosts network.key_file network.insecure network.listen "
            "network.ssh network.wait_seconds network.rejoin_seconds network.join "
            "network.advertise network.forget_seconds checkpoint.every_seconds "
            "simulate.row_us "
            "simulate.link_us simulate.jitter simulate.message_us simulate.byte_ns compute.threads "
            "report.points report.nodes report.rows fault ");
}

TEST_F(Jobs, TheFingerprintIsTheOneThatCheckpointFormatOneStores) {
  scratch.write("jobs/edges", "0 1\n1 2\n");
  const JobConfig job = load(R"(seed = 7
model.l2 = 0.5
stop.rounds = 2
report.points = 3
network = {edges = "edges", weights = "lazy", pinned = false}
[algorithm]
name = "minibatch-dual-averaging"
gossip_rounds = "adaptive"
gossip_tolerance = 0.25
order = "strict"
)");
  const std::string stored = R"(seed = 7
model.l2 = 0.5
algorithm.name = "minibatch-dual-averaging"
algorithm.gossip_rounds = "adaptive"
algorithm.tolerance = 0.25
network.nodes = 3
network.weights = "lazy"
network.edges = 2 edges (03dd3dd4d37e5c68)
)";
  EXPECT_EQ(lines_of(fingerprint_of(job)), stored);
  EXPECT_EQ(lines_of(run_fingerprint_of(job)),
            stored + "network.pinned = false\nstop.rounds = 2\n");
}

TEST_F(Jobs, GossipToleranceKeepsItsOldNameAsAnAliasAndInStoredFiles) {
  const std::string table =
      "[algorithm]\nname = 'minibatch-dual-averaging'\ngossip_rounds = 'adaptive'\n";
  for (const JobConfig& job :
       {load(table + "gossip_tolerance = 0.25"), load(table + "tolerance = 0.25"),
        load(table + "gossip_tolerance = 9", {{"algorithm.tolerance", "0.25"}}),
        load(table + "tolerance = 9", {{"algorithm.gossip_tolerance", "0.25"}})}) {
    EXPECT_THAT(idle_key_warnings(job), ElementsAre());
    EXPECT_THAT(lines_of(fingerprint_of(job)), HasSubstr("\nalgorithm.tolerance = 0.25\n"));
    EXPECT_THAT(to_toml(job), HasSubstr("\ntolerance = 0.25\n"));
  }
  EXPECT_THAT(refusal_of(table + "tolerance = 1\ngossip_tolerance = 2"), HasSubstr("give one"));
  EXPECT_THAT(refusal_of(table + "tolerance = 0"), HasSubstr("algorithm.tolerance must be"));
  EXPECT_THAT(refusal_of(table + "tolerence = 1"), HasSubstr("is 'algorithm.gossip_tolerance'"));
}

TEST_F(Jobs, AMismatchNamesItsCauseWithBothValues) {
  const auto mismatch = [&](const std::string& there, const std::string& here) {
    return net::first_difference(run_fingerprint_of(load(there)), run_fingerprint_of(load(here)),
                                 fingerprint_keys())
        .value_or("none");
  };
  EXPECT_EQ(mismatch("", "network.nodes = 4"), "none");
  EXPECT_EQ(mismatch("", "network.nodes = 2"),
            "network.nodes is 4 (the default) there, and 2 here");
  EXPECT_EQ(mismatch("stop.epochs = 7", ""), "stop.epochs is 7 there, and not set here");
  // algorithm.links is absent from the first fingerprint only because dgd ignores it.
  EXPECT_EQ(mismatch("algorithm = {name = 'dgd', links = 'failing'}",
                     "algorithm = {name = 'dual-averaging', links = 'failing'}"),
            R"(algorithm.name is "dgd" there, and "dual-averaging" here)");
  const std::string table =
      "[algorithm]\nname = 'minibatch-dual-averaging'\ngossip_rounds = 'adaptive'\n";
  EXPECT_EQ(mismatch(table + "tolerance = 1", table + "gossip_tolerance = 2"),
            "algorithm.gossip_tolerance is 1 there, and 2 here");
}

TEST_F(Jobs, AnEdgeListGivesTheNodesUnlessAFlagNamesATopology) {
  scratch.write("jobs/edges", "0 1\n1 2\n");
  EXPECT_EQ(load("network.edges = 'edges'").network.nodes, 3);
  EXPECT_FALSE(
      load("network.edges = 'edges'", {{"network.topology", "star", ""}}).network.edge_list);
  EXPECT_THAT(refusal_of("network = {edges = 'edges', topology = 'star'}"), HasSubstr("give one"));
  EXPECT_THAT(refusal([&] { data_of(load("network = {edges = 'edges', nodes = 2}")); }),
              HasSubstr("link 3 nodes, but network.nodes is 2"));
}

TEST_F(Jobs, PathsInAFileStartFromItAndPathsInFlagsDoNot) {
  EXPECT_EQ(load("").data.train, scratch / "jobs/rows");
  EXPECT_EQ(load("", {{"data.train", "2024", "--data"}}).data.train, "2024");
}

TEST_F(Jobs, SettingsAreTomlOrBareAndTheLastWins) {
  const JobConfig job = load("model.l2 = 1", {{"model.l2", "2", "--set"},
                                              {"model.l2", ".5", "--set"},
                                              {"model.loss", "squared", "--loss"},
                                              {"data.split", "\"contiguous\"", "--set"}});
  EXPECT_EQ(job.model.l2, 0.5);
  EXPECT_EQ(job.model.loss, Loss::squared);
  EXPECT_EQ(job.data.split, Split::contiguous);
}

TEST_F(Jobs, AnUnknownKeySuggestsTheNearest) {
  EXPECT_THAT(
      refusal_of("[stop]\nepoch = 3"),
      HasSubstr("job.toml:3: unknown key 'stop.epoch'; the nearest known key is 'stop.epochs'"));
  EXPECT_THAT(refusal_of("nodes = 3"), HasSubstr("'network.nodes'"));
  EXPECT_THAT(refusal_of("model.batch = 3"), HasSubstr("'algorithm.batch'"));
  EXPECT_THAT(refusal_of("", {{"modle.l2", "1", "--set"}}),
              HasSubstr("--set: unknown key 'modle.l2'"));
}

TEST_F(Jobs, ABadValueNamesItsPlaceAndWhatWasExpected) {
  EXPECT_THAT(refusal_of("\nmodel.l2 = -1"),
              HasSubstr("job.toml:3: model.l2 must be a number from 0"));
  EXPECT_THAT(refusal_of("model.l2 = nan"), HasSubstr("not nan"));
  EXPECT_THAT(refusal_of("model.l2 = '1'"), HasSubstr("not the text '1'"));
  EXPECT_THAT(refusal_of("model.loss = 'log'"),
              HasSubstr("one of logistic, squared, absolute, hinge"));
  EXPECT_THAT(refusal_of("model.intercept = 1"), HasSubstr("true or false"));
  EXPECT_THAT(refusal_of("network.nodes = 2.5"), HasSubstr("a whole number from 1 to 100000"));
  EXPECT_THAT(refusal_of("algorithm.batch = 0"), HasSubstr("or \"full\""));
  EXPECT_THAT(refusal_of("algorithm.smoothness = 1"), HasSubstr("need algorithm.step"));
  EXPECT_THAT(refusal_of("", {{"stop.epochs", "0", "--epochs"}}),
              HasSubstr("--epochs: stop.epochs must be a number above 0"));
  EXPECT_THAT(refusal_of("[model\n"), HasSubstr("job.toml:2:7: not a valid job file"));
  EXPECT_THAT(refusal_of("[!model]\n"), HasSubstr("job.toml:2:2: not a valid job file"));
  EXPECT_THAT(refusal([] { data_of(load_job({}, {})); }), HasSubstr("--data FILE"));
}

TEST_F(Jobs, FaultsAreReadAndWrittenBack) {
  const JobConfig job = load(R"(
[[fault]]
kind = "partition"
groups = [[3, 0], [1]]
one_way = true
until = 2.5
[[fault]]
kind = "delay"
jitter_ms = 4
links = [[2, 1]]
from = 1
)");
  for (const FaultPlan& plan : {job.faults, from_toml(to_toml(job)).faults}) {
    ASSERT_EQ(plan.size(), 2);
    EXPECT_THAT(plan[0].groups, ElementsAre(ElementsAre(0, 3), ElementsAre(1)));
    EXPECT_EQ(std::tie(plan[0].one_way, plan[0].until), std::tuple(true, 2.5));
    EXPECT_EQ(std::tie(plan[1].jitter_ms, plan[1].from), std::tuple(4, 1));
    EXPECT_THAT(plan[1].links, ElementsAre(Edge{2, 1}));
  }
}

TEST_F(Jobs, ABadFaultIsRefusedWithItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"from = 1", "job.toml:2: a fault needs a kind"},
      {"kind = 'flood'", "job.toml:3: fault.kind must be one of drop,"},
      {"kind = 'drop'", "a drop fault needs probability"},
      {"kind = 'drop'\nprobability = 20",
       "job.toml:4: fault.probability must be a number from 0 to 1"},
      {"kind = 'drop'\nprobabilty = 1", "its nearest key is 'probability'"},
      {"kind = 'crash'\nlinks = [[0, 1]]", "a crash fault has no key 'links'"},
      {"kind = 'crash'\nnodes = 1", "must be a list of nodes"},
      {"kind = 'crash'\nnodes = []", "must be a list of nodes"},
      {"kind = 'crash'\nnodes = [1.5]", "1.5, which is not a node id"},
      {"kind = 'crash'\nnodes = [4]",
       "fault 1 (crash) names node 4, but the job's nodes are 0 to 3"},
      {"kind = 'pause'\nfrom = 2\nuntil = 2", "must be after its from"},
      {"kind = 'partition'\ngroups = [[0, 1], [1]]", "has node 1 twice"},
      {"kind = 'partition'\nlinks = [[1, 1]]", "pairs of different nodes"},
  };
  for (const auto& [keys, cause] : cases) {
    EXPECT_THAT(refusal_of("[[fault]]\n" + keys), HasSubstr(cause));
  }
  EXPECT_THAT(refusal_of("[fault]\nkind = 'crash'"), HasSubstr("each headed [[fault]]"));
}

TEST_F(Jobs, TheShippedJobFilesLoad) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(HEARSAY_SOURCE_DIR "/config")) {
    const JobConfig job = load_job(entry.path(), {});
    EXPECT_TRUE(job.data.problem.source || exists(job.data.train)) << entry.path();
    EXPECT_EQ(idle_key_warnings(job), std::vector<std::string>{});
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST_F(Jobs, OneFileWithIndexZeroMakesTheWholeJobZeroBased) {
  scratch.write("part0", "1 1:5\n");
  scratch.write("part1", "0 0:1\n0 2:1\n");
  const JobData data =
      data_of(load("network.nodes = 2", {{"data.train", scratch / "part{id}", ""}}));
  EXPECT_EQ(data.first_index, 0);
  EXPECT_EQ(data.width, 3);
  EXPECT_THAT(dense_row(data.shards[0].rows, 0, 3), ElementsAre(0, 5, 0));
  EXPECT_EQ(data.shards[1].size(), 2);
}

TEST_F(Jobs, AShardPastTheLastNodeIsPointedOut) {
  scratch.write("part0", "1 1:5\n0 1:2\n");
  scratch.write("part1", "1 1:5\n");
  const JobConfig job = load("network.nodes = 1", {{"data.train", scratch / "part{id}", ""}});
  EXPECT_THAT(data_of(job).warnings, ElementsAre(HasSubstr("part1 is not used")));
}

TEST_F(Jobs, LabelsThatCannotBeClassesAreRefused) {
  EXPECT_THAT(data_refusal("1 1:1\n1.0 1:2\n"), HasSubstr("needs two classes"));
  scratch.write("jobs/rows", to_libsvm(make_data({.classes = 0})));
  EXPECT_THAT(refusal([&] { data_of(load("model.loss = 'logistic'")); }),
              HasSubstr("--loss squared"));
  EXPECT_THAT(data_refusal("1 16777216:1\n2\n3\n"), HasSubstr("limit of 33554432 weights"));
}

}  // namespace
}  // namespace hearsay::internal::test
