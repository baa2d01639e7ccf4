// Tunes glibc's heap for the kiln program, whose cooks would otherwise spend much of their time in page faults.
// Debug builds keep the usual operator new, and so all the checks of sanitizers.
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#if defined(__GLIBC__) && defined(NDEBUG)
#include <malloc.h>
#include <sys/mman.h>

namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr int largest_heap_block = 32 << 20;

using Block = std::unique_ptr<void, decltype(&std::free)>;

/// Returns the number of bytes before the first huge page.
std::size_t ask_for_huge_pages(void* memory, std::size_t size) {
    const std::size_t lead = huge_page - reinterpret_cast<std::uintptr_t>(memory) % huge_page;
    madvise(static_cast<char*>(memory) + lead, (size - lead) / huge_page * huge_page, MADV_HUGEPAGE);
    return lead;
}

/// Keeps freed memory for the next mesh, and has this thread's heap go on in huge pages.
/// Returns a block that fills the small pages before those.
Block prepare_heap() {
    [[maybe_unused]] static const int keeps =
        mallopt(M_MMAP_THRESHOLD, largest_heap_block) & mallopt(M_TRIM_THRESHOLD, 4 * largest_heap_block);
    constexpr std::size_t size = largest_heap_block - huge_page;
    void* const memory = std::malloc(size);
    return {memory == nullptr ? nullptr : std::realloc(memory, ask_for_huge_pages(memory, size)), &std::free};
}

}  // namespace

void* operator new(std::size_t size) {
    thread_local const Block filler = prepare_heap();
    void* const memory = std::malloc(size);
    if (memory == nullptr) throw std::bad_alloc();
    if (size >= 2 * huge_page) ask_for_huge_pages(memory, size);
    return memory;
}

void operator delete(void* memory) noexcept {
    std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
    std::free(memory);
}
#endif
