#include "cooker/project/manifest/compilers.hpp"

namespace kiln::cooker {
namespace {

std::vector<std::string> strings(TomlTable& table, std::string_view key) {
    std::vector<std::string> all;
    for (const toml::node* node : TomlTable::items(table.find(key))) {
        all.push_back(table.string(*node, key));
        if (all.back().find('\0') != std::string::npos) fail(table.where(*node), "'{}' holds a null character", key);
    }
    return all;
}

std::string shown(std::span<const std::string> command) {
    return join(std::vector<std::string_view>(command.begin(), command.end()), " ");
}

}  // namespace

void Compilers::read(const std::string& name, const toml::node& node) {
    TomlTable table(node, "a compiler", manifest_);
    const std::vector<std::string> extensions = strings(table, "extensions");
    Entry entry{{name, manifest_.parent_path(), strings(table, "command"), strings(table, "depfile_command")},
                table.where(),
                strings(table, "version")};
    table.finish();
    check_command(entry.compiler.command, "output", entry.where);
    if (!entry.compiler.depfile_command.empty()) check_command(entry.compiler.depfile_command, "depfile", entry.where);
    if (entry.version_command.empty()) entry.version_command = {entry.compiler.command[0], "--version"};
    if (extensions.empty()) fail(entry.where, "a compiler needs 'extensions'");
    entries_.emplace(name, entry);
    for (const std::string& given : extensions) {
        const std::string extension = to_lower(given.starts_with('.') ? given : '.' + given);
        if (extension != extension_of(path_from_utf8("a" + extension)))
            fail(entry.where, "'{}' is not one extension, such as .hlsl", excerpt(given));
        if (const auto [owner, is_new] = names_.emplace(extension, name); owner->second != name)
            fail(entry.where, "the compiler '{}' already has the extension {}", owner->second, extension);
    }
}

void Compilers::prepare(Entry& entry) {
    ExternalCompiler compiler = entry.compiler;
    if (!request_.allowed_compilers.contains(compiler.name)) {
        std::string commands = fmt::format("'{}' and '{}'", shown(entry.version_command), shown(compiler.command));
        if (!compiler.depfile_command.empty()) commands += fmt::format(" and '{}'", shown(compiler.depfile_command));
        fail(entry.where, "the compiler '{0}' would run {1}; if you trust this manifest, pass --allow-compiler {0}",
             compiler.name, commands);
    }
    plan_.dependencies.insert(find_program(compiler.command[0], compiler.folder, entry.where));
    compiler.version = ask_version(entry.version_command, compiler.folder, entry.where);
    entry.ready = std::make_shared<ExternalCompiler>(std::move(compiler));
}

std::shared_ptr<const ExternalCompiler> Compilers::for_file(const fs::path& file) {
    const auto name = names_.find(extension_of(file));
    if (name == names_.end()) return nullptr;
    Entry& entry = entries_.at(name->second);
    if (!entry.ready) prepare(entry);
    return entry.ready;
}

}  // namespace kiln::cooker
