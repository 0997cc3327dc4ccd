/* Usage: tests BUILD [KERNEL]. The arguments are what the library must choose on this processor; "any" accepts all.
 * It is also built against released/ncsa.h, with RELEASED_HEADER and without the tests of later functions. */
#include <signal.h>

#include "check.h"

int main(int count, char **arguments)
{
    CHECK(count >= 2);
    signal(SIGPIPE, SIG_DFL);
    CHECK(ncsa_abi_version() == NCSA_ABI_VERSION);
    if (!ncsa_build()) {
        ncsa_decoder *decoder = NULL;
        CHECK(ncsa_decoder_create(NULL, &decoder) == NCSA_ERROR_LOAD && !ncsa_best_kernel());
        CHECK(strcmp(arguments[1], "none") == 0);
        printf("Refused cleanly: %s\n", ncsa_last_error());
        return 0;
    }

    CHECK(strcmp(ncsa_last_error(), "") == 0);
    printf("Build %s, kernel %s\n", ncsa_build(), ncsa_best_kernel());
    CHECK(strcmp(arguments[1], "any") == 0 || strcmp(arguments[1], ncsa_build()) == 0);
    CHECK(count < 3 || strcmp(arguments[2], ncsa_best_kernel()) == 0);

    test_round_trips();
    test_options();
    test_misuse();
    test_streaming();
    test_threads();
#ifndef RELEASED_HEADER
    test_batches();
    test_matrices();
    test_wrong_equations();
    test_windows();
    test_retries();
    test_anonymous();
    if (strcmp(arguments[1], "any") == 0)
        test_forks(); /* An emulator is not safe to fork with threads. */
#endif
    CHECK(signal(SIGPIPE, SIG_DFL) == SIG_DFL);
    return 0;
}
