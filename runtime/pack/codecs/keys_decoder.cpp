// Decodes `keys`. First comes the list of all times, as second differences. Each run is then either positions in that
// list, or for each component a series of residuals on a fixed-point grid.
#include "runtime/pack/codecs/keys_decoder.hpp"

#include "runtime/pack/codecs/entropy_decoder.hpp"

namespace kiln {
namespace {

void read_list(EntropyDecoder& in, KeyModels& models, std::span<std::uint32_t> times) {
    std::uint32_t time = 0;
    std::uint32_t step = 0;
    for (std::uint32_t& listed : times) {
        step += in.number(models.listed_time);
        time += step;
        listed = time;
    }
}

bool read_times(EntropyDecoder& in, KeyModels& models, std::span<const std::uint32_t> list, std::span<std::byte> run) {
    SymbolModel* model = &models.first_time;
    std::uint32_t next = 0;
    for (std::size_t at = 0; at < run.size(); at += sizeof(float)) {
        const std::uint32_t skipped = in.number(*model);
        next += skipped;
        if (next >= list.size()) return false;
        store(&run[at], list[next++]);
        model = &models.time_steps[size_symbol(skipped)];
    }
    return true;
}

bool read_values(EntropyDecoder& in, KeyModels& models, std::uint32_t width, std::span<std::byte> run) {
    const std::uint32_t first = in.number(models.first_component) % width;
    FloatGrid grid;
    for (std::uint32_t done = 0; done < width; ++done) {
        const std::uint32_t component = (first + done) % width;
        grid.exponent += in.number(models.exponent);
        const auto predictor = static_cast<KeyPredictor>(in.symbol(models.predictor));
        if (grid.exponent > FloatGrid::largest_exponent || predictor > KeyPredictor::unit_length) return false;
        if (predictor == KeyPredictor::unit_length && (width != 4 || done != 3)) return false;

        KeySeries series(predictor, grid, component);
        for (std::size_t key = 0; key < run.size(); key += width * sizeof(float)) {
            const std::uint32_t residual = in.number(series.model(models));
            const std::uint32_t value = series.predict(&run[key]) + residual;
            series.add(value, residual);
            store(&run[key + component * sizeof(float)], grid.bits_of(value));
        }
    }
    return true;
}

}  // namespace

bool KeysDecoder::decode(std::span<const std::byte> stream, std::span<std::byte> floats) {
    EntropyDecoder in(stream);
    KeyModels models;
    const std::uint32_t listed = in.number(models.count);
    if (listed > std::min(times_.size(), floats.size() / sizeof(float))) return false;
    const std::span<std::uint32_t> list(times_.data(), listed);
    read_list(in, models, list);

    while (!floats.empty()) {
        const std::uint32_t width = in.number(models.width);
        const std::uint64_t count = std::uint64_t{in.number(models.count)} * std::max(width, 1U);
        if (count == 0 || count > floats.size() / sizeof(float)) return false;
        const std::span<std::byte> run = floats.first(static_cast<std::size_t>(count) * sizeof(float));
        if (!(width == run_of_times ? read_times(in, models, list, run) : read_values(in, models, width, run)))
            return false;
        floats = floats.subspan(run.size());
    }
    return in.is_at_end();
}

}  // namespace kiln
