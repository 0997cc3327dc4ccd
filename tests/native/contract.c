/* What the header promises about options, results and misuse. */
#include "check.h"

/* User u sends the byte u. Peeling finds user 1, batched BP also user 2, and elimination all five. */
static ncsa_frame *create_example(void)
{
    ncsa_frame *frame;
    OK(ncsa_frame_create(FRAME(.packet_bytes = 1), &frame));
    OK(ncsa_frame_add_slot(frame, USERS(1), 1, COEFFICIENTS(1), BYTES(1), 1));
    OK(ncsa_frame_add_slot(frame, USERS(1, 2, 3, 4), 4, COEFFICIENTS(1, 0, 1, 1, 0, 1, 1, 1), BYTES(1 ^ 3 ^ 4, 2 ^ 3 ^ 4), 2));
    OK(ncsa_frame_add_slot(frame, NULL, 0, NULL, NULL, 0));
    OK(ncsa_frame_add_slot(frame, USERS(3, 4, 5), 3, COEFFICIENTS(1, 1, 1), BYTES(3 ^ 4 ^ 5), 1));
    OK(ncsa_frame_add_slot(frame, USERS(4, 5), 2, COEFFICIENTS(1, 1), BYTES(4 ^ 5), 1));
    return frame;
}

/* Only the counts of the result outlive the decoder. */
static ncsa_result decode(const ncsa_frame *frame, const ncsa_decoder_options *options)
{
    ncsa_decoder *decoder;
    ncsa_result result = {.size = sizeof result};
    OK(ncsa_decoder_create(options, &decoder));
    OK(ncsa_decode(decoder, frame, &result));
    for (size_t i = 0; i < result.packet_count; i++)
        CHECK(result.packets[i].data[0] == result.packets[i].user);
    for (size_t i = 0; i < result.contradicting_slot_count; i++)
        CHECK(result.contradicting_slots[i] == 5);
    OK(ncsa_decoder_destroy(decoder));
    return result;
}

void test_options(void)
{
    ncsa_frame *frame = create_example();
    ncsa_result result = decode(frame, NULL);
    CHECK(result.packet_count == 2 && result.user_count == 5 && result.iterations == 2 && result.row_operations > 0);
    CHECK(result.stop_reason == NCSA_FINISHED && result.size == sizeof result);
    CHECK(decode(frame, OPTIONS(.kind = NCSA_PEELING)).packet_count == 1);
    CHECK(decode(frame, OPTIONS(.kind = NCSA_REFERENCE)).packet_count == 2);
    CHECK(decode(frame, OPTIONS(.kind = NCSA_GAUSSIAN, .max_dense_bytes = SIZE_MAX)).packet_count == 5);
    CHECK(decode(frame, OPTIONS(.kernel = "scalar", .threads = 3, .max_iterations = SIZE_MAX)).packet_count == 2);

    result = decode(frame, OPTIONS(.kind = NCSA_INACTIVATION));
    CHECK(result.packet_count == 5 && result.inactivated == 1);
    result = decode(frame, OPTIONS(.kind = NCSA_INACTIVATION, .max_dense_bytes = 1));
    CHECK(result.packet_count == 2 && result.stop_reason == NCSA_INACTIVATION_LIMIT);
    result = decode(frame, OPTIONS(.max_iterations = 1));
    CHECK(result.packet_count == 1 && result.stop_reason == NCSA_ITERATION_LIMIT);

    CHECK(decode(frame, OPTIONS(.verify = 1)).contradicting_slot_count == 0);
    OK(ncsa_frame_add_slot(frame, USERS(1), 1, COEFFICIENTS(0), BYTES(9), 1));
    CHECK(decode(frame, OPTIONS(.verify = 1)).contradicting_slot_count == 1);

    OK(ncsa_frame_clear(frame));
    CHECK(decode(frame, NULL).user_count == 0);
    OK(ncsa_frame_destroy(frame));
}

static void bad_handles(void)
{
    ncsa_frame *stale = create_example();
    OK(ncsa_frame_destroy(stale));
    ncsa_frame *frame = create_example();
    ncsa_decoder *decoder;
    OK(ncsa_decoder_create(NULL, &decoder));

    ncsa_result result = {.size = sizeof result, .packet_count = 9};
    FAILS(ncsa_decode(decoder, stale, &result), NCSA_ERROR_HANDLE, "destroyed");
    CHECK(result.packet_count == 0);
    FAILS(ncsa_frame_destroy(stale), NCSA_ERROR_HANDLE, "destroyed");
    FAILS(ncsa_frame_clear((ncsa_frame *)&result), NCSA_ERROR_HANDLE, "never existed");
    FAILS(ncsa_frame_destroy((ncsa_frame *)decoder), NCSA_ERROR_HANDLE, "not an ncsa_frame");
    FAILS(ncsa_decode(NULL, frame, &result), NCSA_ERROR_HANDLE, "ncsa_decoder is null");
    FAILS(ncsa_decode(decoder, frame, NULL), NCSA_ERROR_ARGUMENT, "result is null");
    FAILS(ncsa_decode_into(decoder, frame, NULL, 5, &result), NCSA_ERROR_ARGUMENT, "packets is null");
    OK(ncsa_decode(decoder, frame, &result));

    OK(ncsa_frame_destroy(NULL));
    OK(ncsa_frame_destroy(frame));
    OK(ncsa_decoder_destroy(decoder));
}

static void bad_options(void)
{
    ncsa_frame *frame = create_example(), *other = frame;
    FAILS(ncsa_frame_create(NULL, &other), NCSA_ERROR_ARGUMENT, "options is null");
    CHECK(other == NULL);
    FAILS(ncsa_frame_create(FRAME(.field = 2), NULL), NCSA_ERROR_ARGUMENT, "null");
    FAILS(ncsa_frame_create(&(ncsa_frame_options){0}, &other), NCSA_ERROR_ARGUMENT, "size is 0");
    FAILS(ncsa_frame_create(FRAME(.field = 6), &other), NCSA_ERROR_ARGUMENT, "order 6");
    FAILS(ncsa_frame_create(FRAME(.packet_bytes = (size_t)1 << 32), &other), NCSA_ERROR_ARGUMENT, "packet_bytes");

    ncsa_decoder *decoder;
    FAILS(ncsa_decoder_create(OPTIONS(.kind = 99), &decoder), NCSA_ERROR_ARGUMENT, "not a decoder");
    FAILS(ncsa_decoder_create(OPTIONS(.kernel = "abacus"), &decoder), NCSA_ERROR_ARGUMENT, "scalar");
    OK(ncsa_decoder_create(OPTIONS(.kind = NCSA_GAUSSIAN, .max_dense_bytes = 1), &decoder));
    FAILS(ncsa_decode(decoder, frame, &(ncsa_result){.size = sizeof(ncsa_result)}), NCSA_ERROR_LIMIT, "needs");
    OK(ncsa_decoder_destroy(decoder));
    OK(ncsa_frame_destroy(frame));
}

static void bad_slots(void)
{
    ncsa_frame *frame = create_example();
    FAILS(ncsa_frame_add_slot(frame, USERS(7, 7), 2, NULL, NULL, 0), NCSA_ERROR_SLOT, "Slot 5: user 7 appears twice");
    FAILS(ncsa_frame_add_slot(frame, USERS(3), 1, COEFFICIENTS(2), BYTES(0), 1), NCSA_ERROR_SLOT, "GF(2)");
    FAILS(ncsa_frame_add_slot(frame, USERS(3), ((size_t)1 << 32) + 1, NULL, NULL, 0), NCSA_ERROR_LIMIT, "limit");
    FAILS(ncsa_frame_add_slot(frame, USERS(3), 1, COEFFICIENTS(1), BYTES(0), SIZE_MAX), NCSA_ERROR_LIMIT, "limit");
    FAILS(ncsa_frame_add_slot(frame, NULL, 1, NULL, NULL, 0), NCSA_ERROR_ARGUMENT, "users is null");
    FAILS(ncsa_frame_add_slot(frame, USERS(3), 1, COEFFICIENTS(1), NULL, 1), NCSA_ERROR_ARGUMENT, "payloads is null");
    FAILS(ncsa_frame_add_slot_in_place(frame, USERS(3), 1, COEFFICIENTS(1), 0, 1), NCSA_ERROR_STATE, "in place");
    CHECK(decode(frame, NULL).packet_count == 2);

    OK(ncsa_frame_clear(frame));
    OK(ncsa_frame_use_payload_memory(frame, BYTES(3), 1, 1));
    FAILS(ncsa_frame_add_slot_in_place(frame, USERS(3), 1, COEFFICIENTS(1), (size_t)1 << 32, 1), NCSA_ERROR_SLOT, "outside");
    OK(ncsa_frame_destroy(frame));
}

/* The library must neither read nor write past a struct, however much it has grown since this program's header. */
static void structs_end_at_their_size(void)
{
    struct { ncsa_decoder_options known; uint64_t after[8]; } options = {{.size = sizeof options.known}, {1, 1, 1, 1}};
    struct { ncsa_result known; uint64_t after[8]; } result = {{.size = sizeof result.known}, {1, 1, 1, 1}};
    ncsa_decoder *decoder;
    ncsa_frame *frame = create_example();
    OK(ncsa_decoder_create(&options.known, &decoder));
    OK(ncsa_decode(decoder, frame, &result.known));
    CHECK(result.known.packet_count == 2 && memcmp(result.after, options.after, sizeof result.after) == 0);
    OK(ncsa_frame_destroy(frame));
    OK(ncsa_decoder_destroy(decoder));
}

static void structs_of_a_later_header(void)
{
    struct { ncsa_decoder_options known; uint64_t unused[32], added; } options = {{.size = sizeof options}, {0}, 1};
    struct { ncsa_result known; uint64_t unused[32], added; } result = {{.size = sizeof result}, {0}, 1};
    ncsa_decoder *decoder;
    FAILS(ncsa_decoder_create(&options.known, &decoder), NCSA_ERROR_ARGUMENT, "this version");
    options.added = 0;
    OK(ncsa_decoder_create(&options.known, &decoder));

    ncsa_frame *frame = create_example();
    OK(ncsa_decode(decoder, frame, &result.known));
    CHECK(result.known.packet_count == 2 && result.added == 0);
    OK(ncsa_frame_destroy(frame));
    OK(ncsa_decoder_destroy(decoder));
}

void test_misuse(void)
{
    bad_handles();
    bad_options();
    bad_slots();
    structs_end_at_their_size();
    structs_of_a_later_header();
}
