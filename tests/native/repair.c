/* Repair and the packet check on whole frames. User u sends four bytes of u. */
#include "check.h"

static void add_copy(ncsa_frame *frame, uint8_t user, uint8_t error)
{
    OK(ncsa_frame_add_slot(frame, USERS(user), 1, COEFFICIENTS(1), BYTES(user ^ error, user, user, user), 1));
}

static int is_own_id(void *context, uint64_t user, const uint8_t *packet, size_t bytes)
{
    FAILS(ncsa_decoder_destroy(*(ncsa_decoder **)context), NCSA_ERROR_STATE, "in use");
    return bytes == 4 && packet[0] == user;
}

static void check_both_packets(const ncsa_result *result)
{
    CHECK(result->packet_count == 2 && result->packets[0].data[0] == 5 && result->packets[1].data[0] == 6);
}

void test_wrong_equations(void)
{
    /* Of user 5's three copies the second is wrong. Nothing can confirm user 6. */
    ncsa_frame *frame;
    OK(ncsa_frame_create(FRAME(.packet_bytes = 4), &frame));
    add_copy(frame, 5, 0);
    add_copy(frame, 5, 0x40);
    add_copy(frame, 5, 0);
    add_copy(frame, 6, 0);

    ncsa_decoder *decoder;
    ncsa_result result = {.size = sizeof result};
    CHECK(ncsa_decoder_create(OPTIONS(.repair = 1, .kind = NCSA_GAUSSIAN), &decoder) == NCSA_ERROR_ARGUMENT);
    OK(ncsa_decoder_create(OPTIONS(.repair = 1), &decoder));
    OK(ncsa_decode(decoder, frame, &result));
    check_both_packets(&result);
    CHECK(!result.repair_failed && result.suspect_count == 1 && result.suspects[0].slot == 1 && result.suspects[0].equation == 0);
    CHECK(result.suspect_slot_count == 1 && result.suspect_slots[0] == 1);
    CHECK(result.confirmed_count == 1 && result.confirmed[0] && !result.confirmed[1]);

    uint8_t confirmed[2] = {9, 9};
    const ncsa_arrays arrays = {.size = sizeof arrays, .user_count = 2, .confirmed = confirmed};
    OK(ncsa_decode_arrays(decoder, frame, &arrays, &result));
    CHECK(confirmed[0] == 1 && confirmed[1] == 0);

    uint64_t users[3] = {0};
    size_t count;
    OK(ncsa_frame_users(frame, NULL, 0, &count));
    CHECK(count == 2);
    OK(ncsa_frame_users(frame, users, 3, &count));
    CHECK(users[0] == 5 && users[1] == 6 && users[2] == 0);
    OK(ncsa_decoder_destroy(decoder));

    add_copy(frame, 7, 1);
    OK(ncsa_decoder_create(OPTIONS(.check = is_own_id, .check_context = &decoder), &decoder));
    OK(ncsa_decode(decoder, frame, &result));
    check_both_packets(&result);
    CHECK(result.rejected_count >= 1 && result.confirmed == NULL);

    const ncsa_events *events;
    OK(ncsa_decoder_events(decoder, &events));
    CHECK(events->packet_count == 2 && events->packets[1].data[0] == 6 && events->rejected_count == result.rejected_count);
    CHECK(events->lost_count == 1 && events->lost[0].user == 7);
    OK(ncsa_frame_clear(frame));
    CHECK(ncsa_decoder_events(decoder, &events) == NCSA_ERROR_STATE && events == NULL);
    OK(ncsa_decoder_destroy(decoder));
    OK(ncsa_frame_destroy(frame));
}
