// Between Python's values and the kernel's.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <initializer_list>
#include <optional>

#include "beamlink/types.hpp"

namespace beamlink::python {

namespace py = pybind11;

using Shape = std::initializer_list<Index>;
inline constexpr Index any_length = -1;

/// Copies nested lists, or an array of any layout and numeric type, row by row. T is double or Complex.
/// Only the first length of `shape` may be `any_length`.
template <class T>
std::vector<T> read(const char* name, py::handle values, Shape shape);

/// As `read`, but None gives no values.
inline std::vector<double> read_optional(const char* name, py::handle values, Index length) {
    return values.is_none() ? std::vector<double>{} : read<double>(name, values, {length});
}

/// Releases the GIL while it lives, unless the work is a few microseconds at most: taking the GIL back can
/// mean waiting out another thread's whole turn.
class ReleaseGilFor {
public:
    explicit ReleaseGilFor(Index cells) {
        if (cells >= 2048) release_.emplace();
    }

private:
    std::optional<py::gil_scoped_release> release_;
};

/// A new array, which `(object.*fill)(data)` fills by working through `cells` hypotheses.
template <class T, class Object, class Fill>
py::array_t<T> filled(Shape shape, Index cells, Object& object, Fill fill) {
    py::array_t<T> array(std::vector<Index>{shape});
    T* const data = array.mutable_data();
    {
        const ReleaseGilFor release(cells);
        (object.*fill)(data);
    }
    return array;
}

}  // namespace beamlink::python
