/* Under a limit on locked memory or addresses, the library must work or refuse to load, and never end the host.
 * Each case is a child, so that each makes a first call. */
#define _GNU_SOURCE
#include <linux/capability.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../check.h"

enum { WORKED = 0, REFUSED = 77, MIB = 1 << 20, ENOUGH = 20 * MIB };

struct confinement {
    int resource, lock_flags;
    rlim_t bytes;
};

/* Root may lock memory beyond the limit. */
static void give_up_privileges(void)
{
    struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
    struct __user_cap_data_struct none[2] = {{0}};
    CHECK(syscall(SYS_capset, &header, none) == 0);
}

/* Work that outgrows the limit must get an error, and leave the library usable. */
static void ask_for_too_much(rlim_t bytes)
{
    ncsa_frame *frame;
    ncsa_decoder *decoder;
    static const uint8_t payload[1 << 12];
    OK(ncsa_frame_create(FRAME(.packet_bytes = sizeof payload, .user_count = bytes / sizeof payload), &frame));
    OK(ncsa_frame_add_slot(frame, USERS(0), 1, COEFFICIENTS(1), payload, 1));
    OK(ncsa_decoder_create(NULL, &decoder));
    CHECK(ncsa_decode(decoder, frame, &(ncsa_result){.size = sizeof(ncsa_result)}) == NCSA_ERROR_MEMORY);
    OK(ncsa_decoder_destroy(decoder));
    OK(ncsa_frame_destroy(frame));
}

static void fill_with_handles(void)
{
    static ncsa_frame *frames[1 << 15];
    size_t count = 0;
    ncsa_status status;
    while ((status = ncsa_frame_create(FRAME(.field = 2), &frames[count])) == NCSA_OK)
        CHECK(++count < sizeof frames / sizeof *frames);
    CHECK(status == NCSA_ERROR_MEMORY);
    while (count > 0)
        OK(ncsa_frame_destroy(frames[--count]));
}

static int confined(struct confinement under)
{
    give_up_privileges();
    CHECK(setrlimit(under.resource, &(struct rlimit){under.bytes, under.bytes}) == 0);
    CHECK(!under.lock_flags || mlockall(under.lock_flags) == 0);

    char **const before = environ;
    const ncsa_status first = ncsa_frame_destroy(NULL);
    CHECK(environ == before && !getenv("DOTNET_GCHeapHardLimit"));
    if (first == NCSA_ERROR_LOAD) {
        CHECK(strstr(ncsa_last_error(), under.lock_flags ? "ulimit -l" : "ulimit -v"));
        return REFUSED;
    }

    ask_for_too_much(under.bytes);
    test_streaming();
    test_round_trips();
    if (under.bytes <= 24 * MIB)
        fill_with_handles();
    return WORKED;
}

static bool works(struct confinement under)
{
    int status;
    const pid_t child = fork();
    if (child == 0)
        _exit(confined(under));
    CHECK(waitpid(child, &status, 0) == child);
    if (!WIFEXITED(status) || (WEXITSTATUS(status) != WORKED && WEXITSTATUS(status) != REFUSED)) {
        fprintf(stderr, "Status %#x under %zu MiB of resource %d\n", status, (size_t)under.bytes / MIB, under.resource);
        exit(EXIT_FAILURE);
    }
    return WEXITSTATUS(status) == WORKED;
}

/* The usual hard limit on locked memory, 8 MiB, allows only refusals. Run with a higher one to see the library work under it. */
int main(void)
{
    struct rlimit locks;
    getrlimit(RLIMIT_MEMLOCK, &locks);
    for (rlim_t bytes = 4 * MIB; bytes <= 1024 * MIB; bytes += bytes < 32 * MIB ? MIB : bytes / 16 / MIB * MIB) {
        CHECK(works((struct confinement){RLIMIT_AS, 0, bytes}) || bytes < ENOUGH);
        if (bytes <= locks.rlim_max)
            CHECK(works((struct confinement){RLIMIT_MEMLOCK, MCL_CURRENT | MCL_FUTURE, bytes}) || bytes < ENOUGH);
    }
    return 0;
}
