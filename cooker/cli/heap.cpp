// Tunes glibc's heap for the kiln program, whose cooks would otherwise spend much of their time in page faults.
// With mimalloc in its place, textured models take 1.3 times as long to cook, and geometry 1.06 to 1.15 times.
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

// Sanitizers bring an operator new of their own.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define KILN_IS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer) || __has_feature(memory_sanitizer)
#define KILN_IS_SANITIZED
#endif
#endif

#if defined(__GLIBC__) && !defined(KILN_IS_SANITIZED)
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>

namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t large_block = std::size_t{256} << 10;

using Block = std::unique_ptr<void, decltype(&std::free)>;

/// For a block and for the heap that follows it, since the advice must come before the first touch.
/// Returns the number of bytes before the first huge page.
std::size_t ask_for_huge_pages(void* memory, std::size_t size) {
    const std::size_t lead = huge_page - reinterpret_cast<std::uintptr_t>(memory) % huge_page;
    madvise(static_cast<char*>(memory) + lead, (size / huge_page + 4) * huge_page, MADV_HUGEPAGE);
    return lead;
}

bool is_limited(int resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

/// Has the heap keep freed memory for the next mesh, and grow in steps that hold many huge pages.
/// False if it keeps to small steps, since even untouched memory counts against a limit.
bool set_heap_options() {
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
    return !is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA) && mallopt(M_TOP_PAD, 64 << 20) != 0;
}

/// Returns a block that fills the small pages at the start of this thread's heap.
Block skip_to_huge_pages() {
    static const bool has_large_steps = set_heap_options();
    if (!has_large_steps) return {nullptr, &std::free};
    constexpr std::size_t size = 15 * huge_page;
    void* const memory = std::malloc(size);
    return {memory == nullptr ? nullptr : std::realloc(memory, ask_for_huge_pages(memory, size)), &std::free};
}

}  // namespace

void* operator new(std::size_t size) {
    thread_local const Block filler = skip_to_huge_pages();
    void* const memory = std::malloc(size);
    if (memory == nullptr) throw std::bad_alloc();
    if (size >= large_block) ask_for_huge_pages(memory, size);
    return memory;
}

void operator delete(void* memory) noexcept {
    std::free(memory);
}

void operator delete(void* memory, std::size_t /*size*/) noexcept {
    std::free(memory);
}
#endif
