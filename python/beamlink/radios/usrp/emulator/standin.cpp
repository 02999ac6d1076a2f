// Takes the place of multi_usrp::make, through which gr-uhd reaches every device, and passes each call to
// the emulator in usrp.py. It connects only to loopback, and never searches.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <sstream>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include "unimplemented.hpp"  // made by standin.py from the installed UHD's headers

namespace {

using namespace uhd;

constexpr size_t sample_bytes = sizeof(std::complex<float>);
constexpr size_t packet_samples = 1024;
constexpr timeval reply_limit{3, 0};

void pause_for(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

template <typename... Words>
std::string line(const Words&... words) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(17);
    ((text << words << ' '), ...);
    return text.str() + '\n';
}

class Connection {
public:
    explicit Connection(int port) : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
        sockaddr_in address{};
        address.sin_family = AF_INET;
        address.sin_port = htons(static_cast<uint16_t>(port));
        address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
        const int on = 1;
        setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        if (!std::getenv("BEAMLINK_EMULATOR_CLOCK"))  // which may stand still for any length of the host's time
            setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &reply_limit, sizeof reply_limit);
        if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
            close(socket_);
            throw key_error("no emulator answers there");
        }
    }
    Connection(const Connection&) = delete;
    ~Connection() { close(socket_); }

    // The reply's words after "ok".
    std::istringstream ask(const std::string& request) {
        const std::lock_guard<std::mutex> lock(mutex_);
        if (send(socket_, request.data(), request.size(), MSG_NOSIGNAL) != ssize_t(request.size())) lose();
        std::string reply;
        for (char next = 0; read(&next, 1), next != '\n';) reply += next;
        if (reply.rfind("ok", 0) != 0) throw value_error(reply.substr(reply.find(' ') + 1));
        std::istringstream words(reply.substr(2));
        words.imbue(std::locale::classic());
        return words;
    }

    double number(const std::string& request) {
        double value = 0;
        ask(request) >> value;
        return value;
    }

    void read(void* data, size_t size) {
        for (auto* next = static_cast<char*>(data); size > 0;) {
            const ssize_t got = recv(socket_, next, size, 0);
            if (got < 0 && errno == EINTR) continue;
            if (got <= 0) lose();
            next += got;
            size -= size_t(got);
        }
    }

private:
    [[noreturn]] void lose() {
        shutdown(socket_, SHUT_RDWR);
        throw io_error("the device does not answer");
    }

    int socket_;
    std::mutex mutex_;
};

// As with a pulled cable, a lost device shows in a stream only as timeouts.
class Receiver : public usrp::unimplemented_rx_streamer {
public:
    Receiver(int port, size_t channels) : data_(port), control_(port), channels_(channels) {}
    size_t get_num_channels() const override { return channels_; }
    size_t get_max_num_samps() const override { return packet_samples; }

    void issue_stream_cmd(const stream_cmd_t& command) override try {
        control_.ask(line("STREAM", command.stream_mode != stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS));
    } catch (const io_error&) {
    }

    size_t recv(const buffs_type& buffers, size_t most, rx_metadata_t& metadata, double timeout, bool) override try {
        std::string kind;
        long long first = 0;
        double rate = 1;
        size_t count = 0;
        metadata.reset();
        data_.ask(line("RECEIVE", most, timeout)) >> kind >> first >> rate >> count;
        if (kind != "samples") {
            metadata.error_code =
                kind == "overflow" ? rx_metadata_t::ERROR_CODE_OVERFLOW : rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        for (size_t channel = 0; channel < channels_; ++channel) data_.read(buffers[channel], count * sample_bytes);
        metadata.has_time_spec = true;
        metadata.time_spec = time_spec_t::from_ticks(first, rate);
        return count;
    } catch (const io_error&) {
        pause_for(timeout);
        metadata.error_code = rx_metadata_t::ERROR_CODE_TIMEOUT;
        return 0;
    }

private:
    Connection data_, control_;
    size_t channels_;
};

class Transmitter : public usrp::unimplemented_tx_streamer {
public:
    explicit Transmitter(int port) : data_(port) {}
    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_samples; }
    bool recv_async_msg(async_metadata_t&, double timeout) override { return pause_for(timeout), false; }

    size_t send(const buffs_type& buffers, size_t count, const tx_metadata_t& metadata, double) override try {
        if (count == 0) return 0;
        const bool timed = metadata.has_time_spec && metadata.start_of_burst;
        auto request = timed ? line("SEND", metadata.time_spec.get_real_secs(), count) : line("SEND", "now", count);
        data_.ask(request.append(static_cast<const char*>(buffers[0]), count * sample_bytes));
        return count;
    } catch (const io_error&) {
        pause_for(0.1);
        return 0;
    }

private:
    Connection data_;
};

class Device : public usrp::unimplemented_device {
public:
    explicit Device(int port) : port_(port) {}
    bool recv_async_msg(async_metadata_t&, double timeout) override { return pause_for(timeout), false; }
    tx_streamer::sptr get_tx_stream(const stream_args_t&) override { return std::make_shared<Transmitter>(port_); }
    rx_streamer::sptr get_rx_stream(const stream_args_t& arguments) override {
        return std::make_shared<Receiver>(port_, std::max<size_t>(1, arguments.channels.size()));
    }

private:
    int port_;
};

class Usrp : public usrp::unimplemented_multi_usrp {
public:
    explicit Usrp(int port) : control_(port), device_(std::make_shared<Device>(port)) {}

    device::sptr get_device() override { return device_; }
    rx_streamer::sptr get_rx_stream(const stream_args_t& args) override { return device_->get_rx_stream(args); }
    tx_streamer::sptr get_tx_stream(const stream_args_t& args) override { return device_->get_tx_stream(args); }
    size_t get_num_mboards() override { return 1; }
    size_t get_rx_num_channels() override { return size_t(control_.number(line("CHANNELS"))); }
    size_t get_tx_num_channels() override { return 1; }
    std::string get_clock_source(size_t) override { return "internal"; }
    std::vector<std::string> get_mboard_sensor_names(size_t) override { return {}; }
    std::vector<std::string> get_rx_sensor_names(size_t) override { return {}; }
    std::vector<std::string> get_tx_sensor_names(size_t) override { return {}; }
    void set_rx_antenna(const std::string&, size_t) override {}
    void set_tx_antenna(const std::string&, size_t) override {}
    void set_rx_subdev_spec(const usrp::subdev_spec_t&, size_t) override {}
    void set_tx_subdev_spec(const usrp::subdev_spec_t&, size_t) override {}

    void set_rx_rate(double rate, size_t) override { set("rate", rate); }
    void set_tx_rate(double rate, size_t) override { set("rate", rate); }
    double get_rx_rate(size_t) override { return get("rate"); }
    double get_tx_rate(size_t) override { return get("rate"); }
    void set_rx_gain(double gain, const std::string&, size_t) override { set("gain", gain); }
    void set_tx_gain(double gain, const std::string&, size_t) override { set("gain", gain); }
    tune_result_t set_rx_freq(const tune_request_t& request, size_t) override { return tune(request); }
    tune_result_t set_tx_freq(const tune_request_t& request, size_t) override { return tune(request); }
    double get_rx_freq(size_t) override { return get("frequency"); }
    double get_tx_freq(size_t) override { return get("frequency"); }

    time_spec_t get_time_now(size_t) override { return control_.number(line("TIME")); }
    void set_command_time(const time_spec_t& time, size_t) override { command_time_ = time.get_real_secs(); }
    void clear_command_time(size_t) override { command_time_.reset(); }
    void set_gpio_attr(const std::string& bank, const std::string& name, uint32_t value, uint32_t mask, size_t) override {
        control_.ask(command_time_ ? line("GPIO", *command_time_, bank, name, value, mask)
                                   : line("GPIO", "now", bank, name, value, mask));
    }

private:
    void set(const char* name, double value) { control_.ask(line("SET", name, value)); }
    double get(const char* name) { return control_.number(line("GET", name)); }
    tune_result_t tune(const tune_request_t& request) {
        set("frequency", request.target_freq);
        return {};
    }

    Connection control_;
    device::sptr device_;
    std::optional<double> command_time_;
};

}  // namespace

uhd::usrp::multi_usrp::sptr uhd::usrp::multi_usrp::make(const device_addr_t& address) {
    const std::string place = address.get("emulator", ""), loopback = "127.0.0.1:";
    if (place.rfind(loopback, 0) != 0) throw key_error("beamlink's stand-in is loaded, and reaches no real USRP");
    return std::make_shared<Usrp>(std::stoi(place.substr(loopback.size())));
}
