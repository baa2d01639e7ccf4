#include <IexBaseExc.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputFile.h>
#include <ImfRgbaFile.h>
#include <ImfXdr.h>

#include "cooker/texture/read/libraries/libraries.hpp"

namespace kiln::cooker {
namespace {

/// DWAB of one colour comes close to this.
constexpr std::uint64_t max_exr_texels_per_byte = 50000;

class Input : public Imf::IStream {
public:
    explicit Input(const ImageFile& file) : IStream("image"), file_(file) {}

    bool read(char* to, int size) override {
        std::ranges::copy(as_text(file_.part(at_, size)), to);
        return (at_ += size) < file_.bytes.size();
    }
    std::uint64_t tellg() override { return at_; }
    void seekg(std::uint64_t at) override { at_ = at; }

private:
    const ImageFile& file_;
    std::uint64_t at_ = 0;
};

void check_window(const ImageFile& file, const Imath::Box2i& window, std::uint64_t texels_per_byte) {
    const auto extent = [](std::int64_t low, std::int64_t high) { return std::max<std::int64_t>(high - low + 1, 0); };
    file.check_size(extent(window.min.x, window.max.x), extent(window.min.y, window.max.y), texels_per_byte,
                    DynamicRange::high);
}

/// The library allocates what the header asks for as it opens a file, so that is read by itself first.
Imf::Header read_header(const ImageFile& file) {
    Input input(file);
    int version = 0;
    input.seekg(4);
    Imf::Xdr::read<Imf::StreamIO>(input, version);
    Imf::Header header;
    header.readFrom(input, version);
    check_window(file, header.dataWindow(), max_exr_texels_per_byte);
    check_window(file, header.displayWindow(), any_texels_per_byte);
    return header;
}

/// Before the image is allocated. A file that is cut short lacks one of them, whichever way its rows run.
void require_first_and_last_rows(const ImageFile& file, const Imath::Box2i& window) {
    Input input(file);
    Imf::RgbaInputFile image(input, 0);
    std::vector<Imf::Rgba> row(window.size().x + 1);
    image.setFrameBuffer(row.data() - window.min.x, 1, 0);
    for (const int y : {window.min.y, window.max.y}) image.readPixels(y);
}

using Channels = std::array<std::string, 4>;

/// The layer that has the finished picture, as renderers name it, or else the first that has colour.
std::optional<Channels> choose_layer(std::span<const std::string> names) {
    constexpr Names<3> pictures = {"combined", "beauty", "rgba"};
    std::optional<Channels> chosen;
    for (const std::string& name : names) {
        const std::vector<std::string_view> parts = split(name, '.');
        if (parts.size() < 2 || (parts.back() != "R" && parts.back() != "red")) continue;
        const std::string layer = name.substr(0, name.size() - parts.back().size());
        const Channels own = parts.back() == "R" ? Channels{name, layer + 'G', layer + 'B', layer + 'A'}
                                                 : Channels{name, layer + "green", layer + "blue", layer + "alpha"};
        if (contains(pictures, to_lower(parts[parts.size() - 2]))) return own;
        if (!chosen) chosen = own;
    }
    return chosen;
}

/// For red, green, blue and alpha. With no green, the first is grey.
Channels choose_channels(const ImageFile& file, const Imf::ChannelList& channels) {
    std::vector<std::string> names;
    for (auto channel = channels.begin(); channel != channels.end(); ++channel) names.emplace_back(channel.name());
    const auto has = [&](const std::string& name) { return std::ranges::count(names, name) != 0; };
    if (has("R") && !has("G") && !has("B")) return {"R", "", "", "A"};
    if (names.size() == 1) return {names[0]};
    if (has("R") || has("G") || has("B")) return {"R", "G", "B", "A"};
    if (const std::optional<Channels> layer = choose_layer(names)) return *layer;
    if (has("X") && has("Y")) return {"X", "Y", "Z", "A"};
    if (has("Y")) return {"Y", "", "", "A"};
    std::erase(names, "A");
    file.require(names.size() == 1, "has several channels, but no R, G, B or Y");
    return {names[0], "", "", "A"};
}

Pixels<glm::vec4> blank(const Imath::Box2i& window, glm::vec4 fill) {
    return {static_cast<std::uint32_t>(window.size().x + 1), static_cast<std::uint32_t>(window.size().y + 1), fill};
}

Pixels<glm::vec4> read_channels(const ImageFile& file, const Imf::Header& header) {
    const Channels names = choose_channels(file, header.channels());
    const Imath::Box2i& window = header.dataWindow();
    Input input(file);
    Imf::InputFile image(input, 0);
    Pixels<glm::vec4> pixels = blank(window, {0, 0, 0, 1});
    Imf::FrameBuffer frame;
    for (int channel = 0; channel < 4; ++channel) {
        if (header.channels().findChannel(names[channel]) == nullptr) continue;
        frame.insert(names[channel],
                     Imf::Slice::Make(Imf::FLOAT, &pixels.texels[0][channel], window, sizeof(glm::vec4)));
    }
    image.setFrameBuffer(frame);
    image.readPixels(window.min.y, window.max.y);
    if (!names[1].empty()) return pixels;
    return each_texel(pixels, [](glm::vec4 texel) { return glm::vec4(glm::vec3(texel.r), texel.a); });
}

Pixels<glm::vec4> read_luminance_and_chroma(const ImageFile& file, const Imath::Box2i& window) {
    Input input(file);
    Imf::RgbaInputFile image(input, 0);
    Pixels<glm::vec4> pixels = blank(window, {});
    std::vector<Imf::Rgba> row(pixels.width);
    image.setFrameBuffer(row.data() - window.min.x, 1, 0);
    for (std::uint32_t y = 0; y < pixels.height; ++y) {
        image.readPixels(window.min.y + static_cast<int>(y));
        std::ranges::transform(row, &pixels.at(0, y), [](const Imf::Rgba& texel) {
            return glm::vec4(float{texel.r}, float{texel.g}, float{texel.b}, float{texel.a});
        });
    }
    return pixels;
}

/// A renderer may store less than the picture, or more.
Pixels<glm::vec4> as_displayed(Pixels<glm::vec4> stored, const Imf::Header& header) {
    const Imath::Box2i& from = header.dataWindow();
    const Imath::Box2i& to = header.displayWindow();
    if (from == to) return stored;
    Pixels<glm::vec4> shown = blank(to, {0, 0, 0, header.channels().findChannel("A") == nullptr ? 1 : 0});
    for (int y = std::max(from.min.y, to.min.y); y <= std::min(from.max.y, to.max.y); ++y) {
        for (int x = std::max(from.min.x, to.min.x); x <= std::min(from.max.x, to.max.x); ++x)
            shown.at(x - to.min.x, y - to.min.y) = stored.at(x - from.min.x, y - from.min.y);
    }
    return shown;
}

}  // namespace

Pixels<glm::vec4> read_exr(const ImageFile& file) {
    try {
        const Imf::Header header = read_header(file);
        require_first_and_last_rows(file, header.dataWindow());
        const bool has_chroma = header.channels().findChannel("RY") != nullptr;
        return as_displayed(
            has_chroma ? read_luminance_and_chroma(file, header.dataWindow()) : read_channels(file, header), header);
    } catch (const Iex::BaseExc& error) {
        file.refuse(fmt::format("is damaged or cut short: {}", error.what()));
    }
}

}  // namespace kiln::cooker
