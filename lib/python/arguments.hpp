// Between Python's values and the kernel's.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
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

/// As `read` for `length` values, but an array that already has the right form is not copied. Use it within the call.
template <class T>
class Borrowed {
public:
    Borrowed(const char* name, py::handle values, Index length) {
        if (py::isinstance<py::array_t<T, py::array::c_style>>(values)) {
            const auto array = py::reinterpret_borrow<py::array>(values);
            const bool aligned = reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) == 0;
            if (aligned && array.ndim() == 1 && array.size() == length) {
                view_ = {static_cast<const T*>(array.data()), length};
                return;
            }
        }
        view_ = copy_ = read<T>(name, values, {length});
    }
    Borrowed(const Borrowed&) = delete;
    operator View<T>() const { return view_; }

private:
    std::vector<T> copy_;
    View<T> view_;
};

/// As `read`, but None gives no values.
inline std::vector<double> read_optional(const char* name, py::handle values, Index length) {
    return values.is_none() ? std::vector<double>{} : read<double>(name, values, {length});
}

/// Work is counted in cells of a float32 grid, each of which takes about a nanosecond. This is some 100 µs.
inline constexpr Index long_call_cells = 100'000;
/// What one hypothesis of a float64 Posterior counts for.
inline constexpr Index cells_a_hypothesis = 16;

/// Releases the GIL while it lives, if the work is long. After a short call, taking the GIL back from a flowgraph's
/// other threads would cost more than the call did.
class ReleaseGilFor {
public:
    explicit ReleaseGilFor(Index cells) {
        if (cells >= long_call_cells) release_.emplace();
    }

private:
    std::optional<py::gil_scoped_release> release_;
};

/// A new array, which `(object.*fill)(data)` fills with `cells` of work.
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
