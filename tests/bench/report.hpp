// Timing, running other programs, and collecting the results.
#pragma once

#include <functional>

#include <kiln/format/scene.hpp>

#include "cooker/base/bytes.hpp"
#include "cooker/base/diagnostics.hpp"
#include "cooker/base/strings.hpp"

namespace kiln::bench {

using namespace cooker;

enum class Shown : std::uint8_t { in_table, in_chart };

struct Row {
    std::string measure;
    std::string beside;
    std::string unit;
    double own;
    double other;
    Shown shown = Shown::in_table;
};

struct EncoderScore {
    double cpu_seconds = 0;
    std::size_t bytes = 0;
    std::map<TextureRole, double> psnr;
};

struct EncoderMatch {
    std::string own_name;
    EncoderScore own;
    std::string other_name;
    EncoderScore other;
};

/// One point of the chart of size against load time.
struct CompressionChoice {
    std::string name;
    double megabytes;
    double load_ms;
    double stored_load_ms;
    double cook_seconds;
};

class Report {
public:
    // Each prints its rows at once.
    void add(const EncoderMatch& match);
    void add(const Row& row);
    void add(const CompressionChoice& choice);

    void write_json(const fs::path& path, const std::string& device) const;

    /// An SVG bar chart of the times beside a peer.
    void write_chart(const fs::path& path) const;

    /// An SVG chart of the choices of compression.
    void write_compression_chart(const fs::path& path) const;

private:
    std::vector<CompressionChoice> choices_;
    std::vector<EncoderMatch> matches_;
    std::vector<Row> rows_;
};

/// Returns milliseconds.
using Trial = std::function<double()>;

double time_ms(const std::function<void()>& work);
Trial timed(std::function<void()> work);

/// Runs two trials in turn, after one warm-up each, and returns their medians.
std::pair<double, double> medians(int rounds, const Trial& first, const Trial& second);

/// Runs a shell command and returns its output. Throws if it fails.
std::string shell(const std::string& command);

/// The same, but returns the time that all of its processes spent on a core.
double cpu_seconds(const std::string& command);

/// A command that runs `each` for every file in `folder`, two at a time, with `{}` as the file's name.
std::string for_each_file(const std::string& folder, const std::string& each);

std::string shell_quoted(const fs::path& path);

/// `kiln cook` with the compact layout, into `pack`.
std::string cook_command(const std::string& input, const std::string& pack, const std::string& options = "");

std::vector<fs::path> files_in(const fs::path& folder);

/// What the textures take of a pack.
std::size_t texture_bytes(const fs::path& pack);

// These run in a scratch folder that has the models in `textured`.
std::string cook_textured_command(const std::string& pack, const std::string& options);
void measure_compression(Report& report);
void measure_textures(Report& report);

void measure_environments(Report& report);
void measure_imports(Report& report);
void measure_poses(Report& report);

// These run in a scratch folder that `write_scene_files` has filled.
void measure_loads(Report& report);
void measure_cooks(Report& report);
void measure_meshes(Report& report);

/// One load by `contender` as the first that this process does. Returns milliseconds.
double first_load(std::string_view contender);

}  // namespace kiln::bench
