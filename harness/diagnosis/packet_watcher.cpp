// Splits a host's bytes into the packets that it meant to send. The model slides through damage a
// byte at a time, as the module does; this steps over it a mistake at a time.
#include <fmt/core.h>

#include "harness/diagnosis/packet_causes.h"
#include "harness/diagnosis/watcher.h"
#include "lcdspec/cfa635_commands.h"

namespace lcdspec {
namespace {

bool may_become_a_packet(ByteSpan bytes) {
  return bytes.size() < 2 ||
         (bytes[1] <= kMaxDataLength && bytes.size() < bytes[1] + kPacketOverhead);
}

std::size_t valid_packet_size(ByteSpan bytes) {
  const std::optional<Packet> packet = Packet::at_start_of(bytes);
  return packet ? packet->wire().size() : 0;
}

std::optional<Cause> proven_cause(ByteSpan bytes) {
  for (const auto explain : {crc_cause, translation_cause, length_cause}) {
    if (std::optional<Cause> cause = explain(bytes)) {
      return cause;
    }
  }
  return std::nullopt;
}

// Noise passes for a damaged packet now and then, so in noise only a command's header is tried.
bool ends_noise(ByteSpan bytes) {
  return valid_packet_size(bytes) > 0 ||
         (bytes.size() >= kPacketOverhead && cfa635::is_command_header(bytes[0], bytes[1]) &&
          (crc_cause(bytes) || translation_cause(bytes)));
}

// How many of the first `limit` bytes come before the next packet.
std::size_t noise_size(ByteSpan bytes, std::size_t from, std::size_t limit) {
  while (from < limit && !ends_noise(bytes.subspan(from))) {
    ++from;
  }
  return from;
}

class PacketWatcher final : public Watcher {
 public:
  explicit PacketWatcher(bool check_waiting) : check_waiting_(check_waiting) {}

  void see(ByteSpan bytes) override {
    receive_start_ = offset_ + undecided_.size();
    undecided_.insert(undecided_.end(), bytes.begin(), bytes.end());
    judged_after_ = std::nullopt;
  }

  void conclude(Silence silence) override {
    if (judged_after_ >= silence) {
      return;
    }
    judged_after_ = silence;
    ByteSpan rest = undecided_;
    while (!rest.empty()) {
      const std::size_t size = step(rest, silence);
      if (size == 0) {
        break;
      }
      rest = rest.subspan(size);
      offset_ += size;
    }
    undecided_.erase(undecided_.begin(), undecided_.end() - std::ssize(rest));
    in_noise_ = in_noise_ && silence == Silence::none;
  }

  std::optional<Silence> awaited() const override {
    if (undecided_.empty() && !in_noise_) {
      return std::nullopt;
    }
    return judged_after_ >= Silence::pause ? Silence::final : Silence::pause;
  }

  void on_command(const Command& command) override {
    Watcher::on_command(command);
    if (check_waiting_ && command_end_ > receive_start_) {
      Watcher::on_finding(
          {"cfa635.handshake.wait", command.offset,
           fmt::format("command {} was sent without waiting for the acknowledgement of command {}; "
                       "wait for each answer, or 250 ms, before sending the next command",
                       command.code, command_code_)});
    }
    command_code_ = command.code;
    command_end_ = command.offset + command.parameters.size() + kPacketOverhead;
  }

  void on_skipped(const Skipped& skipped) override {
    skipped_offset_ = skipped.offset;
    Watcher::on_skipped(skipped);
  }

  void on_finding(const Finding& finding) override {
    if (finding.offset != skipped_offset_) {
      Watcher::on_finding(finding);
    }
  }

 private:
  // Returns how many bytes it has accounted for; 0 if that must wait.
  std::size_t step(ByteSpan bytes, Silence silence) {
    if (const std::size_t size = valid_packet_size(bytes); size > 0) {
      in_noise_ = false;
      return size;
    }
    // A fixed window, so that how the host's writes divide the bytes makes no difference.
    const bool more_is_known = bytes.size() >= 2 * kCauseLookahead;
    bytes = bytes.first(std::min(bytes.size(), 2 * kCauseLookahead));
    const bool settled = more_is_known || silence != Silence::none;
    const std::size_t limit = more_is_known ? kCauseLookahead : bytes.size();
    if (in_noise_ && !ends_noise(bytes)) {
      return settled ? noise_size(bytes, 1, limit) : 0;
    }
    const bool unfinished = may_become_a_packet(bytes);
    if (unfinished && !settled) {
      return 0;
    }
    std::optional<Cause> cause = settled ? proven_cause(bytes) : crc_cause(bytes);
    in_noise_ = false;
    if (!cause && settled) {
      const std::size_t size = noise_size(bytes, 1, limit);
      if (unfinished && size == bytes.size() && silence != Silence::final &&
          kind_of(bytes[0]) == PacketKind::command) {
        return 0;
      }
      cause = likely_cause(bytes.first(size));
      in_noise_ = more_is_known && cause->size == limit;
    }
    if (!cause) {
      return 0;
    }
    Watcher::on_finding({std::string(cause->requirement), offset_, std::move(cause->message)});
    return cause->size;
  }

  bool check_waiting_;
  Bytes undecided_;
  std::uint64_t offset_ = 0;  // of the first undecided byte
  bool in_noise_ = false;     // which has been reported, and goes on
  std::optional<Silence> judged_after_;
  std::optional<std::uint64_t> skipped_offset_;
  std::uint64_t receive_start_ = 0;
  std::uint64_t command_end_ = 0;
  std::uint8_t command_code_ = 0;
};

}  // namespace

std::unique_ptr<Watcher> make_packet_watcher(bool check_waiting) {
  return std::make_unique<PacketWatcher>(check_waiting);
}

}  // namespace lcdspec
