// Devices, and runs of scenarios.
#include <utility>

#include "bindings/native/parts.h"
#include "harness/driver/cfa63x_commands.h"
#include "harness/driver/driver.h"
#include "harness/report/reports.h"
#include "harness/support/input_file.h"
#include "harness/support/interrupt.h"

namespace lcdspec::python {
namespace {

using Texts = std::vector<std::string>;

RunOptions make_options(const std::string& model, const std::string& profile,
                        const std::string& known, Texts rerun_arguments, std::string port,
                        unsigned baud, std::string rig, bool allow_writes, double timeout_scale,
                        std::string fault) {
  RunOptions options{.model = model.empty() ? nullptr : &find_model(model),
                     .bench = {.port = std::move(port),
                               .baud = baud,
                               .rig_command = std::move(rig),
                               .allow_writes = allow_writes,
                               .timeout_scale = timeout_scale,
                               .fault = std::move(fault)},
                     .rerun_arguments = std::move(rerun_arguments)};
  if (!profile.empty()) {
    options.profile = choose_profile(options.model, profile);
    options.model = options.profile->model;
  }
  if (options.model != nullptr) {
    check_bench(options.bench, *options.model);
  }
  if (!known.empty()) {
    options.known = KnownDeviations::parse(read_text_file(known), known);
  }
  return options;
}

std::unique_ptr<Selection> make_selection(const Texts& arguments, const Texts& only,
                                          const std::optional<std::string>& text) {
  std::vector<InlineScenario> texts;
  if (text) {
    texts.push_back({"<text>", *text});
  }
  std::unique_ptr<Selection> selection;
  run_without_gil([&] { selection = std::make_unique<Selection>(arguments, only, texts); });
  return selection;
}

py::list list_cases(const Selection& selection, const RunOptions& options, bool any_firmware) {
  std::vector<Profile> profiles;
  for (const ModelInfo* model : selection.models()) {
    if (options.profile && options.profile->model == model) {
      profiles.push_back(*options.profile);
    } else if (options.model == nullptr || options.model == model) {
      std::ranges::copy(
          any_firmware ? builtin_profiles(*model) : std::vector{default_profile(*model)},
          std::back_inserter(profiles));
    }
  }
  py::list found;
  std::set<std::string> ids;
  for (const Profile& profile : profiles) {
    for (const Case& item : selection.cases(profile)) {
      if (ids.insert(item.id).second) {
        found.append(value_type("Case")(to_python(item.id), to_python(item.title), item.model->name,
                                        to_python(item.source->path), item.line,
                                        to_python(item.requirements)));
      }
    }
  }
  return found;
}

// A built-in model never waits, so nothing else would notice Ctrl-C.
struct InterruptibleRun final : RunObserver {
  void case_started(const Case& /*item*/, std::size_t /*index*/, std::size_t /*total*/) override {
    throw_if_interrupted();
  }
};

template <class Owner>
Owner& part_of(Driver& driver) {
  if constexpr (std::is_same_v<Owner, Driver>) {
    return driver;
  } else if constexpr (std::is_same_v<Owner, Commands>) {
    return driver.commands();
  } else {
    return driver.commands_of<Owner>();
  }
}

// An int that is refused by its cause; pybind11 would print the private signature.
int whole_number(const py::handle& given) {
  const Py_ssize_t number = PyNumber_AsSsize_t(given.ptr(), nullptr);
  if (PyErr_Occurred() != nullptr) {
    throw py::error_already_set();
  }
  if (!std::in_range<int>(number)) {
    throw InputError(std::string(py::str(given)) + " is out of range");
  }
  return static_cast<int>(number);
}

template <class Argument>
using Given = std::conditional_t<std::is_same_v<Argument, int>, py::handle, Argument>;

template <class Argument>
Argument taken(Given<Argument> given) {
  if constexpr (std::is_same_v<Argument, int>) {
    return whole_number(given);
  } else {
    return given;
  }
}

// A method of the driver or of its commands, as a blocking method of the driver.
template <class Owner, class Result, class... Arguments>
auto driven(Result (Owner::*method)(Arguments...)) {
  return [method](Driver& driver, Given<Arguments>... given) {
    const std::tuple<Arguments...> arguments{taken<Arguments>(given)...};
    return blocking(
        [&] { return std::apply(std::bind_front(method, &part_of<Owner>(driver)), arguments); });
  };
}

void add_commands(py::class_<Driver>& driver) {
  driver.def("clear", driven(&Commands::clear))
      .def("write_text", driven(&Commands::write_text))
      .def("set_cursor", driven(&Commands::set_cursor))
      .def("set_cursor_style", driven(&Commands::set_cursor_style))
      .def("set_contrast", driven(&Commands::set_contrast))
      .def("set_backlight", driven(&Commands::set_backlight))
      .def("set_glyph", driven(&Commands::set_glyph))
      .def("write_controller", driven(&Commands::write_controller))
      .def("store_boot_state", driven(&Commands::store_boot_state))
      .def("reboot", driven(&Commands::reboot))
      .def("write", driven(&Commands::write));
  driver.def("ping", driven(&Cfa635Commands::ping))
      .def("read_version", driven(&Cfa635Commands::read_version))
      .def("write_user_flash", driven(&Cfa635Commands::write_user_flash))
      .def("read_user_flash", driven(&Cfa635Commands::read_user_flash))
      .def("read_memory", driven(&Cfa635Commands::read_memory))
      .def("set_backlights", driven(&Cfa635Commands::set_backlights))
      .def("set_key_reporting", driven(&Cfa635Commands::set_key_reporting))
      .def("read_keypad", driven(&Cfa635Commands::read_keypad))
      .def("read_status", driven(&Cfa635Commands::read_status))
      .def("set_baud", driven(&Cfa635Commands::set_baud))
      .def("set_gpo", driven(&Cfa635Commands::set_gpo))
      .def("set_led", driven(&Cfa635Commands::set_led))
      .def("request", driven(&Cfa635Commands::request))
      .def("read_key", driven(&Cfa635Commands::read_key));
  driver.def("print_text", driven(&Cfa63xCommands::print_text))
      .def("home", driven(&Cfa63xCommands::home))
      .def("backspace", driven(&Cfa63xCommands::backspace))
      .def("line_feed", driven(&Cfa63xCommands::line_feed))
      .def("delete_in_place", driven(&Cfa63xCommands::delete_in_place))
      .def("carriage_return", driven(&Cfa63xCommands::carriage_return))
      .def("move_cursor", driven(&Cfa63xCommands::move_cursor))
      .def("set_display", driven(&Cfa63xCommands::set_display))
      .def("set_scroll", driven(&Cfa63xCommands::set_scroll))
      .def("set_wrap", driven(&Cfa63xCommands::set_wrap))
      .def("set_boot_mode", driven(&Cfa63xCommands::set_boot_mode))
      .def("recall_boot_state", driven(&Cfa63xCommands::recall_boot_state))
      .def("show_information", driven(&Cfa63xCommands::show_information))
      .def("draw_bar", driven(&Cfa63xCommands::draw_bar))
      .def("draw_large_digit", driven(&Cfa63xCommands::draw_large_digit))
      .def("set_marquee_text", driven(&Cfa63xCommands::set_marquee_text))
      .def("start_marquee", driven(&Cfa63xCommands::start_marquee))
      .def("stop_marquee", driven(&Cfa63xCommands::stop_marquee));
}

}  // namespace

void add_devices(py::module_& module) {
  py::class_<RunOptions>(module, "Options")
      .def_readwrite("thorough", &RunOptions::thorough)
      .def(py::init(&make_options))
      .def("model", [](const RunOptions& options) {
        return options.model != nullptr ? std::optional(options.model->name) : std::nullopt;
      });
  py::class_<Selection>(module, "Selection")
      .def(py::init(&make_selection))
      .def("cases", &list_cases)
      .def("run", [](const Selection& selection, const RunOptions& options) {
        InterruptibleRun observer;
        return blocking([&] { return run(selection, options, observer); });
      });
  py::class_<RunResult>(module, "Reports")
      .def("json", &json_report)
      .def("junit", &junit_report)
      .def("html", &html_report);

  py::class_<Driver> driver(module, "Driver");
  driver
      .def(py::init([](const RunOptions& options) {
        std::unique_ptr<Driver> opened;
        run_without_gil([&] { opened = std::make_unique<Driver>(options); });
        return opened;
      }))
      .def("close", driven(&Driver::close))
      .def("identity", driven(&Driver::identity))
      .def("reset", driven(&Driver::reset))
      .def("wait", driven(&Driver::wait))
      .def("see", driven(&Driver::see))
      .def("findings", driven(&Driver::findings))
      .def("set_key", driven(&Driver::set_key))
      .def("set_jumper", driven(&Driver::set_jumper))
      .def("power_cycle", driven(&Driver::power_cycle))
      .def("run", driven(&Driver::run));
  add_commands(driver);
}

}  // namespace lcdspec::python
