// Conventions of the whole kernel:
//  - A measurement y is in units of sqrt(N0), so its noise is CN(0, 1).
//  - A bad argument throws std::invalid_argument and leaves the object as it was.
//  - One thread at a time may use an object.
#pragma once

#include <complex>
#include <cstddef>
#include <new>
#include <vector>

namespace beamlink {

using Complex = std::complex<double>;
using Sample = std::complex<float>;  ///< One sample of a stream, as GNU Radio holds it.
using Index = std::ptrdiff_t;

/// Contiguous values that the caller owns. A matrix is stored row by row.
template <class T>
class View {
public:
    View() = default;
    View(const T* data, Index size) : data_(data), size_(size) {}
    View(const std::vector<T>& values) : View(values.data(), static_cast<Index>(values.size())) {}

    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }
    const T& operator[](Index index) const { return data_[index]; }
    Index size() const { return size_; }
    bool empty() const { return size_ == 0; }

private:
    const T* data_ = nullptr;
    Index size_ = 0;
};

namespace detail {

inline constexpr double pi = 3.14159265358979323846;

template <class T>
struct CacheLineAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{64};

    CacheLineAllocator() = default;
    template <class U>
    CacheLineAllocator(const CacheLineAllocator<U>&) {}

    T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), alignment)); }
    void deallocate(T* memory, std::size_t) { ::operator delete(memory, alignment); }
    bool operator==(const CacheLineAllocator&) const { return true; }
    bool operator!=(const CacheLineAllocator&) const { return false; }
};

using AlignedFloats = std::vector<float, CacheLineAllocator<float>>;

}  // namespace detail
}  // namespace beamlink
