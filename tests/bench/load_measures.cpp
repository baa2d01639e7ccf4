#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>
#include <zstd.h>

#include <atomic>
#include <thread>

#include "cooker/base/threads/parallel.hpp"
#include "cooker/layout/field_codec.hpp"
#include "cooker/model/model.hpp"
#include "cooker/pack/open_pack.hpp"
#include "tests/bench/loads.hpp"

namespace {

std::atomic<bool> counts_heap = false;
std::atomic<std::int64_t> heap_now = 0;
std::atomic<std::int64_t> heap_peak = 0;

}  // namespace

// The runtime allocates with `new`, and lavapipe's buffers come from `malloc`, so this counts the one and not the
// other.
[[gnu::noinline]] void* operator new(std::size_t size) {
    void* const memory = std::malloc(size);
    if (memory == nullptr) throw std::bad_alloc();
    if (counts_heap)
        heap_peak =
            std::max<std::int64_t>(heap_peak, heap_now += static_cast<std::int64_t>(malloc_usable_size(memory)));
    return memory;
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
    if (counts_heap) heap_now -= static_cast<std::int64_t>(malloc_usable_size(memory));
    std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
    operator delete(memory);
}

namespace kiln::bench {
namespace {

/// Each mesh once in its own space, or each instance in world space.
Delivery delivery_of(const fs::path& path, bool in_world = false) {
    const DecodedPack pack(path);
    Delivery delivery;
    const auto add = [&](const MeshRecord& mesh, const glm::dmat3& matrix) {
        if (mesh.topology != Topology::triangles) return;
        const std::vector<float> values =
            read_attribute(pack.fields(mesh.layout), Attribute::position, pack.blob(mesh.vertex_blob),
                           pack.tables.layouts[mesh.layout].stride, mesh.decoding);
        const std::vector<glm::vec3> corners = gather<glm::vec3>(
            {reinterpret_cast<const glm::vec3*>(values.data()), mesh.vertex_count}, pack.indices(mesh));
        for (std::size_t at = 0; at < corners.size(); at += 3) {
            delivery.area += glm::length(glm::cross(matrix * glm::dvec3(corners[at + 1] - corners[at]),
                                                    matrix * glm::dvec3(corners[at + 2] - corners[at]))) /
                             2;
        }
        delivery.triangles += corners.size() / 3;
    };
    for (const MeshRecord& mesh : in_world ? Table<MeshRecord>() : pack.tables.meshes) add(mesh, glm::dmat3(1));
    for (const NodeRecord& node : in_world ? pack.tables.nodes : Table<NodeRecord>()) {
        for (const MeshRecord& mesh : pack.tables.meshes[node.meshes])
            add(mesh, glm::mat3(convert<glm::mat4>(node.world)));
    }
    return delivery;
}

void require_same(const char* who, const Delivery& other, const Delivery& own) {
    const auto differ = [](double a, double b) { return !(std::abs(a / b - 1) < 0.01); };
    if (differ(static_cast<double>(other.triangles), static_cast<double>(own.triangles)) ||
        differ(other.area, own.area)) {
        fail({}, "{} delivers {} triangles of area {}, but kiln {} of area {}", who, other.triangles, other.area,
             own.triangles, own.area);
    }
}

void drop_from_page_cache(const Files& files) {
    for (const fs::path& path : files) {
        const int file = open(path.c_str(), O_RDONLY);
        fsync(file);
        posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED);
        close(file);
    }
}

class LoadMeasures {
public:
    explicit LoadMeasures(Report& report) : report_(report) {}

    void against_assimp(const std::string& measure, const Files& files, const fs::path& pack, int rounds) {
        Uploads uploads(loads_.gpu);
        require_same("assimp", load_with_assimp(files, uploads, {.sums_area = true}), delivery_of(pack));
        add(measure, "assimp, then an upload for each buffer", rounds, loads_.of_pack(pack), loads_.of_assimp(files),
            Shown::in_chart);
    }

    /// Unwelded, assimp gives an OBJ three vertices for each triangle, where the pack has indexed meshes.
    void against_assimp_on_obj() {
        const Files files = {"big.obj"};
        Uploads uploads(loads_.gpu);
        require_same("assimp", load_with_assimp(files, uploads, {.welds = true, .sums_area = true}),
                     delivery_of("big.kpack"));
        add("Load, from one OBJ", "assimp with welding, then an upload for each buffer", 11,
            loads_.of_pack("big.kpack"), loads_.of_assimp(files, {.welds = true}));
        against_assimp("Load, from one OBJ", files, "big.kpack", 11);
    }

    void against_gltfpack(const std::string& measure, const std::string& folder, int rounds) {
        shell(fmt::format("mkdir {0}-cc && {1}", folder,
                          for_each_file(folder, fmt::format("gltfpack -cc -i {0}/{{}} -o {0}-cc/{{}}", folder))));
        shell(cook_command(folder + "-cc", "check.kpack", "--layout exact"));
        Uploads uploads(loads_.gpu);
        const Files files = files_in(folder + "-cc");
        require_same("gltfpack", {load_gltfpack_files(files, uploads).triangles, delivery_of("check.kpack", true).area},
                     {delivery_of(folder + ".kpack").triangles, delivery_of(folder + ".kpack", true).area});
        add(measure, "`gltfpack -cc` files, then an upload for each buffer", rounds, loads_.of_pack(folder + ".kpack"),
            loads_.of_gltfpack(files));
    }

    /// After `against_gltfpack`, which makes the files and checks them.
    void against_the_expert() {
        const Files files = files_in("models-cc");
        const Staging staging(loads_.gpu, 2 * fs::file_size("stored.kpack"));
        const Peer meshoptimizer = [&](Uploads& to) { return load_with_meshoptimizer(files, staging, to); };
        with_threads(0, [&] {
            Uploads uploads(loads_.gpu);
            const Delivery own = delivery_of("models.kpack");
            require_same("meshoptimizer", {meshoptimizer(uploads).triangles, own.area}, own);
            add("Load", "`gltfpack -cc` files, meshoptimizer on two threads", 101, loads_.of_pack("models.kpack"),
                loads_.of_peer(meshoptimizer), Shown::in_chart);
            add("Load, `fast`", "the same", 101, loads_.of_pack("fast.kpack"), loads_.of_peer(meshoptimizer));
        });
    }

    void against_the_limit() {
        const Staging staging(loads_.gpu, fs::file_size("stored.kpack"));
        const Trial limit = the_limit(staging);
        add("Load, stored", "reading the file into staging, and one copy", 41, loads_.of_pack("stored.kpack"), limit);
        add("Load, stored and imported", "the same", 41, loads_.of_pack("stored.kpack", {.import_mapping = true}),
            limit);
    }

    void direct_writes() {
        add("Load, straight into shared memory", "through staging", 61,
            loads_.of_pack("models.kpack", {.direct = true}), loads_.of_pack("models.kpack"));
    }

    /// The loader has started all of its threads, and has nothing to do.
    void idling() {
        check(loads_.loader.load_async({check(Pack::open("models.kpack"))}, {.priority = 0}).wait());
        constexpr std::chrono::milliseconds pause(500);
        const std::clock_t before = std::clock();
        std::this_thread::sleep_for(pause);
        report_.add({"CPU time of an idle loader", "the time that it idled", "ms",
                     static_cast<double>(std::clock() - before) * 1000 / CLOCKS_PER_SEC, pause.count()});
    }

    void against_draco() {
        const std::vector<Bytes> streams = encode_with_draco(files_in("models"));
        require_same("Draco", decode_with_draco(streams, true), delivery_of("smallest.kpack"));
        add("Load, `small`", "decoding Draco, with no upload", 15, loads_.of_pack("smallest.kpack"),
            timed([&] { decode_with_draco(streams); }), Shown::in_chart);
        double size = 0;
        for (const Bytes& stream : streams) size += static_cast<double>(stream.size());
        report_.add(
            {"Size, `small`", "Draco's streams", "B", static_cast<double>(fs::file_size("smallest.kpack")), size});
    }

    void opening() {
        Bytes memory(fs::file_size("many.kpack"));
        add("Open 100,000 meshes and find one", "reading that file into memory", 21, timed([] {
                check(check(Pack::open("many.kpack")).find(MeshId{"many.glb", 77777}));
            }),
            timed([&] { read_into("many.kpack", memory.data(), memory.size()); }));
    }

    void heap() {
        const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd(ZSTD_createDCtx(), &ZSTD_freeDCtx);
        const double threads = std::min(std::thread::hardware_concurrency(), 8U);
        loads_.loader.release_staging();
        counts_heap = true;
        loads_.of_pack("smallest.kpack")();
        counts_heap = false;
        report_.add(
            {"Heap of a load for each thread, beyond staging", "2 MiB", "KiB",
             (static_cast<double>(heap_peak) / threads + static_cast<double>(ZSTD_sizeof_DCtx(zstd.get()))) / 1024,
             2048});
    }

    void scaling() {
        add("Load, ten times the files", "once", 15, loads_.of_pack("tenfold.kpack"), loads_.of_pack("once.kpack"));
        add("Load, ten times the triangles in one file", "once", 15, loads_.of_pack("tenfold-obj.kpack"),
            loads_.of_pack("once-obj.kpack"));
    }

    void cold_starts() {
        const auto cold = [](const Files& files, const Trial& trial) -> Trial {
            return [=] { return drop_from_page_cache(files), trial(); };
        };
        const auto fresh = [](const char* who) -> Trial {
            return [=] {
                return std::stod(shell(shell_quoted(fs::canonical("/proc/self/exe")) + " --first-load " + who));
            };
        };
        const Trial own = cold({"models.kpack"}, loads_.of_pack("models.kpack"));
        add("Load, cold page cache", "assimp", 7, own, cold(files_in("models"), loads_.of_assimp(files_in("models"))));
        add("Load, cold page cache", "gltfpack", 7, own,
            cold(files_in("models-cc"), loads_.of_gltfpack(files_in("models-cc"))));
        // Read back from the disk, a file lies in smaller pages than when it was written, and costs more to map.
        add("Load, cached again after that", "assimp", 21, loads_.of_pack("models.kpack"),
            loads_.of_assimp(files_in("models")));
        drop_from_page_cache({"stored.kpack"});
        const Staging staging(loads_.gpu, fs::file_size("stored.kpack"));
        add("Load, stored and cached again", "reading the file into staging, and one copy", 41,
            loads_.of_pack("stored.kpack"), the_limit(staging));
        for (const char* peer : {"assimp", "gltfpack"})
            add("First load of a fresh process", peer, 7, fresh("kiln"), fresh(peer));
    }

private:
    [[nodiscard]] Trial the_limit(const Staging& staging) const {
        return loads_.of_peer([&staging, size = fs::file_size("stored.kpack")](Uploads& to) {
            read_into("stored.kpack", staging.data, size);
            to.add_from(staging.buffer, size);
            return Delivery();
        });
    }

    void add(const std::string& measure, const char* beside, int rounds, const Trial& own, const Trial& other,
             Shown shown = Shown::in_table) {
        const auto [own_ms, other_ms] = medians(rounds, own, other);
        report_.add({measure, beside, "ms", own_ms, other_ms, shown});
    }

    Report& report_;
    Loads loads_;
};

}  // namespace

void measure_loads(Report& report) {
    for (const char* name : {"models", "small", "once", "tenfold"})
        shell(cook_command(name, fmt::format("{}.kpack", name)));
    for (const char* name : {"once", "tenfold"})
        shell(cook_command(fmt::format("{}.obj", name), fmt::format("{}-obj.kpack", name)));
    shell(cook_command("big.obj", "big.kpack") + " && " + cook_command("many.glb", "many.kpack"));
    shell(cook_command("models", "fast.kpack", "--compression fast"));
    shell(cook_command("models", "stored.kpack", "--compression none") + " && " +
          cook_command("models", "smallest.kpack", "--compression small") + " && sync");

    LoadMeasures measures(report);
    measures.against_gltfpack("Load", "models", 41);
    measures.against_the_expert();
    measures.against_assimp("Load", files_in("models"), "models.kpack", 21);
    measures.against_the_limit();
    measures.direct_writes();
    measures.idling();
    measures.against_draco();
    measures.against_assimp_on_obj();
    measures.against_gltfpack("Load, 5,000 small meshes", "small", 5);
    measures.opening();
    measures.heap();
    measures.scaling();
    measures.cold_starts();
}

double first_load(std::string_view contender) {
    Loads loads;
    return (contender == "kiln"     ? loads.of_pack("models.kpack")
            : contender == "assimp" ? loads.of_assimp(files_in("models"))
                                    : loads.of_gltfpack(files_in("models-cc")))();
}

}  // namespace kiln::bench
