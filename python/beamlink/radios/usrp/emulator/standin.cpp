// Takes the place of multi_usrp::make, through which gr-uhd reaches every device, and passes each call to
// the emulator in device.py. It connects only to loopback, and never searches.
#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <iterator>
#include <mutex>
#include <sstream>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/usrp/multi_usrp.hpp>

#include "unimplemented.hpp"  // made by standin.py from the installed UHD's headers

// gr-uhd keeps Python's lock while it waits for a device. An emulator in the same process needs that lock to
// answer, so standin.py then sets `shares_process`.
extern "C" {
bool shares_process = false;
[[gnu::weak]] int PyGILState_Check();
[[gnu::weak]] void* PyEval_SaveThread();
[[gnu::weak]] void PyEval_RestoreThread(void*);
}

namespace {

using namespace uhd;

constexpr size_t sample_bytes = sizeof(std::complex<float>);
constexpr size_t packet_samples = 1996;
constexpr size_t connector_pins = 12;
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
        void* const python = shares_process && PyGILState_Check() ? PyEval_SaveThread() : nullptr;
        const std::unique_ptr<void, void (*)(void*)> restore(python, PyEval_RestoreThread);
        const std::lock_guard<std::mutex> lock(mutex_);
        write(request);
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

    void write(const std::string& bytes) {
        if (send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) != ssize_t(bytes.size())) lose();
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

// The time of host_time.py: the host's, or the emulator's clock.
class HostTime {
public:
    HostTime() {
        if (const char* folder = std::getenv("BEAMLINK_EMULATOR_CLOCK")) {
            const int file = open((std::string(folder) + "/now").c_str(), O_RDONLY | O_CLOEXEC);
            shared_ = mmap(nullptr, sizeof(double), PROT_READ, MAP_SHARED, file, 0);
            close(file);
        }
    }
    HostTime(const HostTime&) = delete;
    ~HostTime() {
        if (shared_ != MAP_FAILED) munmap(shared_, sizeof(double));
    }

    double now() const {
        if (shared_ != MAP_FAILED) return *static_cast<const volatile double*>(shared_);
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }

private:
    void* shared_ = MAP_FAILED;
};

// Carries what the device does not answer: writes to its registers, and samples to send.
class Feed {
public:
    enum Kind : uint32_t { control, direction, output, samples };

    explicit Feed(int port) : connection_(port) { connection_.ask(line("FEED")); }
    double now() const { return time_.now(); }

    // `at` is on the radio's clock, or NaN for at once.
    void put(Kind kind, double at, uint32_t value, uint32_t mask, const void* data = nullptr) {
        const std::lock_guard<std::mutex> lock(mutex_);
        const struct {
            double sent, at;
            uint32_t kind, value, mask, unused;
        } record{now(), at, kind, value, mask, 0};
        std::string bytes(reinterpret_cast<const char*>(&record), sizeof record);
        if (data) bytes.append(static_cast<const char*>(data), value * sample_bytes);
        connection_.write(bytes);
    }

private:
    HostTime time_;
    Connection connection_;
    std::mutex mutex_;
};

// As with a pulled cable, a lost device shows in a stream only as timeouts.
class Receiver : public usrp::unimplemented_rx_streamer {
public:
    Receiver(int port, const stream_args_t& arguments)
        : data_(port),
          control_(port),
          channels_(std::max<size_t>(1, arguments.channels.size())),
          packet_(arguments.args.get("spp", "0")) {
        if (double(channels_) > control_.number(line("CHANNELS"))) throw index_error("no such channel");
    }
    size_t get_num_channels() const override { return channels_; }
    size_t get_max_num_samps() const override { return packet_samples; }

    void issue_stream_cmd(const stream_cmd_t& command) override try {
        control_.ask(line("STREAM", command.stream_mode != stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS, packet_));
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
    std::string packet_;
};

class Transmitter : public usrp::unimplemented_tx_streamer {
public:
    explicit Transmitter(int port) : feed_(port) {}
    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_samples; }
    bool recv_async_msg(async_metadata_t&, double timeout) override { return pause_for(timeout), false; }

    size_t send(const buffs_type& buffers, size_t count, const tx_metadata_t& metadata, double) override try {
        if (count == 0) return 0;
        const double at = metadata.has_time_spec ? metadata.time_spec.get_real_secs() : NAN;
        feed_.put(Feed::samples, at, uint32_t(count), 0, buffers[0]);
        return count;
    } catch (const io_error&) {
        pause_for(0.1);
        return 0;
    }

private:
    Feed feed_;
};

class Device : public usrp::unimplemented_device {
public:
    explicit Device(int port) : port_(port) {}
    bool recv_async_msg(async_metadata_t&, double timeout) override { return pause_for(timeout), false; }
    tx_streamer::sptr get_tx_stream(const stream_args_t&) override { return std::make_shared<Transmitter>(port_); }
    rx_streamer::sptr get_rx_stream(const stream_args_t& arguments) override {
        return std::make_shared<Receiver>(port_, arguments);
    }

private:
    int port_;
};

class Usrp : public usrp::unimplemented_multi_usrp {
public:
    explicit Usrp(int port) : control_(port), feed_(port), device_(std::make_shared<Device>(port)) {
        control_.ask(line("INFO")) >> name_ >> bank_ >> queue_depth_ >> zero_ >> speed_;
    }

    device::sptr get_device() override { return device_; }
    rx_streamer::sptr get_rx_stream(const stream_args_t& args) override { return device_->get_rx_stream(args); }
    tx_streamer::sptr get_tx_stream(const stream_args_t& args) override { return device_->get_tx_stream(args); }
    size_t get_num_mboards() override { return 1; }
    size_t get_rx_num_channels() override { return size_t(control_.number(line("CHANNELS"))); }
    size_t get_tx_num_channels() override { return 1; }
    std::string get_clock_source(size_t) override { return "internal"; }
    std::vector<std::string> get_mboard_sensor_names(size_t) override { return {}; }
    std::vector<std::string> get_rx_sensor_names(size_t) override { return {"lo_locked"}; }
    std::vector<std::string> get_tx_sensor_names(size_t) override { return {"lo_locked"}; }
    sensor_value_t get_rx_sensor(const std::string&, size_t) override { return locked(); }
    sensor_value_t get_tx_sensor(const std::string&, size_t) override { return locked(); }
    dict<std::string, std::string> get_usrp_rx_info(size_t) override { return info(); }
    dict<std::string, std::string> get_usrp_tx_info(size_t) override { return info(); }
    gain_range_t get_rx_gain_range(const std::string&, size_t) override { return gains(); }
    gain_range_t get_tx_gain_range(const std::string&, size_t) override { return gains(); }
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

    // UHD has changed this result from const to plain, so its type is taken from it.
    decltype(std::declval<multi_usrp>().get_rx_lo_sources()) get_rx_lo_sources(const std::string&, size_t) override {
        auto words = control_.ask(line("LO_SOURCES"));
        return {std::istream_iterator<std::string>(words), std::istream_iterator<std::string>()};
    }
    void set_rx_lo_source(const std::string& source, const std::string&, size_t channel) override {
        control_.ask(line("LO_SOURCE", source, channel));
    }
    void set_rx_lo_export_enabled(bool enabled, const std::string&, size_t channel) override {
        if (channel == 0) set("lo_export", enabled);
    }

    std::vector<std::string> get_gpio_banks(size_t) override { return {bank_}; }
    std::vector<std::string> get_gpio_src(const std::string&, size_t) override {
        return std::vector<std::string>(connector_pins, "PS");
    }
    void set_gpio_src(const std::string& connector, const std::vector<std::string>& sources, size_t) override {
        unsigned mask = 0;
        for (size_t pin = 0; pin < sources.size(); ++pin) mask |= unsigned(sources[pin] == "DB0_RF0") << pin;
        control_.ask(line("ROUTE", connector, mask));
    }

    time_spec_t get_time_now(size_t) override { return control_.number(line("TIME")); }
    void set_command_time(const time_spec_t& time, size_t) override { command_time_ = time.get_real_secs(); }
    void clear_command_time(size_t) override { command_time_ = NAN; }
    void set_gpio_attr(const std::string& bank, const std::string& name, uint32_t value, uint32_t mask, size_t) override {
        if (bank != bank_) throw key_error("the " + name_ + " has no GPIO bank " + bank);
        const auto kind = name == "CTRL" ? Feed::control : name == "DDR" ? Feed::direction : Feed::output;
        feed_.put(kind, command_time_, value, mask);
        wait_for_room();
    }

private:
    // Commands are answered as they run, in order, and only so many may be unanswered.
    void wait_for_room() {
        const double now = feed_.now();
        queue_.push_back(std::fmax(zero_ + command_time_ / speed_, queue_.empty() ? now : queue_.back()));
        while (!queue_.empty() && queue_.front() <= now) queue_.pop_front();
        if (queue_.size() > queue_depth_) control_.ask(line("WAIT", queue_.front()));
    }
    sensor_value_t locked() { return {"LO", control_.number(line("LOCKED")) != 0, "locked", "unlocked"}; }
    dict<std::string, std::string> info() const {
        dict<std::string, std::string> entries;
        entries["mboard_id"] = name_;
        return entries;
    }
    gain_range_t gains() {
        double least = 0, most = 0;
        control_.ask(line("GAINS")) >> least >> most;
        return {least, most};
    }
    void set(const char* name, double value) { control_.ask(line("SET", name, value)); }
    double get(const char* name) { return control_.number(line("GET", name)); }
    tune_result_t tune(const tune_request_t& request) {
        set("frequency", request.target_freq);
        const bool offset = request.rf_freq_policy == tune_request_t::POLICY_MANUAL;
        set("lo_offset", offset ? request.rf_freq - request.target_freq : 0);
        return {};
    }

    Connection control_;
    Feed feed_;
    device::sptr device_;
    std::string name_, bank_;
    size_t queue_depth_ = 0;
    double zero_ = 0, speed_ = 1;  // the host's time at which the radio's clock read 0, and that clock's speed
    double command_time_ = NAN;
    std::deque<double> queue_;  // when each waiting command runs, in the host's time
};

}  // namespace

uhd::usrp::multi_usrp::sptr uhd::usrp::multi_usrp::make(const device_addr_t& address) {
    const std::string place = address.get("emulator", ""), loopback = "127.0.0.1:";
    if (place.rfind(loopback, 0) != 0) throw key_error("beamlink's stand-in is loaded, and reaches no real USRP");
    return std::make_shared<Usrp>(std::stoi(place.substr(loopback.size())));
}
