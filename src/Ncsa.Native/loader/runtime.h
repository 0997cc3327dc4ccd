/* Starting the runtime inside a build. It ends the process if it cannot start, so what it needs is checked first. */
#ifndef NCSA_RUNTIME_H
#define NCSA_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>

/* Starts it by making `first_call`, or writes to `error` why it cannot start. */
bool ncsa_start_runtime(const char *(*first_call)(void), char *error, size_t error_bytes);

/* Whether the limits of the process leave room to load a build and start it. If not, it writes why to `error`. */
bool ncsa_has_room(char *error, size_t error_bytes);

#endif
