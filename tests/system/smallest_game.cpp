// Opens, loads and draws. It is linked for size_test.sh to measure, and never run.
#include <kiln/kiln.hpp>

int main(int /*argc*/, char** argv) {
    const kiln::Result<kiln::Pack> pack = kiln::Pack::open(argv[1]);
    kiln::Result<kiln::Loader> loader = kiln::Loader::create({});
    if (!pack || !loader) return 1;
    const kiln::Result<kiln::GpuPack> scene = loader->load(*pack);
    return scene && scene->draw(VK_NULL_HANDLE, kiln::ModelId(argv[2])) ? 0 : 1;
}
