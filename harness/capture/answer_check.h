// Holds a CFA635's recorded answers against the model's, and the host's pace against the answers.
#pragma once

#include <deque>
#include <functional>

#include "harness/capture/expected_answer.h"

namespace lcdspec {

// Offsets count the host's bytes. Times are those of the recording.
class AnswerCheck {
 public:
  // With `has_line_faults` the device is accused of nothing, and any byte counts as an answer.
  // `state` and `listener` must outlive it.
  AnswerCheck(SharedState& state, Listener& listener, bool has_line_faults)
      : state_(state), listener_(listener), has_line_faults_(has_line_faults) {}

  // Before the model gets them.
  void see_host_bytes(Duration time, std::uint64_t offset, ByteSpan bytes);

  // The model skipped bytes, or got a packet that is no command. `may_be_answered` if the datasheet
  // leaves open what the device does about them.
  void see_noise(std::uint64_t offset, bool may_be_answered);

  void expect(std::uint64_t offset, ExpectedAnswer expected);
  void expect_report(const Packet& report);

  // What is awaited now may never come, as when the power is cut.
  void excuse_awaited();

  void see_device_bytes();
  void see_device_packet(Duration time, const Packet& packet);
  void see_device_noise(ByteSpan bytes);

  // Reports what is overdue by then.
  void pass_time(Duration time);

 private:
  struct Awaited {
    std::uint64_t offset = 0;
    Duration sent{};
    ExpectedAnswer expected;
    bool may_be_lost = false;
  };
  struct AwaitedReport {
    Duration due{};
    Packet report{0};
    bool is_certain = false;
  };

  void check_waiting(std::uint64_t offset, const Packet& command);
  void see_answer(const Packet& packet);
  void see_stray_answer(const Packet& packet);
  void see_report(const Packet& packet);
  void give_up_on_first();
  void accuse(std::string requirement, std::uint64_t offset, std::string message);

  SharedState& state_;
  Listener& listener_;
  bool has_line_faults_;
  Duration now_{};

  std::deque<Awaited> awaited_;
  std::deque<Awaited> overdue_;  // already reported, but the answer may yet come
  std::deque<AwaitedReport> reports_;

  Bytes unused_;  // the host's latest bytes that are part of no command
  std::uint64_t chunk_offset_ = 0;
  std::uint64_t host_size_ = 0;
  std::optional<std::uint64_t> noise_offset_;  // since which the device may be out of step
  bool noise_may_be_answered_ = false;
  bool device_in_noise_ = false;

  std::optional<std::uint8_t> unanswered_code_;
  Duration unanswered_since_{};
};

}  // namespace lcdspec
