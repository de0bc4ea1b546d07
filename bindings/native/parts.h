// The parts of the extension, lcdspec._native. It is private: the Python package wraps it.
#pragma once

#include "bindings/native/blocking.h"

namespace lcdspec::python {

void add_decoding(py::module_& module);
void add_devices(py::module_& module);
void add_models(py::module_& module);

}  // namespace lcdspec::python
