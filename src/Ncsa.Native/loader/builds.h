/* Finding and opening a build. Each lies beside the loader, and also in a section of the loader's own file that is never mapped.
 * The second serves where a tool has shipped only the library that a program links, as CMake's install does. */
#ifndef NCSA_BUILDS_H
#define NCSA_BUILDS_H

#include <stdbool.h>
#include <stddef.h>

/* Opens `*build`, or if that was not made the best below it, whose name then replaces it. `as_copy` gives a new instance even if
 * the process has one already. On failure it returns NULL, and writes why to `error`. */
void *ncsa_open_build(const char **build, bool as_copy, char *error, size_t error_bytes);

#endif
