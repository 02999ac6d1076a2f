#pragma once

#include <array>

#include "beamlink/types.hpp"

namespace beamlink {

/// The linear algebra of a small extended Kalman filter. The caller supplies the model.
class Kalman {
public:
    static constexpr Index max_states = 12;

    Kalman(View<double> state, View<double> covariance);

    /// P = F P F' + Q. The state becomes `state`, or F x if that is empty.
    void predict(View<double> transition, View<double> process_noise, View<double> state = {});
    /// Corrects with measurements that share a linearisation point and a noise variance.
    /// Returns the normalised innovation squared.
    double update(View<double> innovations, View<double> jacobian_rows, double variance);

    Index size() const { return size_; }
    View<double> state() const { return {state_.data(), size_}; }
    View<double> covariance() const { return {covariance_.data(), size_ * size_}; }
    void set_state(View<double> state);
    void set_covariance(View<double> covariance);

private:
    using Vector = std::array<double, max_states>;
    using Matrix = std::array<double, max_states * max_states>;

    void commit(const double* state, const double* covariance);

    Index size_;
    Vector state_{};
    Matrix covariance_{};
};

}  // namespace beamlink
