/* libncsa.so: on first use it loads the build for this processor, and forwards every call. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

#include "builds.h"
#include "cpu.h"
#include "forwarded.h"
#include "runtime.h"

#pragma GCC visibility push(default)
#include "ncsa.h"
#pragma GCC visibility pop

#define DECLARE(type, failure, name, parameters, arguments) type(*name) parameters;
static struct {
    FORWARDED(DECLARE)
} functions;

static char load_error[2 * PATH_MAX];
static _Atomic(const char *) loaded_build;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static bool has_begun, is_inherited;

/* A child has its parent's runtime without the threads, and could hang in it. So it loads a copy, which starts afresh. */
static void after_fork(void)
{
    is_inherited = has_begun;
    loaded_build = NULL;
    once = (pthread_once_t)PTHREAD_ONCE_INIT;
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, after_fork); }

static bool find_functions(void *library)
{
#define FIND(type, failure, name, parameters, arguments) \
    if (!(*(void **)&functions.name = dlsym(library, #name))) \
        return false;
    FORWARDED(FIND)
    return true;
}

static void load(void)
{
    const char *build = ncsa_choose_build();
    if (!build) {
        snprintf(load_error, sizeof load_error, "This processor lacks CMPXCHG16B, which Ncsa needs.");
        return;
    }

    /* A dlopen that runs into a limit leaves part of the build mapped, at the host's expense. */
    if (!ncsa_has_room(load_error, sizeof load_error))
        return;

    has_begun = true;
    void *library = ncsa_open_build(&build, is_inherited, load_error, sizeof load_error);
    if (!library)
        return;
    if (!find_functions(library)) {
        snprintf(load_error, sizeof load_error, "Cannot load the %s build of Ncsa: %s", build, dlerror());
        return;
    }

    if (ncsa_start_runtime(functions.ncsa_best_kernel, load_error, sizeof load_error))
        loaded_build = build;
    else
        dlclose(library);
}

static bool loaded(void)
{
    if (!loaded_build)
        pthread_once(&once, load);
    return loaded_build != NULL;
}

uint32_t ncsa_abi_version(void) { return NCSA_ABI_VERSION; }

const char *ncsa_version(void) { return NCSA_VERSION; }

const char *ncsa_build(void) { return loaded() ? loaded_build : NULL; }

#define DEFINE(type, failure, name, parameters, arguments) \
    type name parameters { return loaded() ? functions.name arguments : failure; }
FORWARDED(DEFINE)
