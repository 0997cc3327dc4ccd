/* The window decoder, and generated traffic. */
#include "check.h"

#define TRAFFIC(...) (&(ncsa_traffic_options){.size = sizeof(ncsa_traffic_options), .degrees = "x^3", __VA_ARGS__})

static int is_not_99(void *context, uint64_t user, const uint8_t *packet, size_t bytes)
{
    ncsa_window *window = *(ncsa_window **)context;
    FAILS(ncsa_window_destroy(window), NCSA_ERROR_STATE, "in use");
    FAILS(ncsa_window_continue(window, &(ncsa_window_result){.size = sizeof(ncsa_window_result)}), NCSA_ERROR_STATE, "in use");
    return user == 7 && bytes == 1 && packet[0] != 99;
}

static void slot_by_slot(void)
{
    const int64_t start = UINT32_MAX;
    ncsa_window *window;
    ncsa_window_result result = {.size = sizeof result};
    FAILS(ncsa_window_create(WINDOW(.packet_bytes = 1), &window), NCSA_ERROR_ARGUMENT, "not 0");
    OK(ncsa_window_create(WINDOW(.packet_bytes = 1, .window = 2, .max_transmissions = 5, .first_slot = start,
                                 .check = is_not_99, .check_context = &window), &window));

    for (int round = 0; round < 2; round++) {
        OK(ncsa_window_add_slot(window, USERS(7), 1, COEFFICIENTS(1), BYTES(99), 1, &result));
        CHECK(result.packet_count == 0 && result.total_rejected == 1 && result.waiting_count == 1);
        OK(ncsa_window_add_slot(window, USERS(8, 9), 2, COEFFICIENTS(1, 1), BYTES(1), 1, &result));
        FAILS(ncsa_window_add_slot(window, USERS(2, 2), 2, NULL, NULL, 0, &result), NCSA_ERROR_SLOT, "Slot 4294967297");
        FAILS(ncsa_window_add_slot(window, USERS(1, 2, 3, 4), 4, NULL, NULL, 0, &result), NCSA_ERROR_LIMIT, "5");

        /* The first slot retires, so its user 7 is lost, and this one is another. */
        OK(ncsa_window_add_slot(window, USERS(7), 1, COEFFICIENTS(1), BYTES(70), 1, &result));
        CHECK(result.lost_count == 1 && result.lost[0].user == 7 && result.lost[0].slot == start);
        CHECK(result.packet_count == 1 && result.packets[0].data[0] == 70 && result.slots[0] == start + 2);
        CHECK(result.open_count == 3 && result.waiting_count == 2 && result.working_bytes > 0);

        OK(ncsa_window_finish(window, &result));
        CHECK(result.lost_count == 2 && result.total_lost == 3 && result.total_recovered == 1 && result.total_slots == 3);
        OK(ncsa_window_reset(window));
    }

    OK(ncsa_window_destroy(window));
    FAILS(ncsa_window_reset(window), NCSA_ERROR_HANDLE, "destroyed");
}

static void a_capped_batch(void)
{
    ncsa_traffic *traffic;
    ncsa_traffic_result run = {.size = sizeof run};
    FAILS(ncsa_traffic_create(TRAFFIC(.phy = "pnc:10", .slots = 9), &traffic), NCSA_ERROR_ARGUMENT, "two of");
    FAILS(ncsa_traffic_create(TRAFFIC(.slots = 9, .load = 1), &traffic), NCSA_ERROR_ARGUMENT, "phy is null");
    OK(ncsa_traffic_create(TRAFFIC(.phy = "mds:2", .slots = 1000, .load = 1.2, .span = 50, .packet_bytes = 20), &traffic));
    OK(ncsa_traffic_generate(traffic, 1, &run));
    OK(ncsa_traffic_generate(traffic, 0, &run));

    ncsa_window *window;
    ncsa_window_result result = {.size = sizeof result};
    OK(ncsa_window_create(WINDOW(.field = run.field, .packet_bytes = 20, .window = 250, .max_packets_per_call = 9), &window));
    OK(ncsa_window_add_slots(window, run.batch, &result));
    for (;;) {
        CHECK(result.packet_count <= 9);
        for (size_t i = 0; i < result.packet_count; i++)
            CHECK(memcmp(result.packets[i].data, run.packets + 20 * result.packets[i].user, 20) == 0);
        if (!result.has_backlog)
            break;
        OK(ncsa_window_continue(window, &result));
    }

    OK(ncsa_window_finish(window, &result));
    CHECK(result.total_recovered > 1100 && (size_t)(result.total_recovered + result.total_lost) == run.user_count);
    OK(ncsa_window_destroy(window));
    OK(ncsa_traffic_destroy(traffic));
}

void test_windows(void)
{
    slot_by_slot();
    a_capped_batch();
}
