/* A receiver that decodes slot by slot, and keeps wrong equations from spreading with a CRC.
 * docs/c-api.md shows how to build it, with pkg-config or CMake.
 */
#include <ncsa.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 20, USERS = 750, SLOTS = 1000, COPIES = 3, DATA_BYTES = 55, PACKET_BYTES = DATA_BYTES + 4 };

static uint32_t crc32(const uint8_t *data, size_t length)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        crc ^= data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

/* ---- A stand-in for the radio: each slot gives the XOR of its packets, and 1% of those sums are wrong. ---- */

struct slot {
    size_t user_count;
    uint64_t users[USERS];
    uint32_t coefficients[USERS];
    uint8_t payload[PACKET_BYTES];
};

static uint8_t sent[USERS][PACKET_BYTES];
static bool sends[SLOTS][USERS];

static void start_frame(void)
{
    memset(sends, 0, sizeof sends);
    for (int user = 0; user < USERS; user++) {
        for (int i = 0; i < DATA_BYTES; i++)
            sent[user][i] = (uint8_t)rand();
        uint32_t crc = crc32(sent[user], DATA_BYTES);
        memcpy(sent[user] + DATA_BYTES, &crc, sizeof crc);
        for (int copies = 0; copies < COPIES;) {
            bool *chosen = &sends[rand() % SLOTS][user];
            copies += !*chosen;
            *chosen = true;
        }
    }
}

static void receive_slot(int index, struct slot *slot)
{
    memset(slot, 0, sizeof *slot);
    for (int user = 0; user < USERS; user++) {
        if (!sends[index][user])
            continue;
        slot->users[slot->user_count] = user;
        slot->coefficients[slot->user_count++] = 1;
        for (int i = 0; i < PACKET_BYTES; i++)
            slot->payload[i] ^= sent[user][i];
    }
    if (rand() % 100 == 0)
        slot->payload[rand() % PACKET_BYTES] ^= 0x10;
}

/* ---- The receiver ---- */

static int delivered, wrong, rejected;

static void require(ncsa_status status)
{
    if (status != NCSA_OK) {
        fprintf(stderr, "ncsa: %s\n", ncsa_last_error());
        exit(EXIT_FAILURE);
    }
}

static void deliver(const ncsa_stream_result *result)
{
    for (size_t i = 0; i < result->packet_count; i++) {
        delivered++;
        wrong += memcmp(result->packets[i].data, sent[result->packets[i].user], PACKET_BYTES) != 0;
    }
}

int main(void)
{
    ncsa_stream_options options = {
        .size = sizeof options,
        .field = 2,
        .packet_bytes = PACKET_BYTES,
        .max_users = USERS,
        .max_slots = SLOTS,
        .builtin_check = NCSA_CHECK_CRC32,
    };
    ncsa_stream_result result = {.size = sizeof result};
    ncsa_stream *stream;
    require(ncsa_stream_create(&options, &stream));

    for (int frame = 0; frame < FRAMES; frame++) {
        start_frame();
        for (int index = 0; index < SLOTS; index++) {
            struct slot slot;
            receive_slot(index, &slot);
            require(ncsa_stream_add_slot(stream, slot.users, slot.user_count, slot.coefficients, slot.payload, 1, &result));
            deliver(&result);
        }

        require(ncsa_stream_finish(stream, &result));
        deliver(&result);
        rejected += result.rejected_count;
        require(ncsa_stream_reset(stream));
    }

    require(ncsa_stream_destroy(stream));
    printf("%s: %d of %d packets, %d wrong; the CRC rejected %d\n",
           ncsa_best_kernel(), delivered, FRAMES * USERS, wrong, rejected);
    return wrong == 0 && rejected > 0 && delivered > 0.9 * FRAMES * USERS ? EXIT_SUCCESS : EXIT_FAILURE;
}
