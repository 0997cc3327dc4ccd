/* Assertions for the tests of the C library. The first failure ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <ncsa.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "%s:%d: failed: %s\nLast error: %s\n", __FILE__, __LINE__, #condition, ncsa_last_error()); \
            exit(EXIT_FAILURE); \
        } \
    } while (0)

#define OK(call) CHECK((call) == NCSA_OK)
#define FAILS(call, status, text) CHECK((call) == (status) && strstr(ncsa_last_error(), text))

#define OPTIONS(...) (&(ncsa_decoder_options){.size = sizeof(ncsa_decoder_options), __VA_ARGS__})
#define FRAME(...) (&(ncsa_frame_options){.size = sizeof(ncsa_frame_options), __VA_ARGS__})
#define WINDOW(...) (&(ncsa_window_options){.size = sizeof(ncsa_window_options), __VA_ARGS__})
#define USERS(...) ((const uint64_t[]){__VA_ARGS__})
#define COEFFICIENTS(...) ((const uint32_t[]){__VA_ARGS__})
#define INTS(...) ((const int32_t[]){__VA_ARGS__})
#define BYTES(...) ((const uint8_t[]){__VA_ARGS__})

void test_round_trips(void);
void test_options(void);
void test_misuse(void);
void test_streaming(void);
void test_threads(void);
void test_batches(void);
void test_matrices(void);
void test_wrong_equations(void);
void test_windows(void);
void test_retries(void);
void test_anonymous(void);
void test_forks(void);

#endif
