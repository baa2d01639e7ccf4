// JPEG through libjpeg-turbo.
#include "cooker/texture/read/readers.hpp"

// jpeglib.h needs FILE, and jerror.h needs jpeglib.h.
#include <csetjmp>
#include <cstdio>

#include <jpeglib.h>

#include <jerror.h>

namespace kiln::cooker {
namespace {

/// A progressive file of one colour has little more than a bit for each block of 16 by 16.
constexpr std::uint64_t max_jpeg_texels_per_byte = 8500;

/// Each scan passes over the whole image, and real files have about ten.
constexpr int max_scans = 500;

/// The library reports failure by a jump, so nothing with a destructor may be created between `attempt` and it.
class Decoder {
public:
    Decoder() {
        info.err = jpeg_std_error(&errors_);
        info.client_data = this;
        errors_.error_exit = [](j_common_ptr failed) { of(failed).give_up(); };
        errors_.emit_message = [](j_common_ptr speaker, int /*level*/) {
            of(speaker).handle_message(speaker->err->msg_code);
        };
        monitor_.progress_monitor = [](j_common_ptr busy) {
            if (of(busy).info.input_scan_number > max_scans) of(busy).give_up("has more than 500 scans");
        };
    }
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    ~Decoder() { jpeg_destroy_decompress(&info); }

    bool read_header(ByteSpan bytes) {
        if (setjmp(escape_) != 0) return false;
        jpeg_create_decompress(&info);
        info.progress = &monitor_;
        jpeg_mem_src(&info, as_uchars(bytes), static_cast<unsigned long>(bytes.size()));
        return jpeg_read_header(&info, TRUE) == JPEG_HEADER_OK;
    }

    [[nodiscard]] bool has_inks() const { return info.num_components == 4; }

    bool read_rows(Pixels<Rgba8>& pixels) {
        if (setjmp(escape_) != 0) return false;
        info.out_color_space = has_inks() ? JCS_CMYK : JCS_EXT_RGBA;
        jpeg_start_decompress(&info);
        while (info.output_scanline < info.output_height) {
            JSAMPROW row = &pixels.at(0, info.output_scanline).r;
            jpeg_read_scanlines(&info, &row, 1);
        }
        return true;
    }

    jpeg_decompress_struct info{};
    std::string_view fault;  ///< Empty if the library merely cannot read the file.

private:
    static Decoder& of(j_common_ptr common) { return *static_cast<Decoder*>(common->client_data); }

    [[noreturn]] void give_up(std::string_view why = {}) {
        fault = why;
        std::longjmp(escape_, 1);
    }

    /// After these warnings, the library would go on with made-up texels.
    void handle_message(int code) {
        if (code == JWRN_JPEG_EOF) give_up("is cut short");
        if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC) give_up("is damaged");
    }

    jpeg_error_mgr errors_{};
    jpeg_progress_mgr monitor_{};
    std::jmp_buf escape_{};
};

}  // namespace

std::optional<Pixels<Rgba8>> read_jpeg(const ImageFile& file) {
    Decoder decoder;
    if (decoder.read_header(file.bytes)) {
        file.check_size(decoder.info.image_width, decoder.info.image_height, max_jpeg_texels_per_byte);
        Pixels<Rgba8> pixels(decoder.info.image_width, decoder.info.image_height);
        // The library cannot turn inks into colours, as stb can, but it still finds any damage.
        if (decoder.read_rows(pixels) && !decoder.has_inks()) return pixels;
    }
    file.require(decoder.fault.empty(), decoder.fault);
    return std::nullopt;
}

}  // namespace kiln::cooker
