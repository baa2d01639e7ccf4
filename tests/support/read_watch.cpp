#include "tests/support/read_watch.hpp"

#include <cstring>

#if defined(__linux__) && defined(__x86_64__)
#include <sys/mman.h>
#include <ucontext.h>

#include <csignal>
#include <cstdlib>

namespace kiln::test {
namespace {

constexpr greg_t single_step_flag = 0x100;
constexpr greg_t write_fault_flag = 0x2;

std::span<std::byte> watched;
AccessCounts counts;

void protect(int access) {
    if (!watched.empty()) mprotect(watched.data(), watched.size(), access);
}

void on_signal(int number, siginfo_t* info, void* context) {
    greg_t* const registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
    if (number == SIGTRAP) {
        registers[REG_EFL] &= ~single_step_flag;
        return protect(PROT_NONE);
    }
    if (info->si_addr < watched.data() || info->si_addr >= watched.data() + watched.size()) std::abort();
    ++((registers[REG_ERR] & write_fault_flag) != 0 ? counts.writes : counts.reads);
    registers[REG_EFL] |= single_step_flag;
    protect(PROT_READ | PROT_WRITE);
}

}  // namespace

AccessCounts watch_accesses(std::span<std::byte> pages, const std::function<void()>& work) {
    struct sigaction action {};
    struct sigaction old_fault {};
    struct sigaction old_trap {};
    action.sa_sigaction = on_signal;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGSEGV, &action, &old_fault);
    sigaction(SIGTRAP, &action, &old_trap);
    watched = pages;
    counts = {};
    protect(PROT_NONE);
    work();
    protect(PROT_READ | PROT_WRITE);
    watched = {};
    sigaction(SIGSEGV, &old_fault, nullptr);
    sigaction(SIGTRAP, &old_trap, nullptr);
    return counts;
}

void copy_unwatched(std::byte* to, std::span<const std::byte> from) {
    protect(PROT_READ);
    std::memcpy(to, from.data(), from.size());
    protect(PROT_NONE);
}

}  // namespace kiln::test
#else
void kiln::test::copy_unwatched(std::byte* to, std::span<const std::byte> from) {
    std::memcpy(to, from.data(), from.size());
}
#endif
