/* A forked child starts the library afresh, and so does its own child. */
#define _POSIX_C_SOURCE 200809L
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

static void in_a_child(int generations)
{
    ncsa_frame *inherited;
    OK(ncsa_frame_create(FRAME(.field = 2), &inherited));
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        for (int file = 3; file < 20; file++)
            close(file);
        test_streaming();
        FAILS(ncsa_frame_clear(inherited), NCSA_ERROR_HANDLE, "this process");
        if (generations > 1)
            in_a_child(generations - 1);
        _exit(0);
    }

    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    OK(ncsa_frame_destroy(inherited));
}

void test_forks(void) { in_a_child(2); }
