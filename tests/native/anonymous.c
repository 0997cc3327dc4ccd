/* The sender, and the receiver that is not told who sent. A body is its sender's number. */
#include "check.h"

enum { SENDERS = 200, SLOTS = 400, PACKET_BYTES = NCSA_TAG_BYTES + 1 };

#define ANONYMOUS(...) \
    (&(ncsa_anonymous_options){.size = sizeof(ncsa_anonymous_options), .packet_bytes = PACKET_BYTES, __VA_ARGS__})

static uint8_t sums[SLOTS][PACKET_BYTES], sends[SENDERS][SLOTS];

static void send_all(void)
{
    uint8_t packet[PACKET_BYTES];
    int32_t drawn[NCSA_MAX_COPIES];
    size_t copies;
    OK(ncsa_seal(BYTES(0x7E), 1, 1, 0, 1, packet, drawn));
    CHECK(memcmp(packet, BYTES(0xCE, 0x48, 0x12, 0xE3, 0, 0, 1, 0xBE, 0x7E), PACKET_BYTES) == 0);
    FAILS(ncsa_seal(BYTES(1), 1, 3, 0, 2, packet, drawn), NCSA_ERROR_ARGUMENT, "more copies");
    FAILS(ncsa_seal(BYTES(1), 1, 1, 0, 2, NULL, drawn), NCSA_ERROR_ARGUMENT, "packet is null");
    FAILS(ncsa_draw_copies("x^3", 1, &copies), NCSA_ERROR_ARGUMENT, "from 0");

    for (int sender = 0; sender < SENDERS; sender++) {
        OK(ncsa_draw_copies("0.5x^3+0.5x^4", (sender + 0.5) / SENDERS, &copies));
        CHECK(copies == (sender < SENDERS / 2 ? 3 : 4));
        OK(ncsa_seal(BYTES((uint8_t)sender), 1, copies, 0, SLOTS, packet, drawn));
        for (size_t copy = 0; copy < copies; copy++) {
            sends[sender][drawn[copy]] = 1;
            for (int i = 0; i < PACKET_BYTES; i++)
                sums[drawn[copy]][i] ^= packet[i];
        }
    }
}

static void hold_copies_against_senders(ncsa_anonymous *anonymous, const ncsa_events *events)
{
    static int64_t slots[4 * SENDERS];
    size_t count, next = 0;
    OK(ncsa_anonymous_copies(anonymous, slots, 4 * SENDERS, &count));
    for (size_t i = 0; i < events->packet_count; i++) {
        for (int copy = 0; copy < events->packets[i].data[NCSA_TAG_COPIES]; copy++)
            CHECK(sends[events->packets[i].data[NCSA_TAG_BYTES]][slots[next++]]);
    }
    CHECK(next == count && (count == 0 || ncsa_anonymous_copies(anonymous, slots, count - 1, &count) == NCSA_ERROR_ARGUMENT));
}

void test_anonymous(void)
{
    send_all();
    ncsa_anonymous *anonymous;
    ncsa_anonymous_result result = {.size = sizeof result};
    FAILS(ncsa_anonymous_create(ANONYMOUS(.span = 10, .window = 9), &anonymous), NCSA_ERROR_ARGUMENT, "shorter");
    OK(ncsa_anonymous_create(ANONYMOUS(.slot_count = SLOTS, .retries = 1), &anonymous));

    /* Every slot comes empty, and then gets its payload as a retry. */
    OK(ncsa_anonymous_add_slot(anonymous, NULL, 0, &result));
    FAILS(ncsa_anonymous_add_payloads(anonymous, 1, sums[1], 1, &result), NCSA_ERROR_SLOT, "Slot 1");
    OK(ncsa_anonymous_skip_slots(anonymous, SLOTS - 1, &result));
    size_t reports = 0;
    for (int slot = 0; slot < SLOTS; slot++) {
        OK(ncsa_anonymous_add_payloads(anonymous, slot, sums[slot], 1, &result));
        hold_copies_against_senders(anonymous, result.events);
        for (size_t i = 0; i < result.events->retry_slot_count; i++, reports++) {
            const ncsa_packet *known;
            size_t count;
            OK(ncsa_anonymous_known(anonymous, result.events->retry_slots[i], &known, &count));
            CHECK(count > 0 && sends[known[count - 1].data[NCSA_TAG_BYTES]][result.events->retry_slots[i]]);
        }
    }
    CHECK(result.total_recovered == SENDERS && reports > 0);

    int32_t offsets[SLOTS + 1];
    for (int slot = 0; slot <= SLOTS; slot++)
        offsets[slot] = slot;
    const ncsa_batch batch = {
        .size = sizeof batch, .slot_count = SLOTS, .equation_offsets = offsets, .payloads = sums[0], .equation_count = SLOTS};
    sums[0][0] ^= 1;
    OK(ncsa_anonymous_reset(anonymous));
    OK(ncsa_anonymous_add_slots(anonymous, &batch, &result));
    CHECK(result.events->packet_count == SENDERS);
    hold_copies_against_senders(anonymous, result.events);
    OK(ncsa_anonymous_finish(anonymous, &result));
    CHECK(result.total_unexplained == 1);
    OK(ncsa_anonymous_destroy(anonymous));
}
