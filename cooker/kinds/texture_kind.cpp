#include <nlohmann/json.hpp>

#include "cooker/kinds/kind.hpp"
#include "cooker/texture/format_names.hpp"
#include "cooker/texture/read/read.hpp"
#include "cooker/texture/write.hpp"

namespace kiln::cooker {
namespace {

constexpr std::array texture_option_groups = {OptionGroup::format, OptionGroup::image, OptionGroup::texture};

constexpr auto texture_columns = std::to_array<ReportColumn>({
    {"width", "width"},
    {"height", "height"},
    {"depth", "depth"},
    {"layers", "layers"},
    {"faces", "faces"},
    {"levels", "levels"},
    {"dropped_levels", "dropped"},
    {"role", "role"},
    {"format", "format"},
    {"psnr", "PSNR"},
    source_column,
    packed_column,
    device_column,
});

void add_texture_to_key(Hasher& hasher, const Job& job, const FileRules& /*rules*/) {
    hasher.add(job.form);
    if (job.form == TextureForm::environment) hash_options(hasher, job.options, std::array{OptionGroup::environment});
    hash_texture_encoder(hasher, job.options.texture.storage);
}

/// Whether only a search by the file's name has found it.
bool is_elsewhere(const fs::path& found, std::string reference, const fs::path& manifest) {
    std::ranges::replace(reference, '\\', '/');
    const auto spelling = [](const fs::path& path) { return to_lower(to_utf8(fs::absolute(path).lexically_normal())); };
    return spelling(found) != spelling(manifest.parent_path() / path_from_utf8(reference));
}

Image open_parts(const Job& job, Sources& sources) {
    const bool is_cube = job.form == TextureForm::cube;
    Image whole{job.name, {job.path}, std::nullopt, is_cube ? Composition::cube : Composition::array};
    for (const std::string& part : job.parts) {
        const std::optional<SourceFile> file = sources.find(part, whole.where);
        if (!file || (!is_cube && is_elsewhere(file->path, part, job.path)))
            fail(job.entry, "{} '{}' of {} '{}' is not there{}", is_cube ? "face" : "layer", part,
                 is_cube ? "cube" : "array", job.name,
                 part.find_first_of("*?") != std::string::npos ? "; list each file, since their order counts" : "");
        whole.parts.push_back({{part, {file->path}, file->bytes}});
    }
    return whole;
}

Bundle cook_texture_job(const CookInput& input) {
    const Job& job = input.job;
    const Image image =
        job.parts.empty() ? Image{job.name, {input.file.path}, input.file.bytes} : open_parts(job, input.sources);
    if (job.form == TextureForm::environment) return cook_environment_asset(image, job.options, input.sources.warnings);
    Bundle bundle;
    TextureOptions options = job.options.texture;
    if (job.is_lut()) options.role = TextureRole::lut;
    add_texture(bundle, job.name, input.textures.cook(image, options, input.sources.warnings), image.source_size());
    return bundle;
}

std::vector<std::uint32_t> blobs_of_texture(const Tables<Table>& tables, std::uint32_t index) {
    return {tables.textures[index].blob};
}

void extract_texture(const PackedAsset& asset, const ExtractFile& write) {
    const TextureRecord& texture = asset.pack.tables().textures[asset.index];
    write(asset.pack.text(texture.name), ".ktx2", filler_of(write_ktx2(texture, asset.blobs->read(texture.blob))));
}

void describe_texture(const PackedAsset& asset, OrderedJson& json) {
    const TextureRecord& texture = asset.pack.tables().textures[asset.index];
    json.update(
        {{"width", texture.width},
         {"height", texture.height},
         {"depth", texture.depth},
         {"levels", texture.level_count},
         {"layers", texture.layer_count},
         {"array", texture.array != 0 || texture.layer_count > (texture.cube != 0 ? 6U : 1U)},
         {"faces", texture.cube != 0 ? 6 : 1},
         {"dropped_levels", texture.dropped_levels},
         {"role", name_in(texture_role_names, texture.role)},
         {"vk_format", texture.format},
         {"format", format_name(texture.format)},
         {"lossless", std::isinf(texture.psnr) && texture.dropped_levels == 0},
         {"psnr", std::isnormal(texture.psnr) ? OrderedJson(std::round(texture.psnr * 100.0) / 100) : OrderedJson()}});
}

}  // namespace

const Kind& texture_kind() {
    static constexpr Kind kind{.id = AssetKind::texture,
                               .name = "texture",
                               .plural = "textures",
                               .id_type = "TextureId",
                               .has_short_ids = true,
                               .option_groups = texture_option_groups,
                               .is_source = is_image_file,
                               .add_to_key = add_texture_to_key,
                               .cook = cook_texture_job,
                               .blobs_of = blobs_of_texture,
                               .extract = extract_texture,
                               .describe = describe_texture,
                               .columns = texture_columns};
    return kind;
}

}  // namespace kiln::cooker
