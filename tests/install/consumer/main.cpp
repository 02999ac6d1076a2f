#include <beamlink/posterior.hpp>
#include <iostream>

int main() {
    beamlink::Posterior posterior(4, 100);
    posterior.update_one(2, 1, {6, 8});
    std::cout << posterior.best().index << '\n';
}
