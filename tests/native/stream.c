/* The streaming decoder. User u sends the byte u. */
#include "check.h"

static int is_own_id(void *context, uint64_t user, const uint8_t *packet, size_t bytes)
{
    ncsa_stream *stream = *(ncsa_stream **)context;
    FAILS(ncsa_stream_reset(stream), NCSA_ERROR_STATE, "in use");
    FAILS(ncsa_stream_destroy(stream), NCSA_ERROR_STATE, "in use");
    return bytes == 1 && packet[0] == user;
}

static void check_unlocked(const ncsa_stream_result *result, size_t count)
{
    CHECK(result->packet_count == count);
    for (size_t i = 0; i < count; i++)
        CHECK(result->packets[i].data[0] == result->packets[i].user);
}

void test_streaming(void)
{
    ncsa_stream *stream;
    ncsa_stream_options options = {
        .size = sizeof options, .packet_bytes = 1, .max_users = 5, .max_slots = 6, .check = is_own_id, .check_context = &stream};
    ncsa_stream_result result = {.size = sizeof result};
    OK(ncsa_stream_create(&options, &stream));

    for (int frame = 0; frame < 2; frame++) {
        OK(ncsa_stream_add_slot(stream, USERS(1, 2), 2, COEFFICIENTS(1, 1), BYTES(1 ^ 2), 1, &result));
        check_unlocked(&result, 0);
        OK(ncsa_stream_add_slot(stream, USERS(1), 1, COEFFICIENTS(1), BYTES(99), 1, &result));
        CHECK(result.packet_count == 0 && result.rejected_count == 1);
        FAILS(ncsa_stream_add_slot(stream, USERS(2, 2), 2, NULL, NULL, 0, &result), NCSA_ERROR_SLOT, "twice");
        OK(ncsa_stream_add_slot(stream, USERS(2), 1, COEFFICIENTS(1), BYTES(2), 1, &result));
        check_unlocked(&result, 2);

        OK(ncsa_stream_add_slot(stream, USERS(3, 4, 5), 3, COEFFICIENTS(1, 1, 1), BYTES(3 ^ 4 ^ 5), 1, &result));
        FAILS(ncsa_stream_add_slot(stream, USERS(6), 1, NULL, NULL, 0, &result), NCSA_ERROR_LIMIT, "users");
        OK(ncsa_stream_add_slot(stream, USERS(3, 4), 2, COEFFICIENTS(1, 1), BYTES(3 ^ 4), 1, &result));
        OK(ncsa_stream_add_slot(stream, USERS(4, 5), 2, COEFFICIENTS(1, 1), BYTES(4 ^ 5), 1, &result));
        CHECK(result.packet_count == 0 && result.user_count == 5 && result.slot_count == 6 && result.recovered_count == 2);
        FAILS(ncsa_stream_add_slot(stream, NULL, 0, NULL, NULL, 0, &result), NCSA_ERROR_LIMIT, "slots");

        OK(ncsa_stream_finish(stream, &result));
        check_unlocked(&result, 3);
        CHECK(result.stop_reason == NCSA_FINISHED);
        FAILS(ncsa_stream_finish(stream, &result), NCSA_ERROR_STATE, "ended");
        OK(ncsa_stream_reset(stream));
    }

    OK(ncsa_stream_destroy(stream));
    FAILS(ncsa_stream_finish(stream, &result), NCSA_ERROR_HANDLE, "destroyed");
}
