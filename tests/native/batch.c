/* Slots in bulk, and packets into arrays. User u sends the byte 10 + u. */
#include "check.h"

/* Batched BP finds users 0 and 1, and elimination all five. The offsets do not start at 0, and the payloads have gaps. */
static const int32_t user_offsets[] = {3, 4, 8, 8, 11, 13}, equation_offsets[] = {7, 8, 10, 10, 11, 12};
static const int32_t users[] = {0, 0, 1, 2, 3, 2, 3, 4, 3, 4};
static const uint64_t ids[] = {0, 0, 1, 2, 3, 2, 3, 4, 3, 4};
static const uint8_t coefficients[] = {1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1};
static const uint32_t wide_coefficients[] = {1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1};
static uint8_t payloads[][3] = {{10}, {10 ^ 12 ^ 13}, {11 ^ 12 ^ 13}, {12 ^ 13 ^ 14}, {13 ^ 14}};

static ncsa_batch example(int with_ids)
{
    return (ncsa_batch){
        .size = sizeof(ncsa_batch), .slot_count = 5, .user_offsets = user_offsets, .equation_offsets = equation_offsets,
        .users = with_ids ? NULL : users, .ids = with_ids ? ids : NULL, .transmission_count = 10,
        .coefficients = with_ids ? NULL : coefficients, .wide_coefficients = with_ids ? wide_coefficients : NULL,
        .coefficient_count = 14, .payloads = payloads[0], .equation_count = 5, .payload_stride = 3,
    };
}

static void check_frame(ncsa_decoder *decoder, const ncsa_frame *frame, uint8_t first)
{
    uint8_t packets[10], recovered[5];
    memset(packets, 99, sizeof packets);
    ncsa_arrays arrays = {.size = sizeof arrays, .user_count = 4, .packets = packets, .packet_stride = 2, .recovered = recovered};
    ncsa_result result = {.size = sizeof result};
    FAILS(ncsa_decode_arrays(decoder, frame, &arrays, &result), NCSA_ERROR_ARGUMENT, "room for 4 users");
    arrays.user_count = 5;
    OK(ncsa_decode_arrays(decoder, frame, &arrays, &result));
    CHECK(result.packet_count == 2 && result.packets == NULL && memcmp(recovered, BYTES(1, 1, 0, 0, 0), 5) == 0);
    CHECK(memcmp(packets, BYTES(first, 99, 11 ^ 10 ^ first, 99, 0, 99, 0, 99, 0, 99), 10) == 0);
}

static void every_way_in(ncsa_decoder *decoder, ncsa_frame *frame)
{
    for (int way = 0; way < 8; way++) {
        const int with_ids = way & 1, in_place = way & 2, on_threads = way & 4;
        const ncsa_batch batch = example(with_ids);
        OK(ncsa_frame_reset(frame, FRAME(.packet_bytes = 1, .user_count = with_ids ? 0 : 5)));
        if (in_place)
            OK(ncsa_frame_use_payload_memory(frame, payloads[0], sizeof payloads, 3));
        OK(on_threads ? ncsa_decoder_add_slots(decoder, frame, &batch) : ncsa_frame_add_slots(frame, &batch));
        check_frame(decoder, frame, 10);

        payloads[0][0] = 77;
        check_frame(decoder, frame, in_place ? 77 : 10);
        payloads[0][0] = 10;
    }
}

#define REFUSES(change, status, text) \
    do { \
        ncsa_batch batch = example(0); \
        change; \
        FAILS(ncsa_frame_add_slots(frame, &batch), status, text); \
    } while (0)

static void bad_batches_change_nothing(ncsa_decoder *decoder, ncsa_frame *frame)
{
    const ncsa_batch good = example(0);
    OK(ncsa_frame_reset(frame, FRAME(.packet_bytes = 1, .user_count = 5)));
    OK(ncsa_frame_add_slots(frame, &(ncsa_batch){.size = sizeof good}));
    REFUSES(batch.users = INTS(0, 0, 1, 2, 3, 2, 3, 2, 3, 9), NCSA_ERROR_SLOT, "Slot 3: user 2 appears twice");
    REFUSES(batch.coefficients = BYTES(1, 1, 0, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 2), NCSA_ERROR_SLOT, "Slot 4");
    REFUSES(batch.transmission_count = 9, NCSA_ERROR_SLOT, "Slot 4: it needs 2 users");
    REFUSES(batch.coefficient_count = 13, NCSA_ERROR_SLOT, "Slot 4: it needs 2 coefficients");
    REFUSES(batch.equation_count = 4, NCSA_ERROR_SLOT, "Slot 4");
    REFUSES(batch.slot_count = 4, NCSA_ERROR_ARGUMENT, "2 more users");
    REFUSES(batch.slot_count = SIZE_MAX, NCSA_ERROR_ARGUMENT, "slot_count");
    REFUSES(batch.ids = ids, NCSA_ERROR_ARGUMENT, "one of users and ids");
    REFUSES(batch.coefficients = NULL, NCSA_ERROR_ARGUMENT, "one of coefficients");
    REFUSES(batch.user_offsets = NULL, NCSA_ERROR_ARGUMENT, "user_offsets is null");
    REFUSES(batch.payloads = NULL, NCSA_ERROR_ARGUMENT, "payloads is null");
    REFUSES(batch.payload_stride = SIZE_MAX, NCSA_ERROR_ARGUMENT, "stride");
    FAILS(ncsa_frame_add_slots(frame, NULL), NCSA_ERROR_ARGUMENT, "batch is null");

    ncsa_result result = {.size = sizeof result};
    OK(ncsa_decode(decoder, frame, &result));
    CHECK(result.packet_count == 0);
    OK(ncsa_frame_add_slots(frame, &good));
    FAILS(ncsa_frame_reset(frame, FRAME(.field = 1 << 16, .packet_bytes = 1)), NCSA_ERROR_ARGUMENT, "symbols");
    check_frame(decoder, frame, 10);
}

/* Only a few pages of them are touched. */
static void arrays_beyond_2_gib(ncsa_decoder *decoder, ncsa_frame *frame)
{
    const size_t stride = (size_t)5 << 27;
    uint8_t *rows = malloc(4 * stride + 2), *packets = rows + 1;
    CHECK(rows);
    for (int i = 0; i < 5; i++) {
        rows[i * stride] = payloads[i][0];
        packets[i * stride] = 99;
    }

    ncsa_batch batch = example(0);
    batch.payloads = rows;
    batch.payload_stride = stride;
    OK(ncsa_frame_reset(frame, FRAME(.packet_bytes = 1, .user_count = 5)));
    OK(ncsa_frame_add_slots(frame, &batch));
    const ncsa_arrays arrays = {.size = sizeof arrays, .user_count = 5, .packets = packets, .packet_stride = stride};
    OK(ncsa_decode_arrays(decoder, frame, &arrays, &(ncsa_result){.size = sizeof(ncsa_result)}));
    CHECK(packets[0] == 10 && packets[stride] == 11 && packets[4 * stride] == 0);
    free(rows);
}

static void streamed(void)
{
    ncsa_stream *stream;
    ncsa_stream_result result = {.size = sizeof result};
    const ncsa_batch batch = example(1);
    uint8_t rows[3];
    OK(ncsa_stream_create(&(ncsa_stream_options){.size = sizeof(ncsa_stream_options), .packet_bytes = 1}, &stream));
    OK(ncsa_stream_add_slots(stream, &batch, &result));
    CHECK(result.packet_count == 2 && result.slot_count == 5);
    OK(ncsa_stream_finish(stream, &result));
    CHECK(result.packet_count == 3);
    OK(ncsa_copy_packets(result.packets, 3, 1, rows));
    for (int i = 0; i < 3; i++)
        CHECK(rows[i] == 10 + result.packets[i].user);
    OK(ncsa_stream_destroy(stream));
}

void test_batches(void)
{
    ncsa_decoder *decoder;
    ncsa_frame *frame;
    OK(ncsa_decoder_create(OPTIONS(.threads = 2), &decoder));
    OK(ncsa_frame_create(FRAME(.field = 251, .packet_bytes = 40), &frame));
    every_way_in(decoder, frame);
    bad_batches_change_nothing(decoder, frame);
    arrays_beyond_2_gib(decoder, frame);
    OK(ncsa_frame_destroy(frame));
    OK(ncsa_decoder_destroy(decoder));
    streamed();
}

/* The same equations as rows in another order, and an empty row whose payload contradicts it. */
void test_matrices(void)
{
    ncsa_matrix matrix = {
        .size = sizeof matrix, .packet_bytes = 1, .row_count = 6, .column_count = 5, .entry_count = 12,
        .row_offsets = INTS(0, 3, 5, 5, 6, 9, 12), .columns = INTS(3, 2, 1, 3, 4, 0, 2, 3, 4, 0, 2, 3),
        .coefficients = BYTES(1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1), .slots = COEFFICIENTS(UINT32_MAX, 4, 5000, 0, 3, UINT32_MAX),
        .payloads = BYTES(11 ^ 12 ^ 13, 0, 13 ^ 14, 0, 1, 0, 10, 0, 12 ^ 13 ^ 14, 0, 10 ^ 12 ^ 13), .payload_stride = 2,
    };
    uint8_t packets[5];
    const ncsa_arrays arrays = {.size = sizeof arrays, .user_count = 5, .packets = packets};
    ncsa_result result = {.size = sizeof result};
    ncsa_decoder *decoder;
    OK(ncsa_decoder_create(OPTIONS(.verify = 1), &decoder));
    OK(ncsa_decode_matrix(decoder, &matrix, &arrays, &result));
    CHECK(memcmp(packets, BYTES(10, 11, 0, 0, 0), 5) == 0);
    CHECK(result.contradicting_slot_count == 1 && result.contradicting_slots[0] == 5000);
    const ncsa_events *events;
    OK(ncsa_decoder_events(decoder, &events));
    CHECK(events->packet_count == 2 && events->lost_count == 3 && events->contradicting_slots[0] == 5000);

    /* Of several, the one with a contradiction ends the call. */
    ncsa_matrix several[] = {matrix, matrix, matrix};
    const ncsa_arrays outputs[] = {arrays, arrays, arrays};
    ncsa_result results[] = {result, result, result};
    size_t done;
    several[0].packet_bytes = several[0].payload_stride = 0;
    OK(ncsa_decode_matrices(decoder, several, outputs, results, 3, &done));
    CHECK(done == 2 && results[0].contradicting_slot_count == 0 && results[1].contradicting_slots[0] == 5000);
    several[1].size = offsetof(ncsa_matrix, sums_repeats);
    FAILS(ncsa_decode_matrices(decoder, several, outputs, results, 3, &done), NCSA_ERROR_ARGUMENT, "matrices[1].size");
    CHECK(done == 1);
    OK(ncsa_decode_matrix(decoder, &several[1], &arrays, &result));

    matrix.slots = NULL;
    OK(ncsa_decode_matrix(decoder, &matrix, &arrays, &result));
    CHECK(result.packet_count == 1 && result.contradicting_slots[0] == 2);

    matrix.columns = INTS(3, 2, 1, 3, 3, 0, 2, 3, 4, 0, 2, 3);
    FAILS(ncsa_decode_matrix(decoder, &matrix, &arrays, &result), NCSA_ERROR_SLOT, "Row 1: column 3 appears twice");
    matrix.sums_repeats = 1;
    OK(ncsa_decode_matrix(decoder, &matrix, &arrays, &result));
    CHECK(result.contradicting_slot_count == 2 && result.contradicting_slots[0] == 1);
    matrix.sums_repeats = 0;
    matrix.count_from = 1;
    FAILS(ncsa_decode_matrix(decoder, &matrix, &arrays, &result), NCSA_ERROR_SLOT, "Row 2: column 4 appears twice");
    matrix.column_count = 4;
    FAILS(ncsa_decode_matrix(decoder, &matrix, &arrays, &result), NCSA_ERROR_SLOT, "Row 5: there is no column 5");
    matrix.entry_count = 11;
    FAILS(ncsa_decode_matrix(decoder, &matrix, &arrays, &result), NCSA_ERROR_ARGUMENT, "offsets");
    OK(ncsa_decoder_destroy(decoder));
}
