/* Retries, skipped slots and events, on streams and windows. User u sends the byte u. */
#include "check.h"

#define STREAM(...) (&(ncsa_stream_options){.size = sizeof(ncsa_stream_options), .packet_bytes = 1, __VA_ARGS__})

/* The two kinds have the same functions and the same events. */
#define RETRY_A_SLOT(kind, receiver) \
    do { \
        kind##_result result = {.size = sizeof result}; \
        const ncsa_packet *known; \
        size_t count; \
        OK(kind##_add_slot(receiver, USERS(1, 2, 3), 3, COEFFICIENTS(0, 1, 1), BYTES(2 ^ 3), 1, &result)); \
        OK(kind##_skip_slots(receiver, 50, &result)); \
        OK(kind##_add_slot(receiver, USERS(1), 1, COEFFICIENTS(1), BYTES(1), 1, &result)); \
        OK(kind##_known(receiver, 0, &known, &count)); \
        CHECK(count == 1 && known[0].user == 1 && known[0].data[0] == 1); \
        CHECK(result.next_slot == 52 && result.events->retry_slot_count == 1 && result.events->retry_slots[0] == 0); \
        CHECK(result.packets == result.events->packets && result.events->slots[0] == 51); \
        FAILS(kind##_add_equations(receiver, 52, 1, COEFFICIENTS(1), BYTES(1), 1, &result), NCSA_ERROR_SLOT, "Slot 52"); \
        CHECK(result.events == NULL); \
        FAILS(kind##_add_equations(receiver, 0, 2, COEFFICIENTS(1, 1), BYTES(1), 1, &result), NCSA_ERROR_SLOT, "Slot 0"); \
        FAILS(kind##_known(receiver, 0, NULL, &count), NCSA_ERROR_ARGUMENT, "null"); \
        FAILS(kind##_skip_slots(receiver, -1, &result), NCSA_ERROR_SLOT, "forward"); \
        OK(kind##_add_equations(receiver, 0, 3, COEFFICIENTS(1, 1, 0), BYTES(1 ^ 2), 1, &result)); \
        CHECK(result.packet_count == 2 && result.packets[1].data[0] == result.packets[1].user && result.next_slot == 52); \
    } while (0)

static void stopping_a_window(ncsa_window *window)
{
    ncsa_window_result result = {.size = sizeof result};
    OK(ncsa_window_add_slot(window, USERS(4), 1, NULL, NULL, 0, &result));
    OK(ncsa_window_skip_slots(window, INT64_C(1) << 50, &result));
    CHECK(result.events->lost_count == 1 && result.events->lost[0].user == 4);
    OK(ncsa_window_add_equations(window, 52, 1, COEFFICIENTS(1), BYTES(4), 1, &result));
    CHECK(result.packet_count == 0 && result.total_ignored_retries == 1);
    OK(ncsa_window_add_slot(window, USERS(5), 1, NULL, NULL, 0, &result));
    OK(ncsa_window_stop(window, &result));
    CHECK(result.total_lost == 1 && result.events->open_count == 1 && result.events->open[0].user == 5);
}

static void verifying_a_window(void)
{
    ncsa_window *window;
    ncsa_window_result result = {.size = sizeof result};
    OK(ncsa_window_create(WINDOW(.packet_bytes = 1, .window = 1000, .verify = 1), &window));
    OK(ncsa_window_add_slot(window, USERS(1), 1, COEFFICIENTS(1), BYTES(1), 1, &result));
    OK(ncsa_window_add_slot(window, USERS(1), 1, COEFFICIENTS(1), BYTES(99), 1, &result));
    size_t reported = result.events->contradicting_slot_count;
    OK(ncsa_window_finish(window, &result));
    CHECK(reported + result.events->contradicting_slot_count == 1 && result.total_contradictions == 1);
    OK(ncsa_window_destroy(window));
}

static void passes_ones(ncsa_question *question)
{
    if (question->packet[0] == *(const uint8_t *)question->context && question->bytes == 1)
        question->passes = 1;
}

static void other_checks(void)
{
    ncsa_stream *stream;
    ncsa_stream_result result = {.size = sizeof result};
    FAILS(ncsa_stream_create(STREAM(.builtin_check = 9), &stream), NCSA_ERROR_ARGUMENT, "builtin_check is 9");
    FAILS(ncsa_stream_create(STREAM(.builtin_check = NCSA_CHECK_CRC32), &stream), NCSA_ERROR_ARGUMENT, "at least 5");
    FAILS(ncsa_stream_create(STREAM(.builtin_check = NCSA_CHECK_TAG, .ask = passes_ones), &stream), NCSA_ERROR_ARGUMENT, "most");
    OK(ncsa_stream_create(STREAM(.ask = passes_ones, .check_context = &(uint8_t){1}), &stream));
    OK(ncsa_stream_add_slot(stream, USERS(1, 2), 2, COEFFICIENTS(1, 0, 0, 1), BYTES(1, 2), 2, &result));
    CHECK(result.packet_count == 1 && result.events->rejected_count >= 1 && result.events->rejected[0].user == 2);
    OK(ncsa_stream_destroy(stream));
}

/* Programs built before these structs grew pass their old sizes, and whatever follows is not theirs. */
static void earlier_sizes(void)
{
    ncsa_stream *stream;
    ncsa_stream_options stream_options = {.size = offsetof(ncsa_stream_options, builtin_check), .builtin_check = 9};
    ncsa_stream_result stream_result = {.size = offsetof(ncsa_stream_result, events)};
    OK(ncsa_stream_create(&stream_options, &stream));
    OK(ncsa_stream_add_slot(stream, USERS(1), 1, COEFFICIENTS(1), NULL, 1, &stream_result));
    CHECK(stream_result.packet_count == 1 && stream_result.events == NULL);
    OK(ncsa_stream_destroy(stream));

    ncsa_window *window;
    ncsa_window_options window_options = {.size = offsetof(ncsa_window_options, builtin_check), .window = 5, .builtin_check = 9};
    ncsa_window_result window_result = {.size = offsetof(ncsa_window_result, events)};
    OK(ncsa_window_create(&window_options, &window));
    OK(ncsa_window_add_slot(window, USERS(1), 1, COEFFICIENTS(1), NULL, 1, &window_result));
    CHECK(window_result.packet_count == 1 && window_result.events == NULL);
    OK(ncsa_window_destroy(window));

    ncsa_traffic *traffic;
    const ncsa_traffic_options traffic_options = {
        .size = offsetof(ncsa_traffic_options, erasure), .phy = "xor", .degrees = "x", .users = 1, .slots = 1, .erasure = 9};
    OK(ncsa_traffic_create(&traffic_options, &traffic));
    OK(ncsa_traffic_destroy(traffic));
}

void test_retries(void)
{
    ncsa_stream *stream;
    OK(ncsa_stream_create(STREAM(.retries = 1), &stream));
    RETRY_A_SLOT(ncsa_stream, stream);

    ncsa_window *window;
    OK(ncsa_window_create(WINDOW(.packet_bytes = 1, .window = 100, .retries = 1), &window));
    RETRY_A_SLOT(ncsa_window, window);
    FAILS(ncsa_window_reset((ncsa_window *)stream), NCSA_ERROR_HANDLE, "not an ncsa_window");
    stopping_a_window(window);
    OK(ncsa_window_destroy(window));
    OK(ncsa_stream_destroy(stream));

    verifying_a_window();
    other_checks();
    earlier_sizes();
}
