#include "beamlink/kalman.hpp"

#include <algorithm>
#include <numeric>

#include "checks.hpp"

namespace beamlink {
namespace {

constexpr double limit = 1e100;
constexpr double symmetry_tolerance = 1e-6;  // a share of the two variances, by which mirrored entries may differ

double dot(const double* a, const double* b, Index n) { return std::inner_product(a, a + n, b, 0.0); }

void multiply(const double* matrix, const double* vector, Index n, double* out) {
    for (Index i = 0; i < n; ++i) out[i] = dot(matrix + i * n, vector, n);
}

/// matrix += scale * a b'
void add_outer(double* matrix, double scale, const double* a, const double* b, Index n) {
    for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < n; ++j) matrix[i * n + j] += scale * a[i] * b[j];
    }
}

void symmetrise(double* matrix, Index n) {
    for (Index i = 0; i < n; ++i) {
        for (Index j = 0; j < i; ++j) {
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
        }
    }
}

void check_covariance(const char* name, View<double> matrix, Index n) {
    check::values(name, matrix, n * n, -limit, limit);
    for (Index i = 0; i < n; ++i) {
        if (matrix[i * n + i] < 0) check::fail(std::string(name) + " has a negative variance");
        for (Index j = 0; j < i; ++j) {
            const double tolerance = symmetry_tolerance * (matrix[i * n + i] + matrix[j * n + j]);
            if (std::abs(matrix[i * n + j] - matrix[j * n + i]) > tolerance) {
                check::fail(std::string(name) + " must be symmetric");
            }
        }
    }
}

}  // namespace

Kalman::Kalman(View<double> state, View<double> covariance)
    : size_(check::integer("len(state)", state.size(), 1, max_states)) {
    set_state(state);
    set_covariance(covariance);
}

void Kalman::set_state(View<double> state) {
    check::values("state", state, size_, -limit, limit);
    std::copy(state.begin(), state.end(), state_.begin());
}

void Kalman::set_covariance(View<double> covariance) {
    check_covariance("covariance", covariance, size_);
    std::copy(covariance.begin(), covariance.end(), covariance_.begin());
    symmetrise(covariance_.data(), size_);
}

void Kalman::commit(const double* state, const double* covariance) {
    check::values<double>("the new covariance", {covariance, size_ * size_}, size_ * size_, -limit, limit);
    set_state({state, size_});
    std::copy_n(covariance, size_ * size_, covariance_.begin());
}

void Kalman::predict(View<double> transition, View<double> process_noise, View<double> state) {
    const Index n = size_;
    check::values("transition", transition, n * n, -limit, limit);
    check_covariance("process_noise", process_noise, n);
    if (!state.empty() && state.size() != n) check::fail_length("state", state.size(), n);

    Vector moved, row;
    Matrix covariance;
    for (Index i = 0; i < n; ++i) {
        multiply(covariance_.data(), &transition[i * n], n, row.data());  // row i of F P, as P is symmetric
        for (Index j = 0; j <= i; ++j) {
            covariance[i * n + j] = covariance[j * n + i] =
                dot(row.data(), &transition[j * n], n) + process_noise[i * n + j];
        }
    }
    multiply(transition.begin(), state_.data(), n, moved.data());
    commit(state.empty() ? moved.data() : state.begin(), covariance.data());
}

double Kalman::update(View<double> innovations, View<double> jacobian_rows, double variance) {
    const Index n = size_, measurements = check::integer("len(innovations)", innovations.size(), 1, check::max_cells);
    check::values("innovations", innovations, measurements, -limit, limit);
    check::values("jacobian_rows", jacobian_rows, measurements * n, -limit, limit);
    check::range("variance", variance, 1 / limit, limit);

    // The noises are independent, so one measurement at a time gives the joint update with no inverse.
    Vector step{}, cross, gain;
    Matrix covariance;
    double* const p = covariance.data();
    std::copy_n(covariance_.begin(), n * n, p);
    double normalised_squared = 0;
    for (Index m = 0; m < measurements; ++m) {
        const double* const h = &jacobian_rows[m * n];
        multiply(p, h, n, cross.data());
        const double spread = dot(h, cross.data(), n) + variance;
        if (!(spread > 0)) check::fail("the covariance is not positive semi-definite");
        const double innovation = innovations[m] - dot(h, step.data(), n);
        normalised_squared += innovation * innovation / spread;
        for (Index i = 0; i < n; ++i) {
            gain[i] = cross[i] / spread;
            step[i] += gain[i] * innovation;
        }
        // Joseph form, a factor at a time: (I - k h) P (I - k h)' + variance k k'
        add_outer(p, -1, gain.data(), cross.data(), n);
        multiply(p, h, n, cross.data());
        add_outer(p, -1, cross.data(), gain.data(), n);
        add_outer(p, variance, gain.data(), gain.data(), n);
        symmetrise(p, n);
    }
    for (Index i = 0; i < n; ++i) step[i] += state_[i];
    commit(step.data(), p);
    return normalised_squared;
}

}  // namespace beamlink
