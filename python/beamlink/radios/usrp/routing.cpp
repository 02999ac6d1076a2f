// Gives an X4x0's front-panel pins to its first radio. gr-uhd has no call for this.
#include <cstdio>
#include <uhd/usrp/multi_usrp.hpp>

// `pins` is a mask of the connector's. Returns the reason for a failure, or else null.
extern "C" const char* route_gpio(const char* address, const char* connector, unsigned pins) try {
    const auto usrp = uhd::usrp::multi_usrp::make(std::string(address));  // the one that gr-uhd has open
    auto sources = usrp->get_gpio_src(connector);
    for (size_t pin = 0; pin < sources.size(); ++pin)
        if (pins >> pin & 1) sources[pin] = "DB0_RF0";
    usrp->set_gpio_src(connector, sources);
    return nullptr;
} catch (const std::exception& error) {
    static thread_local char reason[512];
    std::snprintf(reason, sizeof reason, "%s", error.what());
    return reason;
}
