#include "fuzz/kit/sudden_ends.h"

#include <pthread.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "fuzz/kit/linked_parser.h"

namespace lcdspec::kit {
namespace {

using namespace std::chrono_literals;

SuddenEndHandler crash_handler = nullptr;
std::array<struct sigaction, NSIG> earlier_actions;

void report_crash(const char* message) {
  if (crash_handler != nullptr && current_stream() != nullptr) {
    crash_handler({ParserFault::crashed, message});
  }
}

void on_fatal_signal(int signal, siginfo_t* info, void* context) {
  report_crash(signal == SIGABRT ? "the parser aborted; its stack is shown below"
                                 : "the parser got a fatal signal; its stack is shown below");
  const struct sigaction& earlier = earlier_actions[signal];
  ::sigaction(signal, &earlier, nullptr);
  if ((earlier.sa_flags & SA_SIGINFO) != 0) {
    earlier.sa_sigaction(signal, info, context);
  } else {
    std::raise(signal);
  }
}

// Time is the parser's own processor time, so that a busy machine accuses nobody.
class Watchdog {
 public:
  explicit Watchdog(SuddenEndHandler handler) : handler_(handler), parser_(::pthread_self()) {
    ::pthread_getcpuclockid(parser_, &clock_);
  }

  static void* run(void* self) {
    static_cast<Watchdog*>(self)->watch();
    return nullptr;
  }

 private:
  static constexpr timespec kTick{0, Duration(50ms).count()};
  static constexpr int kTicksAsleep = 400;  // 20 s
  static constexpr Duration kTimeLimit = 2s;

  Duration time_used() const {
    timespec now{};
    ::clock_gettime(clock_, &now);
    return std::chrono::seconds(now.tv_sec) + Duration(now.tv_nsec);
  }

  void watch() const {
    std::uint64_t progress = parser_progress();
    Duration at_progress = time_used();
    Duration at_last_tick = at_progress;
    for (int asleep = 0; at_last_tick - at_progress < kTimeLimit && asleep < kTicksAsleep;) {
      ::nanosleep(&kTick, nullptr);
      const Duration used = time_used();
      asleep = used == at_last_tick ? asleep + 1 : 0;
      at_last_tick = used;
      if (progress != parser_progress() || current_stream() == nullptr) {
        progress = parser_progress();
        at_progress = used;
        asleep = 0;
      }
    }
    handler_(endless_poll_finding());
    // The engine then shows where the parser is.
    ::pthread_kill(parser_, SIGABRT);
  }

  SuddenEndHandler handler_;
  pthread_t parser_;
  clockid_t clock_{};
};

}  // namespace

void catch_crashes(SuddenEndHandler handler) {
  crash_handler = handler;
  struct sigaction action {};
  action.sa_sigaction = on_fatal_signal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const int signal : {SIGABRT, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP}) {
    ::sigaction(signal, &action, &earlier_actions[signal]);
  }
  std::atexit([] { report_crash("the parser called exit(); its stack is shown below"); });
}

void catch_endless_polls(SuddenEndHandler handler) {
  static Watchdog watchdog(handler);
  // The engine's signals are meant for the parser's thread, so the new one must not take them.
  sigset_t all;
  sigset_t before;
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread{};
  if (::pthread_create(&thread, nullptr, Watchdog::run, &watchdog) == 0) {
    ::pthread_detach(thread);
  }
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

ParserFinding endless_poll_finding() {
  return {ParserFault::stalled, "the parser does not return: it loops or waits for ever"};
}

// Every sanitizer ends its report through this hook.
extern "C" void __sanitizer_report_error_summary(const char* summary) {
  std::fprintf(stderr, "%s\n", summary);
  report_crash("the parser tripped a sanitizer, whose report is above");
}

}  // namespace lcdspec::kit
