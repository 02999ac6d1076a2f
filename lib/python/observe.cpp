// Stage.observe runs once a pilot, and pybind11's argument handling takes longer than its arithmetic.
// So the usual call, observe(int, int, complex), is a plain CPython method, and pybind11 gets the rest.
#include "python/observe.hpp"

#include "beamlink/stage.hpp"
#include "python/arguments.hpp"

namespace beamlink::python {
namespace {

int observe(Stage& stage, Index tx_child, Index rx_child, Complex y) {
    const ReleaseGilFor release(stage.pilots() + 1 < stage.pairs() ? 1 : cells_a_hypothesis * stage.pairs());
    return static_cast<int>(stage.observe(tx_child, rx_child, y));
}

/// -1 for anything but a plain int.
Index child(PyObject* number) {
    int overflow = 0;
    return PyLong_CheckExact(number) ? PyLong_AsLongAndOverflow(number, &overflow) : -1;
}

PyObject* dispatch(PyObject* self, PyObject* const* arguments, Py_ssize_t count, PyObject* keywords) {
    const bool usual = count == 3 && !keywords && PyComplex_Check(arguments[2]);
    const Index tx_child = usual ? child(arguments[0]) : -1, rx_child = usual ? child(arguments[1]) : -1;
    if (tx_child >= 0 && rx_child >= 0) {
        try {
            const Py_complex y = PyComplex_AsCComplex(arguments[2]);
            Stage& stage = py::handle(self).cast<Stage&>();
            return PyLong_FromLong(observe(stage, tx_child, rx_child, {y.real, y.imag}));
        } catch (const std::exception&) {
            // A refused pilot changes nothing, so the general form can try again and raise the right error.
        }
    }
    const auto general = py::reinterpret_steal<py::object>(PyObject_GetAttrString(self, "_observe"));
    return general ? PyObject_Vectorcall(general.ptr(), arguments, count, keywords) : nullptr;
}

}  // namespace

void add_observe(py::handle stage_class) {
    using namespace py::literals;
    stage_class.attr("_observe") = py::cpp_function(&observe, py::name("observe"), py::is_method(stage_class),
                                                    "tx_child"_a, "rx_child"_a, "y"_a);
    static PyMethodDef method{"observe", reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(dispatch)),
                              METH_FASTCALL | METH_KEYWORDS,
                              "observe($self, tx_child, rx_child, y)\n--\n\n"
                              "Takes in a pilot. Returns 0 to keep sweeping, 1 to repeat `best`, 2 when over."};
    PyObject* const descriptor = PyDescr_NewMethod(reinterpret_cast<PyTypeObject*>(stage_class.ptr()), &method);
    if (!descriptor) throw py::error_already_set();
    stage_class.attr("observe") = py::reinterpret_steal<py::object>(descriptor);
}

}  // namespace beamlink::python
