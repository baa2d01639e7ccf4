// Encodes `keys`. Each component of a channel is tried with each predictor, and takes the one whose residuals have the
// fewest bits. A quaternion's largest component goes last, so that unit length predicts it.
#include "cooker/pack/codecs/keys_encoder.hpp"

#include <cmath>
#include <utility>

#include "cooker/pack/codecs/entropy_encoder.hpp"
#include "cooker/pack/codecs/float_steps.hpp"

namespace kiln::cooker {
namespace {

using Words = std::vector<std::uint32_t>;

struct StoredRun {
    ByteSpan bytes;
    std::uint32_t width;

    [[nodiscard]] std::size_t key_size() const { return std::max(width, 1U) * sizeof(float); }

    [[nodiscard]] Words series(std::size_t component) const {
        Words words;
        for (std::size_t at = component * sizeof(float); at < bytes.size(); at += key_size())
            words.push_back(load<std::uint32_t>(&bytes[at]));
        return words;
    }
};

/// What a chunk holds of each run. A key that its edge cuts becomes a run of single floats.
std::vector<StoredRun> cut_runs(ByteSpan floats, std::span<const KeyRun> runs, std::size_t skipped) {
    std::vector<StoredRun> parts;
    const auto add = [&](std::size_t count, std::uint32_t width) {
        if (count != 0) parts.push_back({floats.first(count * sizeof(float)), width});
        floats = floats.subspan(count * sizeof(float));
    };
    for (const KeyRun& run : runs) {
        const std::size_t before = std::min(skipped, run.floats);
        skipped -= before;
        const std::size_t width = std::max(run.width, 1U);
        const std::size_t count = std::min(run.floats - before, floats.size() / sizeof(float));
        const std::size_t head = std::min((width - before % width) % width, count);
        const std::size_t tail = (count - head) % width;
        add(head, 1);
        add(count - head - tail, run.width);
        add(tail, 1);
    }
    return parts;
}

Words list_times(std::span<const StoredRun> runs) {
    Words list;
    for (const StoredRun& run : runs) {
        if (run.width == run_of_times) std::ranges::copy(run.series(0), std::back_inserter(list));
    }
    std::ranges::sort(list);
    list.erase(std::ranges::unique(list).begin(), list.end());
    return list;
}

/// The component that is largest over all keys, which rounding derives from the others.
std::uint32_t largest_component(const StoredRun& run) {
    std::array<float, 4> sums{};
    for (std::size_t at = 0; at < run.bytes.size() / sizeof(float); ++at)
        sums[at % 4] += std::abs(load<float>(&run.bytes[at * sizeof(float)]));
    return static_cast<std::uint32_t>(std::ranges::max_element(sums) - sums.begin());
}

class Encoder {
public:
    Bytes run(std::span<const StoredRun> runs) {
        const Words list = list_times(runs);
        write_list(list);
        for (const StoredRun& run : runs) {
            out_.number(models_.width, run.width);
            out_.number(models_.count, static_cast<std::uint32_t>(run.bytes.size() / run.key_size()));
            if (run.width == run_of_times) {
                write_times(run.series(0), list);
            } else {
                write_values(run);
            }
        }
        return out_.finish();
    }

private:
    void write_list(const Words& list) {
        out_.number(models_.count, count_of(list));
        std::uint32_t last = 0;
        std::uint32_t step = 0;
        for (const std::uint32_t time : list) {
            out_.number(models_.listed_time, time - last - step);
            step = time - last;
            last = time;
        }
    }

    void write_times(const Words& times, const Words& list) {
        SymbolModel* model = &models_.first_time;
        std::uint32_t next = 0;
        for (const std::uint32_t time : times) {
            const auto place = static_cast<std::uint32_t>(std::ranges::lower_bound(list, time) - list.begin());
            out_.number(*model, place - next);
            model = &models_.time_steps[size_symbol(place - next)];
            next = place + 1;
        }
    }

    void write_values(const StoredRun& run) {
        const std::uint32_t first = run.width == 4 ? (largest_component(run) + 1) % 4 : 0;
        out_.number(models_.first_component, first);
        std::uint32_t exponent = 0;
        for (std::uint32_t done = 0; done < run.width; ++done) {
            const std::uint32_t component = (first + done) % run.width;
            Words values = run.series(component);
            const FloatGrid grid = quantize_losslessly(values);
            out_.number(models_.exponent, grid.exponent - std::exchange(exponent, grid.exponent));

            const auto bits_with = [&](KeyPredictor predictor) {
                std::size_t bits = 0;
                follow({predictor, grid, component}, run, values,
                       [&](SymbolModel&, std::uint32_t residual) { bits += size_of_number(residual); });
                return bits;
            };
            std::vector predictors = {KeyPredictor::last, KeyPredictor::slope};
            if (run.width == 4 && done == 3) predictors.push_back(KeyPredictor::unit_length);
            const KeyPredictor best = std::ranges::min(predictors, {}, bits_with);
            out_.symbol(models_.predictor, static_cast<std::uint32_t>(best));
            follow({best, grid, component}, run, values,
                   [&](SymbolModel& model, std::uint32_t residual) { out_.number(model, residual); });
        }
    }

    void follow(KeySeries series, const StoredRun& run, const Words& values, const auto& take_residual) {
        for (std::size_t key = 0; key < values.size(); ++key) {
            const std::uint32_t residual = values[key] - series.predict(&run.bytes[key * run.key_size()]);
            take_residual(series.model(models_), residual);
            series.add(values[key], residual);
        }
    }

    EntropyEncoder out_;
    KeyModels models_;
};

}  // namespace

Bytes encode_keys(ByteSpan floats, std::span<const KeyRun> runs, std::size_t skipped) {
    return Encoder().run(cut_runs(floats, runs, skipped));
}

}  // namespace kiln::cooker
