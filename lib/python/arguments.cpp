#include "python/arguments.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>
#include <type_traits>

#include "checks.hpp"

namespace beamlink::python {
namespace {

template <class T>
constexpr bool is_complex = std::is_same_v<T, Complex>;

bool fits(Index expected, Index length) { return expected == any_length || expected == length; }

template <class T>
bool append_number(PyObject* item, std::vector<T>& out) {
    if (PyFloat_Check(item)) {
        out.push_back(PyFloat_AS_DOUBLE(item));
        return true;
    }
    if (PyLong_CheckExact(item)) {
        int overflow = 0;
        out.push_back(static_cast<double>(PyLong_AsLongLongAndOverflow(item, &overflow)));
        return !overflow;
    }
    if constexpr (is_complex<T>) {
        if (PyComplex_Check(item)) {
            out.emplace_back(PyComplex_RealAsDouble(item), PyComplex_ImagAsDouble(item));
            return true;
        }
    }
    return false;
}

/// The quick way, for lists and tuples of Python's own numbers. False leaves the matter to NumPy.
template <class T>
bool append_nested(PyObject* values, const Index* length, const Index* shape_end, std::vector<T>& out) {
    if (!PyList_CheckExact(values) && !PyTuple_CheckExact(values)) return false;
    const Index size = PySequence_Fast_GET_SIZE(values);
    if (!fits(*length, size)) return false;
    if (out.empty()) out.reserve(std::max<Index>(size, 64));
    PyObject** const items = PySequence_Fast_ITEMS(values);
    const bool innermost = length + 1 == shape_end;
    return std::all_of(items, items + size, [&](PyObject* item) {
        return innermost ? append_number(item, out) : append_nested(item, length + 1, shape_end, out);
    });
}

std::string describe(const Index* begin, const Index* end) {
    std::string text;
    for (const Index* length = begin; length != end; ++length) {
        text += (length == begin ? "" : ", ") + (*length == any_length ? "any" : std::to_string(*length));
    }
    return "[" + text + "]";
}

template <class T>
py::array as_contiguous(const char* name, py::handle values) {
    using Contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;
    if (py::isinstance<Contiguous>(values)) return py::reinterpret_borrow<py::array>(values);
    // A forced cast alone would parse strings and drop imaginary parts.
    const std::string_view kinds = is_complex<T> ? "biufc" : "biuf";
    const py::array array = py::array::ensure(values);
    if (!array || kinds.find(array.dtype().kind()) == kinds.npos) {
        check::fail(std::string(name) + " must be an array of " + (is_complex<T> ? "numbers" : "real numbers"));
    }
    return Contiguous(array);
}

}  // namespace

template <class T>
std::vector<T> read(const char* name, py::handle values, Shape shape) {
    std::vector<T> out;
    if (append_nested(values.ptr(), shape.begin(), shape.end(), out)) return out;

    const py::array array = as_contiguous<T>(name, values);
    const Index *const actual = array.shape(), *const actual_end = actual + array.ndim();
    if (!std::equal(shape.begin(), shape.end(), actual, actual_end, fits)) {
        check::fail(std::string(name) + " must have shape " + describe(shape.begin(), shape.end()) + ", not " +
                    describe(actual, actual_end));
    }
    out.resize(array.size());
    if (!out.empty()) std::memcpy(out.data(), array.data(), out.size() * sizeof(T));  // it may be unaligned
    return out;
}

template std::vector<double> read(const char*, py::handle, Shape);
template std::vector<Complex> read(const char*, py::handle, Shape);

}  // namespace beamlink::python
