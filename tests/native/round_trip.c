/* Encodes packets with arithmetic of its own, in each kind of field, and has the library recover them. */
#include <pthread.h>

#include "check.h"

enum { USER_COUNT = 24, PACKET_BYTES = 188 };

struct field {
    uint64_t order, polynomial;
    size_t symbol_bytes;
};

static const struct field fields[] = {
    {2, 0, 1}, {251, 0, 1}, {256, 0x11B, 1}, {1 << 16, 0x1100B, 2}, {UINT64_C(1) << 32, UINT64_C(0x100400007), 4},
};

/* In slot s, users s and s + 1 collide; the last user is alone. So every packet depends on all those after it. */
struct chain {
    struct field field;
    uint8_t packets[USER_COUNT + 1][PACKET_BYTES];
    uint8_t payloads[USER_COUNT][PACKET_BYTES];
    uint64_t users[USER_COUNT + 1];
    uint32_t coefficients[USER_COUNT][2];
};

static uint32_t random_below(uint64_t *state, uint64_t bound)
{
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((*state >> 32) % bound);
}

static uint32_t multiply_add(struct field field, uint32_t sum, uint32_t factor, uint64_t symbol)
{
    if (field.order == 251)
        return (sum + factor * symbol) % 251;
    for (; factor; factor >>= 1) {
        sum ^= factor & 1 ? symbol : 0;
        symbol <<= 1;
        symbol ^= symbol & field.order ? field.polynomial : 0;
    }
    return sum;
}

static void encode(struct chain *chain, struct field field, uint64_t first_user)
{
    uint64_t state = field.order;
    *chain = (struct chain){.field = field};
    for (int s = USER_COUNT - 1; s >= 0; s--) {
        chain->users[s] = first_user + s;
        for (size_t i = 0; i < PACKET_BYTES; i++)
            chain->packets[s][i] = random_below(&state, field.order == 251 ? 251 : 256);
        for (int k = 0; k < 2; k++) {
            chain->coefficients[s][k] = 1 + random_below(&state, field.order - 1);
            for (size_t i = 0; i < PACKET_BYTES; i += field.symbol_bytes) {
                uint32_t symbol = 0, sum = 0;
                memcpy(&symbol, &chain->packets[s + k][i], field.symbol_bytes);
                memcpy(&sum, &chain->payloads[s][i], field.symbol_bytes);
                sum = multiply_add(field, sum, chain->coefficients[s][k], symbol);
                memcpy(&chain->payloads[s][i], &sum, field.symbol_bytes);
            }
        }
    }
}

static size_t degree(int slot) { return slot == USER_COUNT - 1 ? 1 : 2; }

static void check_packets(const struct chain *chain, const ncsa_result *result)
{
    CHECK(result->packet_count == USER_COUNT && result->user_count == USER_COUNT);
    for (int i = 0; i < USER_COUNT; i++) {
        CHECK(result->packets[i].user == chain->users[i]);
        CHECK(memcmp(result->packets[i].data, chain->packets[i], PACKET_BYTES) == 0);
    }
}

static ncsa_frame *create_frame(struct field field, size_t user_count)
{
    ncsa_frame *frame;
    ncsa_frame_options options = {sizeof options, field.order, field.polynomial, PACKET_BYTES, user_count};
    OK(ncsa_frame_create(&options, &frame));
    return frame;
}

static void copied_with_large_ids(ncsa_decoder *decoder, struct field field)
{
    struct chain chain;
    encode(&chain, field, UINT64_MAX - USER_COUNT);
    ncsa_frame *frame = create_frame(field, 0);
    for (int s = 0; s < USER_COUNT; s++)
        OK(ncsa_frame_add_slot(frame, &chain.users[s], degree(s), chain.coefficients[s], chain.payloads[s], 1));

    ncsa_result result = {.size = sizeof result};
    OK(ncsa_decode(decoder, frame, &result));
    OK(ncsa_frame_destroy(frame));
    check_packets(&chain, &result);
}

static void in_place_into_our_buffer(ncsa_decoder *decoder, struct field field)
{
    struct chain chain;
    encode(&chain, field, 0);
    ncsa_frame *frame = create_frame(field, USER_COUNT);
    OK(ncsa_frame_use_payload_memory(frame, chain.payloads[0], sizeof chain.payloads, PACKET_BYTES));
    for (int s = 0; s < USER_COUNT; s++)
        OK(ncsa_frame_add_slot_in_place(frame, &chain.users[s], degree(s), chain.coefficients[s], s, 1));

    uint8_t packets[USER_COUNT][PACKET_BYTES];
    ncsa_result result = {.size = sizeof result};
    FAILS(ncsa_decode_into(decoder, frame, packets[0], sizeof packets - 1, &result), NCSA_ERROR_ARGUMENT, "buffer");
    FAILS(ncsa_decode_into(decoder, frame, chain.payloads[0], sizeof packets, &result), NCSA_ERROR_ARGUMENT, "overlaps");
    OK(ncsa_decode_into(decoder, frame, packets[0], sizeof packets, &result));
    check_packets(&chain, &result);
    CHECK(result.packets[5].data == packets[5]);
    OK(ncsa_frame_destroy(frame));
}

void test_round_trips(void)
{
    for (uint32_t kind = NCSA_BATCHED; kind <= NCSA_REFERENCE; kind++) {
        ncsa_decoder *decoder;
        OK(ncsa_decoder_create(&(ncsa_decoder_options){.size = sizeof(ncsa_decoder_options), .kind = kind}, &decoder));
        for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
            copied_with_large_ids(decoder, fields[i]);
            in_place_into_our_buffer(decoder, fields[i]);
        }
        OK(ncsa_decoder_destroy(decoder));
    }
}

static void *run_thread(void *unused)
{
    CHECK(strcmp(ncsa_last_error(), "") == 0);
    test_round_trips();
    return unused;
}

void test_threads(void)
{
    FAILS(ncsa_frame_clear(NULL), NCSA_ERROR_HANDLE, "null");
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        CHECK(pthread_create(&threads[i], NULL, run_thread, NULL) == 0);
    for (int i = 0; i < 4; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    CHECK(strstr(ncsa_last_error(), "null"));
}
