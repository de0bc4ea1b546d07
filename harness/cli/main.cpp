#include <csignal>
#include <cstdio>

#include "harness/cli/commands.h"
#include "harness/support/errors.h"
#include "harness/support/interrupt.h"
#include "harness/support/text.h"

namespace lcdspec {
namespace {

int complain(std::string_view message, int status) {
  std::fprintf(stderr, "lcdspec: %s\n", printable(message, true).c_str());
  return status;
}

int run_command_line(int argc, char** argv) {
  std::vector<CommandEntry> commands;
  // add: run
  // add: list

  commands.push_back(emulate_command());
  commands.push_back(ctl_command());

  commands.push_back(decode_command());

  // add: explore

  commands.push_back(diff_command());

  commands.push_back(ports_command());
  return dispatch(commands, argc, argv);
}

}  // namespace
}  // namespace lcdspec

int main(int argc, char** argv) {
  using namespace lcdspec;
  // A closed pipe or a file size limit should be an error with a message, not a sudden death.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return run_command_line(argc, argv);
  } catch (const InputError& error) {
    return complain(error.what(), kExitBadInput);
  } catch (const Interrupted& error) {
    return complain(error.what(), kExitCannotTest);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kExitCannotTest);
  } catch (const std::exception& error) {
    return complain(error.what(), kExitCannotTest);
  }
}
