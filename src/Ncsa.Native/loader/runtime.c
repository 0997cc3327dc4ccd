/* The runtime reserves tens of GiB of addresses for its heap. They are not memory in use, but they count against RLIMIT_AS,
 * and after mlockall(MCL_FUTURE) against RLIMIT_MEMLOCK. Under such a limit it is given a heap that fits. */
#define _GNU_SOURCE
#include "runtime.h"

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#define KIB UINT64_C(1024)
#define MIB (1024 * KIB)

/* The collector needs some 30 regions, and a region must hold an object of 85,000 bytes. */
static const uint64_t min_region = 128 * KIB, min_heap = 4 * MIB, max_heap = 256 * 1024 * MIB;

/* From this heap on, the collector chooses its own size of region. */
static const uint64_t roomy_heap = 1024 * MIB;

/* Beside the heap, the runtime maps 4 MiB for type objects, a thread's stack and some tables. */
static const uint64_t overhead = 6 * MIB;

/* A build and the system libraries that it loads, with some to spare. */
static const uint64_t code_bytes = 6 * MIB;

/* In place of the usual 8 MiB, for the runtime's own thread and the decoders' workers. */
static const uint64_t stack_bytes = 512 * KIB;

/* glibc gives each thread that calls malloc an arena of this size if it can, and maps two while it aligns one. */
static const uint64_t arena = 64 * MIB;

static uint64_t clamp(uint64_t value, uint64_t low, uint64_t high) { return value < low ? low : value < high ? value : high; }

/* It takes addresses, and no memory. */
static void *reserve(uint64_t bytes) { return mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0); }

/* 0, or the reason why the process cannot map this many bytes. */
static int probe(uint64_t bytes)
{
    void *start = reserve(bytes);
    if (start == MAP_FAILED)
        return errno;
    munmap(start, bytes);
    return 0;
}

struct limit {
    uint64_t bytes;
    const char *name, *usage_format; /* the second reads its line of /proc/self/status */
};

/* The lock limit binds only if a mapping beyond it is refused for that reason. */
static struct limit binding_limit(void)
{
    struct rlimit addresses, locks;
    getrlimit(RLIMIT_AS, &addresses);
    getrlimit(RLIMIT_MEMLOCK, &locks);
    if (locks.rlim_cur < addresses.rlim_cur && locks.rlim_cur < 2 * max_heap && probe(locks.rlim_cur + MIB) == EAGAIN)
        return (struct limit){locks.rlim_cur, "locked memory (ulimit -l)", "VmLck: %llu"};
    return (struct limit){addresses.rlim_cur, "address space (ulimit -v)", "VmSize: %llu"};
}

static uint64_t bytes_in_use(struct limit limit)
{
    unsigned long long kib = 0;
    FILE *status = fopen("/proc/self/status", "re");
    if (status) {
        for (char line[256]; fgets(line, sizeof line, status) && sscanf(line, limit.usage_format, &kib) != 1;)
            continue;
        fclose(status);
    }
    return kib * KIB;
}

static void ask_for(uint64_t needed, struct limit limit, char *error, size_t error_bytes)
{
    snprintf(error, error_bytes, "Ncsa cannot start: the process needs a limit of about %llu KiB on %s, and has %llu KiB.",
             (unsigned long long)(needed / KIB), limit.name, (unsigned long long)(limit.bytes / KIB));
}

/* The runtime takes settings only from the environment. setenv could free the list under another thread's getenv, so for the
 * length of the call a longer list stands in, which is never freed. */
static bool call_with_heap(const char *(*first_call)(void), uint64_t heap)
{
    /* Without gcConcurrent, .NET 10 leaves the last page of its table of regions unmapped, and crashes on a full heap. */
    const struct { const char *name; unsigned long long value; } wanted[] = {
        {"GCHeapHardLimit", heap},
        {"GCRegionRange", heap},
        {"GCRegionSize", heap < roomy_heap ? min_region : 0},
        {"gcConcurrent", 1},
        {"Thread_DefaultStackSize", stack_bytes},
    };
    enum { SETTINGS = sizeof wanted / sizeof *wanted };
    static char settings[SETTINGS][64];

    char **const host = environ;
    size_t count = 0;
    while (host && host[count])
        count++;
    char **const ours = calloc(SETTINGS + count + 1, sizeof *ours);
    if (!ours)
        return false;
    for (size_t i = 0; i < SETTINGS; i++)
        snprintf(ours[i] = settings[i], sizeof settings[i], "DOTNET_%s=%llx", wanted[i].name, wanted[i].value);
    for (size_t i = 0; i < count; i++)
        ours[SETTINGS + i] = host[i];

    __atomic_store_n(&environ, ours, __ATOMIC_RELEASE);
    first_call();
    __atomic_store_n(&environ, host, __ATOMIC_RELEASE);
    return true;
}

static bool start(const char *(*first_call)(void), char *error, size_t error_bytes)
{
    const struct limit limit = binding_limit();
    if (limit.bytes == RLIM_INFINITY) {
        first_call();
        return true;
    }

    /* The runtime's thread asks for its arena while the heap is being reserved. Unless there is room for both, ballast
     * leaves too little for an arena until the runtime is up. */
    const uint64_t taken = bytes_in_use(limit) + overhead, room = limit.bytes > taken ? (limit.bytes - taken) / MIB * MIB : 0;
    const uint64_t usable = room < 4 * arena ? clamp(room, 0, arena - overhead - 2 * MIB) : room;
    void *ballast = room > usable ? reserve(room - usable) : MAP_FAILED;

    /* The heap gets half, since the decoders keep their other buffers outside it. */
    const uint64_t heap = clamp(clamp(room / 2 / MIB * MIB, 0, usable), min_heap, max_heap);
    const bool started = probe(heap + overhead) == 0 && call_with_heap(first_call, heap);
    if (ballast != MAP_FAILED)
        munmap(ballast, room - usable);
    if (!started)
        ask_for(taken + min_heap, limit, error, error_bytes);
    return started;
}

bool ncsa_has_room(char *error, size_t error_bytes)
{
    const struct limit limit = binding_limit();
    const uint64_t needed = bytes_in_use(limit) + code_bytes + overhead + min_heap;
    if (limit.bytes < needed)
        ask_for(needed, limit, error, error_bytes);
    return limit.bytes >= needed;
}

/* The runtime sets SIGPIPE to be ignored. That choice belongs to the host. */
bool ncsa_start_runtime(const char *(*first_call)(void), char *error, size_t error_bytes)
{
    struct sigaction host;
    sigaction(SIGPIPE, NULL, &host);
    const bool started = start(first_call, error, error_bytes);
    sigaction(SIGPIPE, &host, NULL);
    return started;
}
