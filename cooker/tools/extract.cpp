#include "cooker/base/strings.hpp"
#include "cooker/files/output.hpp"
#include "cooker/files/text_decoder.hpp"
#include "cooker/kinds/kind.hpp"
#include "cooker/tools/tools.hpp"

namespace kiln::cooker {
namespace {

/// One step of a path that is legal on any system and cannot climb. Other bytes are written as `%XX`.
std::string safe_part(std::string_view part) {
    const bool is_all_dots = part.find_first_not_of('.') == std::string_view::npos;
    std::string text;
    for (const char letter : part) {
        const bool is_plain = !is_all_dots && static_cast<unsigned char>(letter) >= ' ' &&
                              std::string_view("<>:\"\\|?*").find(letter) == std::string_view::npos;
        text += is_plain ? std::string(1, letter) : fmt::format("%{:02X}", static_cast<unsigned char>(letter));
    }
    if (text.size() > 200) return fmt::format("{}-{:016x}", excerpt(text), hash_name(text));
    return text.empty() ? "%" : text;
}

class Extraction {
public:
    explicit Extraction(fs::path folder) : folder_(std::move(folder)) {}

    void write(std::string_view name, std::string_view suffix, const FileFiller& contents) {
        fs::path stem = folder_;
        const std::string valid = to_valid_utf8(name);
        for (const std::string_view part : split(valid, '/')) stem /= path_from_utf8(safe_part(part));
        while (!claim(fs::path(stem) += suffix)) stem += "~";
        write_file(stem += suffix, contents);
    }

private:
    /// Where letter case does not count, a name may also be taken by one that differs only in that.
    bool claim(const fs::path& path) { return is_spelt_as_stored(path) && written_.insert(path).second; }

    fs::path folder_;
    std::set<fs::path> written_;
};

}  // namespace

void extract(const fs::path& pack, const fs::path& folder) {
    const Pack source = open_unmapped(pack);
    verify(source, pack);
    if (const Result<void> made = make_folders(folder); !made) fail({folder}, "cannot write: {}", made.error().message);
    BlobReader blobs(source, pack);
    Extraction out(folder);
    for (const AssetRecord& asset : assets_in_table_order(source)) {
        const Kind& kind = kind_of(asset.kind);
        if (kind.extract != nullptr)
            kind.extract({source, asset.index, &blobs}, std::bind_front(&Extraction::write, &out));
    }
}

}  // namespace kiln::cooker
