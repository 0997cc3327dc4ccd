/* libncsa.so: on first use it loads the build for this processor from its own directory, and forwards every call. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cpu.h"

#pragma GCC visibility push(default)
#include "ncsa.h"
#pragma GCC visibility pop

/* X(return type, result if loading failed, name, parameters, arguments). The compiler holds each against the header. */
#define FORWARDED(X) \
    X(const char *, load_error, ncsa_last_error, (void), ()) \
    X(const char *, NULL, ncsa_best_kernel, (void), ()) \
    STATUS(X, ncsa_frame_create, (const ncsa_frame_options *options, ncsa_frame **frame), (options, frame)) \
    STATUS(X, ncsa_frame_destroy, (ncsa_frame *frame), (frame)) \
    STATUS(X, ncsa_frame_clear, (ncsa_frame *frame), (frame)) \
    STATUS(X, ncsa_frame_add_slot, (ncsa_frame *frame, SLOT, const uint8_t *payloads, size_t equations), \
           (frame, users, degree, coefficients, payloads, equations)) \
    STATUS(X, ncsa_frame_use_payload_memory, (ncsa_frame *frame, const uint8_t *memory, size_t bytes, size_t stride), \
           (frame, memory, bytes, stride)) \
    STATUS(X, ncsa_frame_add_slot_in_place, (ncsa_frame *frame, SLOT, size_t first_row, size_t equations), \
           (frame, users, degree, coefficients, first_row, equations)) \
    STATUS(X, ncsa_decoder_create, (const ncsa_decoder_options *options, ncsa_decoder **decoder), (options, decoder)) \
    STATUS(X, ncsa_decoder_destroy, (ncsa_decoder *decoder), (decoder)) \
    STATUS(X, ncsa_decode, (ncsa_decoder *decoder, const ncsa_frame *frame, ncsa_result *result), (decoder, frame, result)) \
    STATUS(X, ncsa_decode_into, \
           (ncsa_decoder *decoder, const ncsa_frame *frame, uint8_t *packets, size_t bytes, ncsa_result *result), \
           (decoder, frame, packets, bytes, result)) \
    STATUS(X, ncsa_stream_create, (const ncsa_stream_options *options, ncsa_stream **stream), (options, stream)) \
    STATUS(X, ncsa_stream_destroy, (ncsa_stream *stream), (stream)) \
    STATUS(X, ncsa_stream_add_slot, \
           (ncsa_stream *stream, SLOT, const uint8_t *payloads, size_t equations, ncsa_stream_result *result), \
           (stream, users, degree, coefficients, payloads, equations, result)) \
    STATUS(X, ncsa_stream_finish, (ncsa_stream *stream, ncsa_stream_result *result), (stream, result)) \
    STATUS(X, ncsa_stream_reset, (ncsa_stream *stream), (stream))
#define STATUS(X, name, parameters, arguments) X(ncsa_status, NCSA_ERROR_LOAD, name, parameters, arguments)
#define SLOT const uint64_t *users, size_t degree, const uint32_t *coefficients

#define DECLARE(type, failure, name, parameters, arguments) type(*name) parameters;
static struct {
    FORWARDED(DECLARE)
} functions;

static char directory[PATH_MAX];
static char load_error[2 * PATH_MAX];
static _Atomic(const char *) loaded_build;

/* Done at once, because the path by which we were loaded may be relative to a directory that the host leaves. */
__attribute__((constructor)) static void find_directory(void)
{
    Dl_info self;
    if (dladdr(directory, &self) && realpath(self.dli_fname, directory))
        strrchr(directory, '/')[1] = '\0';
    else
        directory[0] = '\0';
}

static bool find_functions(void *library)
{
#define FIND(type, failure, name, parameters, arguments) \
    if (!(*(void **)&functions.name = dlsym(library, #name))) \
        return false;
    FORWARDED(FIND)
    return true;
}

/* The first call starts the runtime, which sets SIGPIPE to be ignored. That choice belongs to the host. */
static void start_runtime(void)
{
    struct sigaction host;
    sigaction(SIGPIPE, NULL, &host);
    functions.ncsa_best_kernel();
    sigaction(SIGPIPE, &host, NULL);
}

static void load(void)
{
    const char *build = ncsa_choose_build();
    if (!build) {
        snprintf(load_error, sizeof load_error, "This processor lacks CMPXCHG16B, which Ncsa needs.");
        return;
    }

    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%slibncsa-%s.so.%d", directory, build, NCSA_ABI_VERSION);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library || !find_functions(library)) {
        snprintf(load_error, sizeof load_error, "Cannot load the %s build of Ncsa: %s", build, dlerror());
        return;
    }

    start_runtime();
    loaded_build = build;
}

static bool loaded(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!loaded_build)
        pthread_once(&once, load);
    return loaded_build != NULL;
}

uint32_t ncsa_abi_version(void) { return NCSA_ABI_VERSION; }

const char *ncsa_build(void) { return loaded() ? loaded_build : NULL; }

#define DEFINE(type, failure, name, parameters, arguments) \
    type name parameters { return loaded() ? functions.name arguments : failure; }
FORWARDED(DEFINE)
