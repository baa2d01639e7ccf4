// A glTF or GLB file: its JSON, and the bytes behind its buffer views.
#pragma once

#include <atomic>

#include "cooker/files/sources.hpp"
#include "cooker/import/gltf/json.hpp"

namespace kiln::cooker::gltf {

struct BufferView {
    SharedBytes bytes;
    std::uint64_t stride = 0;  ///< Zero: tightly packed.
};

/// Once it is loaded, any number of threads may read it.
class Document {
public:
    /// Parses the JSON and checks the version.
    explicit Document(const SourceFile& file);

    /// Checks the extensions, reads the buffers, and decompresses the views.
    void load(Sources& sources);

    const fs::path path;
    Json root;
    std::vector<Json> accessors;
    std::vector<BufferView> views;

    [[nodiscard]] const BufferView& view(const Json& reference) const {
        return views[reference.index(views.size(), "buffer view")];
    }

    /// Accounts for memory that `claim` is about to take, and throws once the total is out of all proportion to the
    /// size of the files. So a file that only claims to be huge costs nothing.
    void charge_memory(std::uint64_t bytes, const Json& claim) const;

private:
    SharedBytes read_buffer(const Json& buffer, bool is_first, Sources& sources) const;
    [[nodiscard]] BufferView read_view(const Json& view, std::span<const SharedBytes> buffers) const;

    simdjson::dom::parser parser_;
    std::optional<SharedBytes> binary_chunk_;
    std::uint64_t source_size_ = 0;
    mutable std::atomic<std::uint64_t> spent_ = 0;
};

/// The bytes of a `data:` URI. Empty for any other URI.
std::optional<SharedBytes> decode_data_uri(const Json& uri);

std::string percent_decoded(std::string_view uri);

/// Throws if the file uses something that assimp 5.2 gets wrong without saying so.
void refuse_what_assimp_misreads(const SourceFile& file);

}  // namespace kiln::cooker::gltf
