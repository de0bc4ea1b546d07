// Calls that take time: other Python threads run meanwhile, and signal handlers do.
#pragma once

#include <functional>

#include "bindings/native/convert.h"

namespace lcdspec::python {

// Once, when the module is imported.
void route_interrupts();

// `action` must leave Python alone. If a signal handler raises, `action` is interrupted, and the
// handler's exception comes out of here, whatever `action` made of the interrupt.
void run_without_gil(const std::function<void()>& action);

// The same, giving Python the result.
template <class Action>
py::object blocking(Action action) {
  if constexpr (std::is_void_v<decltype(action())>) {
    run_without_gil(action);
    return py::none();
  } else {
    std::optional<decltype(action())> result;
    run_without_gil([&] { result.emplace(action()); });
    return to_python(*result);
  }
}

}  // namespace lcdspec::python
