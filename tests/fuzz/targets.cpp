#include "tests/fuzz/targets.h"

#include <array>
#include <cstring>
#include <stdexcept>

#include <xxhash.h>

#include "data/data_file.h"
#include "data/limits.h"
#include "data/readers/data_file_reader.h"
#include "data/readers/edge_list_reader.h"
#include "data/unseen.h"
#include "net/codec.h"
#include "runtime/chaos/scenario.h"
#include "runtime/checkpoints/checkpoint_file.h"
#include "runtime/formats/model_file.h"
#include "runtime/formats/schema_file.h"
#include "runtime/job/job_network.h"
#include "runtime/job/rules.h"
#include "runtime/report/report_file.h"
#include "runtime/report/report_page.h"
#include "tests/support/files.h"
#include "tests/support/synthetic.h"
#include "tests/support/virtual_network.h"

namespace hearsay::internal::test {
namespace {

using namespace std::string_literals;

void require(bool condition, const std::string& what) {
  if (!condition) {
    throw std::logic_error(what);
  }
}

bool accepts(auto read) {
  try {
    read();
    return true;
  } catch (const InputError&) {
    return false;
  }
}

Scratch& fuzz_directory() {
  static Scratch directory;
  return directory;
}

std::string zipped(std::string_view text) {
  return read_file(fuzz_directory().write_gzip("zipped", text));
}

// Frames: the first byte selects a job. The rest is a byte stream from node 1 to a running node 0.

constexpr Time warm_up_time{0.005};

const std::vector<JobConfig>& fuzzed_jobs() {
  static const std::vector<JobConfig> jobs = [] {
    std::vector<JobConfig> all;
    for (const char* method :
         {"async-dual-averaging", "dual-averaging", "dual-averaging algorithm.links=clocks",
          "minibatch-dual-averaging algorithm.averaging=allreduce", "adsamd", "cyclic-delayed",
          "tree-delayed", "incremental"}) {
      JobConfig& job = all.emplace_back(
          job_with("network.nodes=3 stop.seconds=1 simulate.row_us=200 algorithm.name="s + method));
      // Delay node 1's frames, so that node 0 does not discard the fuzzed copies as duplicates.
      job.faults = {{.kind = FaultKind::delay, .from = 0.002, .links = {{1, 0}}, .ms = 500}};
      job.faults.back().one_way = true;
      all.push_back(job);
      // In this variant, a view change is in progress when the frames arrive.
      all.back().faults.push_back(crash({2}, 0.001, 0.002));
    }
    return all;
  }();
  return jobs;
}

const Dataset& fuzzed_rows() {
  static const Dataset rows = make_data({.rows = 9, .width = 2, .classes = 2});
  return rows;
}

std::optional<net::Frame> take_frame(std::span<const std::byte>& stream) {
  net::Prefix prefix{};
  if (stream.size() < prefix.size()) {
    return std::nullopt;
  }
  std::memcpy(prefix.data(), stream.data(), prefix.size());
  const net::FrameSizes sizes = net::parse_prefix(prefix, net::largest_frame);
  const auto rest = stream.subspan(prefix.size());
  if (rest.size() < std::size_t{sizes.head} + sizes.body) {
    return std::nullopt;
  }
  const auto body = rest.begin() + sizes.head;
  stream = rest.subspan(sizes.head + sizes.body);
  return net::Frame{{rest.begin(), body}, std::make_shared<net::Bytes>(body, body + sizes.body)};
}

bool fuzz_frames(std::string_view input) {
  if (input.empty()) {
    return false;
  }
  VirtualNetwork network(fuzzed_jobs()[static_cast<unsigned char>(input[0]) % fuzzed_jobs().size()],
                         fuzzed_rows());
  network.run(warm_up_time);
  try {
    auto stream = std::as_bytes(std::span(input.substr(1)));
    while (auto frame = take_frame(stream)) {
      network.tell(0, FrameArrived{1, std::move(*frame)});
      network.run(Time(1e-4));
    }
  } catch (const net::WireError&) {
    return false;
  }
  const bool was_refused = !network.nodes()[0].warnings.empty();
  network.run(2 * warm_up_time);
  for (const auto& node : network.nodes()) {
    require(!node.outcome || node.outcome->reason != StopReason::failed,
            "a frame made a node fail: " + node.outcome.value_or(NodeOutcome{}).cause);
  }
  return !was_refused;
}

/// For each job, the frames from node 1 that are still in flight.
std::vector<std::string> frame_seeds() {
  std::vector<std::string> streams;
  for (const JobConfig& job : fuzzed_jobs()) {
    std::string stream(1, static_cast<char>(streams.size()));
    const auto append = [&](const auto& bytes) {
      for (const std::byte byte : bytes) {
        stream += static_cast<char>(byte);
      }
    };
    const auto record = [&](NodeId /*id*/, const Effect& effect) {
      if (const auto* sent = std::get_if<Transmit>(&effect);
          sent != nullptr && sent->delay > Time(0) && stream.size() < 700) {
        append(net::make_prefix(sent->frame));
        append(sent->frame.head);
        append(sent->frame.body ? *sent->frame.body : net::Bytes());
      }
    };
    const std::vector<Dataset> shards = shards_of(job, fuzzed_rows());
    Simulator simulator(job, network_to_run(job), shards, {record});
    simulator.run_for(warm_up_time);
    streams.push_back(stream);
  }
  return streams;
}

// Gossip: the body of one frame from a new peer of a member of an open cluster.

bool fuzz_gossip(std::string_view input) {
  std::vector<Effect> effects;
  Gossip gossip(
      {{.address = {"own", 1}}}, Time(1), [](auto&&... /*frame*/) {}, effects);
  gossip.set_columns(describe(fuzzed_rows(), Task::regression));
  gossip.on(LinkUp{1});
  const auto bytes = std::as_bytes(std::span(input));
  try {
    gossip.receive(1, {net::encode(GossipHeader{1, 1, 0, true}),
                       std::make_shared<net::Bytes>(bytes.begin(), bytes.end())});
  } catch (const net::WireError&) {
    return false;
  }
  for (std::uint32_t tick = 0; tick < 3 * Gossip::ticks_per_timeout; ++tick) {
    gossip.spread_news();
    gossip.tick();
  }
  require(gossip.members().is_live(0), "a frame made a node take itself to be dead");
  return true;
}

std::vector<std::string> gossip_seeds() {
  const net::Bytes bytes = net::encode(
      News{Greeting{describe(fuzzed_rows(), Task::regression)},
           {{1, 1, {"peer", 1}}, {.address = {"own", 1}, .state = MemberState::suspect}},
           Roster{1, 1, 0, {{0}, {1}}, {{2, 2}}}});
  return {std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size())};
}

// Data: the first bytes are the labels file, in case the rest is IDX images.

constexpr std::size_t labels_size = 10;

bool fuzz_data(std::string_view input) {
  fuzz_directory().write("labels-idx1", input.substr(0, labels_size));
  const auto path =
      fuzz_directory().write("images-idx3", input.substr(std::min(labels_size, input.size())));
  return accepts([&] {
    DataFile file = read_data_file(path, {Labels::optional});
    const FeatureIndex first = file.first_line_with_index_zero ? 0 : 1;
    Dataset data = to_dataset(std::move(file), first);
    require(data.encoding->is_valid(), "an invalid encoding");
    conform(first, data.encoding, data);
    require(data.labels.empty() || data.labels.size() == data.size(), "rows without labels");
    for (std::size_t row = 0; row < data.size(); ++row) {
      const auto check = [&](FeatureIndex feature, float value) {
        require(feature < data.width() && std::isfinite(value), "an invalid feature or value");
      };
      std::visit([&](const auto& rows) { rows.for_each(row, check); }, data.rows);
    }
  });
}

std::vector<std::string> data_seeds() {
  const std::string labels = "\0\0\x08\x01\0\0\0\x02\x07\x03"s;
  const std::string images = "\0\0\x08\x03\0\0\0\x02\0\0\0\x02\0\0\0\x01wxyz"s;
  const std::string text = "\xEF\xBB\xBF+1 3:0.5 10:1\r\n-1 qid:4 1:2 0:1e-3 # note\n\n2.5\n";
  return {labels + images,
          labels + zipped(images),
          labels + text,
          labels + zipped(text),
          labels + "1 2 'id|ad:0.5 site=news size:3 | sale\n-1 |ad size:1e-3\n",
          labels + read_file(HEARSAY_SOURCE_DIR "/tests/cli/inputs/compressed-and-parts/d.csv.bz2"),
          labels + read_file(HEARSAY_SOURCE_DIR "/tests/cli/inputs/compressed-and-parts/d.csv.xz"),
          labels + read_file(HEARSAY_SOURCE_DIR "/tests/fuzz/seeds/rows.zip"),
          labels + read_file(HEARSAY_SOURCE_DIR "/tests/fuzz/seeds/rows.zst"),
          labels + "Title\nid;\"a \"\"b\"\"\";c;y\n1;1,5;u;p\n2;NA;\"v\nw\";q\n3;2;\xE9;\n",
          labels +
              "\xFF\xFE"
              "1\0,\0"
              "2\0\r\0"s};
}

// Tables: the first byte selects options. A form feed separates a training table from a second one,
// which is read as rows to predict, as another shard and as another part.

TableOptions fuzzed_table_options(unsigned choice) {
  TableOptions table;
  switch (choice % 8) {
    case 1:
      table.rules = 1;
      break;
    case 2:
      table.words = {"1"};
      table.word_features = 16;
      break;
    case 3:
      table.dates = {"1"};
      table.date_order = DateOrder::dmy;
      break;
    case 4:
      table.missing = {{"-1", "x"}};
      table.numbers = {"1"};
      break;
    case 5:
      table.exact = {"1"};
      table.escape = Escape::backslash;
      break;
    case 6:
      table.title_lines = 1;
      table.decimal = DecimalMark::comma;
      break;
    default:
      break;
  }
  table.format = Format::csv;
  return table;
}

void require_valid_rows(Dataset data, const SharedEncoding& encoding) {
  conform(1, encoding, data);
  const auto& rows = std::get<SparseRows>(data.rows);
  require(std::ranges::all_of(rows.values, [](float value) { return std::isfinite(value); }) &&
              std::ranges::all_of(rows.features,
                                  [&](FeatureIndex at) { return at < encoding->features(); }),
          "an invalid feature or value");
}

bool fuzz_tables(std::string_view input) {
  if (input.empty()) {
    return false;
  }
  const ReadOptions options{.table = fuzzed_table_options(static_cast<unsigned char>(input[0]))};
  const std::size_t feed = std::min(input.find('\f', 1), input.size());
  const auto first = fuzz_directory().write("parts/1", input.substr(1, feed - 1));
  const auto second =
      fuzz_directory().write("parts/2", input.substr(std::min(feed + 1, input.size())));
  return accepts([&] {
    const Dataset trained = read_data_file(first, options).as_written;
    const SharedEncoding& encoding = trained.encoding;
    require(encoding->is_valid(), "an invalid encoding");
    require_valid_rows(trained, encoding);
    accepts([&] { read_data_file(first.parent_path(), options); });
    accepts([&] {
      const Dataset rows =
          read_data_file(second, {.labels = Labels::optional, .like = encoding}).as_written;
      find_unseen(rows, *encoding, std::array{0.0, 1.0});
      require_valid_rows(rows, encoding);
    });
    Dataset shard = read_data_file(second, options).as_written;
    const Schema both =
        merge(describe(trained, Task::classification), describe(shard, Task::classification));
    if (both.encoding->conflict.empty() && both.classes.size() <= limits::classes) {
      require(both.is_valid(), "two valid schemas merged into an invalid one");
      require_valid_rows(shard, both.encoding);
    }
  });
}

std::vector<std::string> table_seeds() {
  const std::string tables =
      "day,fee,flag,y\n31/01/2024,\"$1,234.50\",TRUE,a\n2024-02-01T10:00+01:00,(5%),no,B\n"
      "Jan 3 2024,-,\"x \\\"y\\\"\",b\n\f"
      "Day;Flag;Fee;Y\n13.01.2024;1;2,500;A\n20240101;Caf\xC3\xA9;3;b\n";
  std::vector<std::string> seeds;
  for (const char choice : {'0', '1', '2', '3', '5'}) {
    seeds.push_back(choice + tables);
  }
  return seeds;
}

bool fuzz_edges(std::string_view input) {
  return accepts([&] {
    const EdgeList list = read_edge_list(fuzz_directory().write("edges", input));
    for (const Edge edge : list.edges) {
      require(std::max(edge.from, edge.to) < list.nodes, "an edge to a node that does not exist");
    }
  });
}

std::vector<std::string> edge_seeds() {
  return {"# ring\n0 1\n1\t2\n2 0\n", "source,target\r\n1,2\r\n2,3\r\n", zipped("0 1\n"),
          "a\tb\nb\tc\n"};
}

// Avoids load_job(), which would open any file that the input names.
bool fuzz_job(std::string_view input) {
  std::string written;
  const bool is_valid = accepts([&] {
    const JobConfig job = from_toml(input);
    check_key_combinations(job);
    written = to_toml(job);
  });
  require(!is_valid || to_toml(from_toml(written)) == written, "it changed when read back");
  return is_valid;
}

std::vector<std::string> job_seeds() {
  return {to_toml(draw_scenario(1)), to_toml(draw_scenario(2)),
          "network = {nodes = 2, hosts = ['a:1', 'b:2'], weights = [[0.5, 0.5], [0.5, 0.5]]}\n"
          "fault = [{kind = 'partition', links = [[0, 1]], one_way = true}]\n"};
}

bool fuzz_schema(std::string_view input) {
  return accepts([&] {
    const Schema schema = read_schema_file(fuzz_directory().write("schema.json", input));
    require(merge(schema, schema).width == schema.width,
            "merging a schema with itself changed its width");
  });
}

std::vector<std::string> schema_seeds() {
  return {read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/schema-format-1.json"),
          read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/table-rules-2/schema.json")};
}

bool fuzz_model(std::string_view input) {
  return accepts([&] {
    const LinearModel saved = read_model_file(fuzz_directory().write("model.json", input));
    require(predict(saved, fuzzed_rows()).values.size() == fuzzed_rows().size(),
            "rows without predictions");
  });
}

std::vector<std::string> model_seeds() {
  return {read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/model-format-1.json"),
          read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/table-rules-2/model.json"),
          R"({"format": 1, "loss": "squared", "classes": [], "weights": [[2]], "intercept": [1]})"};
}

bool fuzz_report(std::string_view input) {
  return accepts([&] {
    const std::string report = read_report_file(fuzz_directory().write("report.json", input));
    const auto tags_in = [](const std::string& page) { return std::ranges::count(page, '<'); };
    static const auto tags_of_page = tags_in(report_page({}));
    require(tags_in(report_page({{"", report}})) == tags_of_page, "text that became markup");
  });
}

std::vector<std::string> report_seeds() {
  return {read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/report-format-1/report.json")};
}

// Recomputes the checksum first, or it would reject every mutation.
bool fuzz_checkpoint(std::string_view input) {
  std::string bytes(input);
  if (constexpr std::size_t header = 16; bytes.size() > header) {
    const std::uint64_t checksum = XXH3_64bits(&bytes[header], bytes.size() - header);
    std::memcpy(&bytes[header - sizeof checksum], &checksum, sizeof checksum);
  }
  try {
    return accepts([&] {
      const CheckpointFile file = decode_checkpoint(bytes);
      require(std::ranges::equal(encode_checkpoint(file.owner, file.checkpoint, file.format),
                                 std::as_bytes(std::span(bytes))),
              "it changed when written");
    });
  } catch (const DamagedCheckpoint&) {
    return false;
  }
}

std::vector<std::string> checkpoint_seeds() {
  return {read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/checkpoint-format-1/dgd"),
          read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/checkpoint-format-2/converged"),
          read_file(HEARSAY_SOURCE_DIR "/tests/runtime/samples/table-rules-2/checkpoint")};
}

}  // namespace

std::span<const FuzzTarget> fuzz_targets() {
  static constexpr std::array targets{
      FuzzTarget{"frames", fuzz_frames, frame_seeds},
      FuzzTarget{"gossip", fuzz_gossip, gossip_seeds},
      FuzzTarget{"data", fuzz_data, data_seeds},
      FuzzTarget{"tables", fuzz_tables, table_seeds},
      FuzzTarget{"edges", fuzz_edges, edge_seeds},
      FuzzTarget{"job", fuzz_job, job_seeds},
      FuzzTarget{"model", fuzz_model, model_seeds},
      FuzzTarget{"schema", fuzz_schema, schema_seeds},
      FuzzTarget{"report", fuzz_report, report_seeds},
      FuzzTarget{"checkpoint", fuzz_checkpoint, checkpoint_seeds},
  };
  return targets;
}

}  // namespace hearsay::internal::test
