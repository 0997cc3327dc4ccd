/* Ncsa: decoders for network-coded slotted ALOHA. Link with -lncsa. The manual is docs/c-api.md.
 *
 * Errors     A call that can fail returns an ncsa_status, and ncsa_last_error() then says why.
 * Handles    A null, destroyed or wrong-kind handle gives NCSA_ERROR_HANDLE. Destroying NULL does nothing.
 * Structs    Set `size` to the struct's sizeof and zero the rest. In options, zero always means the default.
 *            Later releases only add fields at the end, so programs need not be rebuilt.
 * Ownership  Arguments are copied unless a function says otherwise. You free nothing but handles.
 * Threads    Use a handle from one thread at a time. Several decoders may read the same frame at once.
 */
#ifndef NCSA_H
#define NCSA_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only if programs must be rebuilt. It is also the number in libncsa.so.1. */
#define NCSA_ABI_VERSION 1

typedef int32_t ncsa_status;
enum {
    NCSA_OK = 0,
    NCSA_ERROR_ARGUMENT = 1, /* a null pointer, a bad option, or a short or overlapping buffer */
    NCSA_ERROR_HANDLE = 2,   /* a null, destroyed or wrong-kind handle */
    NCSA_ERROR_SLOT = 3,     /* the slot is malformed; nothing has changed */
    NCSA_ERROR_LIMIT = 4,    /* the slot or frame is past a capacity or limit; nothing has changed */
    NCSA_ERROR_STATE = 5,    /* the call is out of order, or the handle is in use by another call */
    NCSA_ERROR_MEMORY = 6,   /* out of memory */
    NCSA_ERROR_LOAD = 7,     /* the build for this processor could not be loaded */
    NCSA_ERROR_INTERNAL = 8  /* a fault in the library */
};

/* The NCSA_ABI_VERSION of the library that is running. */
uint32_t ncsa_abi_version(void);

/* Its release, such as "0.2.0". */
const char *ncsa_version(void);

/* Why the calling thread's last failed call failed, in UTF-8. Never NULL. Valid until the thread's next failure. */
const char *ncsa_last_error(void);

/* The build chosen for this processor: "baseline", "x86-64-v3" or "x86-64-v4". NULL if it could not be loaded. */
const char *ncsa_build(void);

/* The fastest kernel that this processor runs, such as "avx2". NULL if the build could not be loaded. */
const char *ncsa_best_kernel(void);

/* ---- Events: what happened in a call, in one shape for every decoder ---- */

/* A recovered packet. This struct and the next are used in arrays, so they will never grow. */
typedef struct ncsa_packet {
    uint64_t user;
    const uint8_t *data; /* packet_bytes bytes */
} ncsa_packet;

/* A packet that was not delivered. */
typedef struct ncsa_lost_packet {
    uint64_t user;
    int64_t slot; /* the last that listed it, if a window closed it; else the newest */
} ncsa_lost_packet;

enum {
    NCSA_FINISHED = 0,          /* the algorithm recovered all that it can, which need not be every user */
    NCSA_ITERATION_LIMIT = 1,   /* users were still unknown after max_iterations */
    NCSA_INACTIVATION_LIMIT = 2 /* the budget ran out; the result holds what belief propagation found */
};

/* It belongs to the decoder, and is valid as long as the call's result. */
typedef struct ncsa_events {
    size_t size;
    const ncsa_packet *packets; /* recovered */
    const int64_t *slots;       /* in a window, the slot that unlocked each; else the newest */
    size_t packet_count;
    const ncsa_lost_packet *lost; /* can no longer be recovered */
    size_t lost_count;
    const ncsa_lost_packet *open; /* were in flight at ncsa_window_stop */
    size_t open_count;
    const ncsa_lost_packet *rejected; /* by the packet check; each may still come from other equations */
    size_t rejected_count;
    const int64_t *contradicting_slots; /* with `verify` */
    size_t contradicting_slot_count;
    /* With `retries`, in rising order: the slots that are still held, have an unknown user, and have a known one that they were
     * not yet reported with. Copy them before you retry the first. */
    const int64_t *retry_slots;
    size_t retry_slot_count;
    size_t stop_reason; /* NCSA_FINISHED and so on */
} ncsa_events;

/* ---- Packet checks: options take at most one of `check`, `builtin_check` and `ask` ----
 *
 * A check judges a packet just recovered. One that is rejected is not used for others, and its user can still be recovered
 * from other slots. Your function runs on the calling thread, and must return normally. */

/* Nonzero delivers the packet. */
typedef int (*ncsa_packet_check)(void *context, uint64_t user, const uint8_t *packet, size_t bytes);

enum {
    NCSA_CHECK_CRC32 = 1, /* the last four bytes are zlib's CRC-32 of the rest, little-endian */
    NCSA_CHECK_TAG = 2    /* the packet was made by ncsa_seal */
};

/* For a language whose callbacks can be cut short and then return garbage: a question that is not answered rejects. */
typedef struct ncsa_question {
    void *context;
    uint64_t user;
    const uint8_t *packet;
    size_t bytes;
    size_t passes; /* 0; set it to deliver the packet */
} ncsa_question;

typedef void (*ncsa_ask)(ncsa_question *question);

/* ---- Batches: many slots at once, which is the fast way in ---- */

/* Your own arrays, read during the call. A batch is validated as strictly as its slots would be one by one:
 * the error names the first bad slot, and none of the batch is taken. */
typedef struct ncsa_batch {
    size_t size;
    size_t slot_count;
    /* slot_count + 1 each. Slot s has user_offsets[s + 1] - user_offsets[s] users, and likewise equations. Only the
     * differences matter, so these may point into longer lists. The other arrays start with the batch's first slot. */
    const int32_t *user_offsets;
    const int32_t *equation_offsets;
    /* Who sent, slot after slot. Give one: indexes, for a frame with a user_count, or ids, which anything takes. */
    const int32_t *users;
    const uint64_t *ids;
    size_t transmission_count; /* its length */
    /* Each slot's equations one after another, each with a coefficient for every user of the slot.
     * Give one: bytes, which are faster, or words, which a field above GF(256) needs. */
    const uint8_t *coefficients;
    const uint32_t *wide_coefficients;
    size_t coefficient_count; /* its length */
    const uint8_t *payloads;  /* a row of packet_bytes for each equation; NULL if packet_bytes is 0 */
    size_t equation_count;    /* its rows */
    size_t payload_stride;    /* from the start of a row to the next; 0 is packet_bytes */
} ncsa_batch;

/* ---- Frames: what the physical layer reported for each slot ---- */

typedef struct ncsa_frame ncsa_frame;

typedef struct ncsa_frame_options {
    size_t size;
    uint64_t field;      /* the order q of the field; 0 is GF(2) */
    uint64_t polynomial; /* for GF(2^m), with its leading term; 0 is the field's usual one */
    size_t packet_bytes; /* 0 makes a frame without payloads, to learn only who is recovered */
    size_t user_count;   /* users are 0 to user_count - 1, which is fastest; 0 allows any 64-bit ids */
} ncsa_frame_options;

ncsa_status ncsa_frame_create(const ncsa_frame_options *options, ncsa_frame **frame);

ncsa_status ncsa_frame_destroy(ncsa_frame *frame);

/* Removes all slots and lets go of any payload memory. The buffers are kept for the next frame. */
ncsa_status ncsa_frame_clear(ncsa_frame *frame);

/* Clears the frame and reshapes it, as if it had been created with these options. The buffers are kept.
 * On failure the frame is unchanged. */
ncsa_status ncsa_frame_reset(ncsa_frame *frame, const ncsa_frame_options *options);

/* Adds the next slots. Their payloads are copied, unless the frame was given ncsa_frame_use_payload_memory:
 * then they must be rows of that memory, and stay there. */
ncsa_status ncsa_frame_add_slots(ncsa_frame *frame, const ncsa_batch *batch);

/* Adds the next slot. `coefficients` holds one equation after another, each with a coefficient for every user.
 * `payloads` holds equation_count * packet_bytes bytes. An empty array may be NULL. */
ncsa_status ncsa_frame_add_slot(ncsa_frame *frame, const uint64_t *users, size_t user_count,
                                const uint32_t *coefficients, const uint8_t *payloads, size_t equation_count);

/* Has an empty frame read its payloads in place: row r starts at memory + r * stride. The memory is never written.
 * It must stay valid, and the rows in use unchanged, until the frame is cleared or destroyed. */
ncsa_status ncsa_frame_use_payload_memory(ncsa_frame *frame, const uint8_t *memory, size_t bytes, size_t stride);

/* Adds the next slot, whose payloads are the rows of that memory from first_row on.
 * A slot with no users keeps none of its equations. */
ncsa_status ncsa_frame_add_slot_in_place(ncsa_frame *frame, const uint64_t *users, size_t user_count,
                                         const uint32_t *coefficients, size_t first_row, size_t equation_count);

/* Gives the number of the frame's users, and the ids of the first `room` of them, in the order of the rows of
 * ncsa_decode_arrays and ncsa_decode_into. `users` may be NULL if `room` is 0. */
ncsa_status ncsa_frame_users(const ncsa_frame *frame, uint64_t *users, size_t room, size_t *count);

/* ---- Decoding whole frames ---- */

typedef struct ncsa_decoder ncsa_decoder;

enum {
    NCSA_BATCHED = 0,      /* batched belief propagation */
    NCSA_PEELING = 1,      /* ordinary belief propagation */
    NCSA_INACTIVATION = 2, /* the users of Gaussian elimination, at nearly the cost of belief propagation */
    NCSA_GAUSSIAN = 3,     /* dense elimination, in cubic time */
    NCSA_REFERENCE = 4     /* the batched algorithm in slow scalar code */
};

typedef struct ncsa_decoder_options {
    size_t size;
    uint32_t kind;          /* NCSA_BATCHED and so on */
    uint32_t verify;        /* nonzero: hold the equations against the recovered packets */
    size_t max_iterations;  /* of belief propagation; 0 is no cap */
    size_t threads;         /* for one large frame, the caller's included; 0 is 1 */
    size_t max_inactivated; /* the budget of NCSA_INACTIVATION */
    size_t max_dense_bytes; /* the memory limit of NCSA_GAUSSIAN and NCSA_INACTIVATION */
    const char *kernel;     /* NULL is the fastest */
    /* The rest is not for NCSA_GAUSSIAN or NCSA_REFERENCE. */
    size_t repair; /* nonzero: find the equations that contradict the rest, and decode without them */
    ncsa_packet_check check;
    void *check_context;
    size_t builtin_check; /* NCSA_CHECK_CRC32 or NCSA_CHECK_TAG */
    ncsa_ask ask;
} ncsa_decoder_options;

/* This struct is used in arrays, so it will never grow. */
typedef struct ncsa_equation {
    uint32_t slot;
    uint32_t equation; /* its place in the slot, from 0; from ncsa_decode_matrix, its row */
} ncsa_equation;

/* Its pointers are valid until the decoder decodes again or is destroyed. */
typedef struct ncsa_result {
    size_t size;
    const ncsa_packet *packets; /* by user if the frame has a user_count, else in order of first appearance */
    size_t packet_count;
    size_t user_count;
    const uint32_t *contradicting_slots; /* counted from 0; only with `verify` */
    size_t contradicting_slot_count;
    uint64_t row_operations;
    size_t inactivated;
    uint32_t iterations;
    uint32_t stop_reason; /* NCSA_FINISHED and so on */
    size_t rejected_count; /* how often the packet check said no */
    /* The rest is set only with `repair`. */
    size_t repair_failed;          /* nonzero: the equations that were kept still disagree, so packets may be wrong */
    const ncsa_equation *suspects; /* the equations that were left out */
    size_t suspect_count;
    size_t withheld_count;    /* after a failure, the packets that are known not to be trustworthy, and so count as lost */
    const uint8_t *confirmed; /* for each of `packets`: 1 if spare equations vouch for it, else 0 */
    size_t confirmed_count;
    const uint32_t *suspect_slots; /* the slots of `suspects`, each once. One whose users were listed wrongly is named here */
    size_t suspect_slot_count;
} ncsa_result;

/* `options` may be NULL. One decoder serves frames of any field and shape. */
ncsa_status ncsa_decoder_create(const ncsa_decoder_options *options, ncsa_decoder **decoder);

ncsa_status ncsa_decoder_destroy(ncsa_decoder *decoder);

/* As ncsa_frame_add_slots, with a large batch shared among the decoder's threads. */
ncsa_status ncsa_decoder_add_slots(ncsa_decoder *decoder, ncsa_frame *frame, const ncsa_batch *batch);

/* Decodes into the decoder's own buffer. On failure the result is empty. */
ncsa_status ncsa_decode(ncsa_decoder *decoder, const ncsa_frame *frame, ncsa_result *result);

/* Decodes into your buffer, of which less than 2 GiB is used. The packet of the frame's i-th user goes to
 * packets + i * packet_bytes, or zeros if it is not recovered. */
ncsa_status ncsa_decode_into(ncsa_decoder *decoder, const ncsa_frame *frame, uint8_t *packets, size_t bytes,
                             ncsa_result *result);

/* Your arrays, of any size, with an entry for each user, as ncsa_frame_users lists them. Any of them may be NULL. */
typedef struct ncsa_arrays {
    size_t size;
    size_t user_count;    /* how many entries each has room for */
    uint8_t *packets;     /* rows of packet_bytes; zeros where the user is not recovered */
    size_t packet_stride; /* from the start of a row to the next; 0 is packet_bytes */
    uint8_t *recovered;   /* 1 or 0 */
    uint8_t *confirmed;   /* 1 if spare equations vouch for the packet; all 0 without `repair` */
} ncsa_arrays;

/* Decodes into your arrays, which is the fast way out. The result counts the packets but does not list them. */
ncsa_status ncsa_decode_arrays(ncsa_decoder *decoder, const ncsa_frame *frame, const ncsa_arrays *arrays, ncsa_result *result);

/* A frame as a sparse matrix of equations by users, in compressed rows (CSR). */
typedef struct ncsa_matrix {
    size_t size;
    uint64_t field; /* these three as in ncsa_frame_options */
    uint64_t polynomial;
    size_t packet_bytes;
    size_t row_count;
    size_t column_count;
    size_t entry_count;
    const int32_t *row_offsets;  /* row_count + 1, rising from 0 to entry_count */
    const int32_t *columns;      /* of each entry; in any order within a row */
    const uint8_t *coefficients; /* of each entry; give one, as in ncsa_batch */
    const uint32_t *wide_coefficients;
    const uint32_t *slots;   /* the slot of each row, in any order, though rising is faster; NULL gives row r slot r */
    const uint8_t *payloads; /* a row of packet_bytes for each row of the matrix */
    size_t payload_stride;   /* 0 is packet_bytes */
    size_t count_from;       /* what errors and results call the first row, column and byte: 0, or 1 as in MATLAB */
    size_t sums_repeats;     /* nonzero: entries with the same row and column are added in the field, and not refused */
} ncsa_matrix;

/* Groups the rows into slots and decodes them, as ncsa_decode_arrays does. The result names slots as `slots` does. */
ncsa_status ncsa_decode_matrix(ncsa_decoder *decoder, const ncsa_matrix *matrix, const ncsa_arrays *arrays, ncsa_result *result);

/* ncsa_decode_matrix on each item of three arrays, for languages whose calls are slow. `done` counts the frames decoded.
 * It stops at one that fails, and after one with a contradiction, a suspect, a rejected packet or a failed repair:
 * read that result, and call again for the rest. */
ncsa_status ncsa_decode_matrices(ncsa_decoder *decoder, const ncsa_matrix *matrices, const ncsa_arrays *arrays,
                                 ncsa_result *results, size_t count, size_t *done);

/* Lists the last result as events. Its frame must not have been cleared. */
ncsa_status ncsa_decoder_events(ncsa_decoder *decoder, const ncsa_events **events);

/* Copies the data of a list of packets, from any result, into `count` rows of packet_bytes. */
ncsa_status ncsa_copy_packets(const ncsa_packet *packets, size_t count, size_t packet_bytes, uint8_t *rows);

/* ---- Streaming: batched belief propagation, a slot at a time ---- */

typedef struct ncsa_stream ncsa_stream;

typedef struct ncsa_stream_options {
    size_t size;
    uint64_t field; /* these three as in ncsa_frame_options */
    uint64_t polynomial;
    size_t packet_bytes;
    size_t max_users; /* capacities of a frame: bounds, not reservations; 0 is the library's limit */
    size_t max_slots;
    size_t max_inactivated; /* these seven as in ncsa_decoder_options; the budgets are for ncsa_stream_finish */
    size_t max_dense_bytes;
    const char *kernel;
    ncsa_packet_check check;
    void *check_context;
    size_t builtin_check;
    ncsa_ask ask;
    size_t retries; /* nonzero: events have retry_slots */
} ncsa_stream_options;

/* Its pointers are valid until the next call on the stream, other than ncsa_stream_known. */
typedef struct ncsa_stream_result {
    size_t size;
    const ncsa_packet *packets; /* those that this call unlocked; each user comes once in a frame */
    size_t packet_count;
    size_t user_count; /* these four count the frame so far */
    size_t slot_count;
    size_t recovered_count;
    uint32_t rejected_count;
    uint32_t stop_reason; /* NCSA_INACTIVATION_LIMIT if ncsa_stream_finish ran out of its budget */
    const ncsa_events *events;
    int64_t next_slot;
} ncsa_stream_result;

ncsa_status ncsa_stream_create(const ncsa_stream_options *options, ncsa_stream **stream);

ncsa_status ncsa_stream_destroy(ncsa_stream *stream);

/* Adds the next slot, given as for ncsa_frame_add_slot with any 64-bit ids. On failure the result is empty. */
ncsa_status ncsa_stream_add_slot(ncsa_stream *stream, const uint64_t *users, size_t user_count,
                                 const uint32_t *coefficients, const uint8_t *payloads, size_t equation_count,
                                 ncsa_stream_result *result);

/* Adds the next slots, and gives the packets that they unlocked. The payloads are copied. */
ncsa_status ncsa_stream_add_slots(ncsa_stream *stream, const ncsa_batch *batch, ncsa_stream_result *result);

/* Retries an earlier slot: the equations join its batch, as if they had come with it. Their coefficients follow its users,
 * of whom there are user_count. */
ncsa_status ncsa_stream_add_equations(ncsa_stream *stream, int64_t slot, size_t user_count, const uint32_t *coefficients,
                                      const uint8_t *payloads, size_t equation_count, ncsa_stream_result *result);

/* A slot's users that are known, with the packets to subtract from its signal. They are valid until the next call. */
ncsa_status ncsa_stream_known(ncsa_stream *stream, int64_t slot, const ncsa_packet **packets, size_t *count);

/* Adds empty slots, in time that does not grow with their number. */
ncsa_status ncsa_stream_skip_slots(ncsa_stream *stream, int64_t count, ncsa_stream_result *result);

/* Optionally ends the frame with inactivation, which gives the further packets that its equations determine together.
 * The stream then takes no slot until it is reset. */
ncsa_status ncsa_stream_finish(ncsa_stream *stream, ncsa_stream_result *result);

/* Forgets the frame and starts the next. The buffers are kept. */
ncsa_status ncsa_stream_reset(ncsa_stream *stream);

/* ---- A sliding window: the same without frames, for ever, in memory that depends on the window alone ----
 *
 * When slot t arrives, slot t - window is retired. A packet closes when the last slot that lists its id is retired:
 * it is reported lost unless it was recovered, and from then on the id names a new packet. */

typedef struct ncsa_window ncsa_window;

typedef struct ncsa_window_options {
    size_t size;
    uint64_t field; /* these three as in ncsa_frame_options */
    uint64_t polynomial;
    size_t packet_bytes;
    size_t window;               /* in slots; it has no default */
    size_t max_transmissions;    /* the most packet copies held at once, with those being added; 0 is the library's limit */
    size_t max_packets_per_call; /* bounds the work of a call. A backlog delays packets, and never loses them */
    int64_t first_slot;          /* the number of the first slot */
    const char *kernel;          /* these six as in ncsa_stream_options */
    ncsa_packet_check check;
    void *check_context;
    size_t builtin_check;
    ncsa_ask ask;
    size_t retries;
    size_t verify; /* nonzero: hold the equations that are left over against the packets, and drop what is in doubt */
} ncsa_window_options;

/* Its pointers are valid until the next call on the window, other than ncsa_window_known. */
typedef struct ncsa_window_result {
    size_t size;
    const ncsa_packet *packets; /* those that this call recovered */
    const int64_t *slots;       /* the slot that unlocked each */
    size_t packet_count;
    const ncsa_lost_packet *lost; /* those that this call closed unrecovered */
    size_t lost_count;
    int64_t total_slots; /* these four count from the last reset */
    int64_t total_recovered;
    int64_t total_lost;
    int64_t total_rejected;
    size_t open_count;
    size_t waiting_count; /* open and unknown. It climbs when the stream is overloaded */
    size_t working_bytes;
    size_t has_backlog; /* nonzero: max_packets_per_call left work for a later call */
    const ncsa_events *events;
    int64_t next_slot;
    int64_t total_ignored_retries; /* those of slots that had been retired */
    int64_t total_contradictions;
} ncsa_window_result;

ncsa_status ncsa_window_create(const ncsa_window_options *options, ncsa_window **window);

ncsa_status ncsa_window_destroy(ncsa_window *window);

/* These five as for a stream. A slot that is refused changes nothing, not even the clock: skip it to go on. */
ncsa_status ncsa_window_add_slot(ncsa_window *window, const uint64_t *users, size_t user_count,
                                 const uint32_t *coefficients, const uint8_t *payloads, size_t equation_count,
                                 ncsa_window_result *result);

ncsa_status ncsa_window_add_slots(ncsa_window *window, const ncsa_batch *batch, ncsa_window_result *result);

ncsa_status ncsa_window_add_equations(ncsa_window *window, int64_t slot, size_t user_count, const uint32_t *coefficients,
                                      const uint8_t *payloads, size_t equation_count, ncsa_window_result *result);

ncsa_status ncsa_window_known(ncsa_window *window, int64_t slot, const ncsa_packet **packets, size_t *count);

ncsa_status ncsa_window_skip_slots(ncsa_window *window, int64_t count, ncsa_window_result *result);

/* Works on the backlog, without a new slot. */
ncsa_status ncsa_window_continue(ncsa_window *window, ncsa_window_result *result);

/* Ends the stream: works off any backlog, and closes every packet. */
ncsa_status ncsa_window_finish(ncsa_window *window, ncsa_window_result *result);

/* The same for traffic that is cut off: the packets in flight are in events->open, and do not count as lost. */
ncsa_status ncsa_window_stop(ncsa_window *window, ncsa_window_result *result);

/* Forgets everything, and starts again at first_slot. The buffers are kept. */
ncsa_status ncsa_window_reset(ncsa_window *window);

/* ---- Anonymous slots: payloads alone, over GF(2). A packet is a tag and a body, and its hash chooses its slots ---- */

enum {
    NCSA_TAG_BYTES = 8,
    NCSA_TAG_COPIES = 6, /* the byte of the tag that holds the number of copies */
    NCSA_MAX_COPIES = 255
};

/* The sender. `packet` gets NCSA_TAG_BYTES + body_bytes, and `drawn` gets `copies` different positions below `positions`.
 * In a frame, `start` is its number and a position is a slot. Without frames, `start` is the slot of arrival, `positions` the
 * span, and the packet goes in start + each position. Two senders must not have the same body. */
ncsa_status ncsa_seal(const uint8_t *body, size_t body_bytes, size_t copies, int64_t start, size_t positions, uint8_t *packet,
                      int32_t *drawn);

/* Draws the number of copies from a distribution such as "0.5x^2+0.5x^3", given your random number from 0 to below 1.
 * Each thread parses the text again only when it changes. */
ncsa_status ncsa_draw_copies(const char *degrees, double uniform, size_t *copies);

typedef struct ncsa_anonymous ncsa_anonymous;

typedef struct ncsa_anonymous_options {
    size_t size;
    size_t packet_bytes;  /* with the tag */
    size_t slot_count;    /* of a frame; give this or `span` */
    size_t span;          /* without frames; at most 65,536 */
    size_t window;        /* with a span, and at least as long; 0 is five spans */
    int64_t first_slot;   /* with a span */
    size_t retries;       /* nonzero: events have retry_slots */
    size_t max_dimension; /* a slot with more independent payloads and known packets is not searched in full; 0 is 16 */
    const char *kernel;
} ncsa_anonymous_options;

typedef struct ncsa_anonymous_result {
    size_t size;
    /* Valid until the next call that has a result. A packet's body follows its tag, and its `user` is its hash.
     * Nobody knows who was lost. */
    const ncsa_events *events;
    int64_t next_slot;
    int64_t total_recovered;
    int64_t total_unexplained; /* slots that closed with payloads that their known packets do not explain */
    int64_t total_oversized;   /* slots that passed max_dimension */
    int64_t total_ignored_retries;
    size_t working_bytes;
} ncsa_anonymous_result;

ncsa_status ncsa_anonymous_create(const ncsa_anonymous_options *options, ncsa_anonymous **anonymous);

ncsa_status ncsa_anonymous_destroy(ncsa_anonymous *anonymous);

/* Adds the next slot: `count` payloads of packet_bytes, each a packet or an XOR of packets. */
ncsa_status ncsa_anonymous_add_slot(ncsa_anonymous *anonymous, const uint8_t *payloads, size_t count,
                                    ncsa_anonymous_result *result);

/* Adds the next slots. The batch's users, coefficients and user_offsets are not read. */
ncsa_status ncsa_anonymous_add_slots(ncsa_anonymous *anonymous, const ncsa_batch *batch, ncsa_anonymous_result *result);

/* Retries an earlier slot. */
ncsa_status ncsa_anonymous_add_payloads(ncsa_anonymous *anonymous, int64_t slot, const uint8_t *payloads, size_t count,
                                        ncsa_anonymous_result *result);

/* These two as for a stream. */
ncsa_status ncsa_anonymous_known(ncsa_anonymous *anonymous, int64_t slot, const ncsa_packet **packets, size_t *count);

ncsa_status ncsa_anonymous_skip_slots(ncsa_anonymous *anonymous, int64_t count, ncsa_anonymous_result *result);

/* Lists the slots that the last result's packets were sent in: packet after packet, each one's in rising order. A packet has
 * data[NCSA_TAG_COPIES] of them, and `room` must be at least their sum, which `count` receives. */
ncsa_status ncsa_anonymous_copies(ncsa_anonymous *anonymous, int64_t *slots, size_t room, size_t *count);

/* Closes the slots that are held, which counts the unexplained ones. */
ncsa_status ncsa_anonymous_finish(ncsa_anonymous *anonymous, ncsa_anonymous_result *result);

/* Forgets everything, and starts the next frame. The buffers are kept. */
ncsa_status ncsa_anonymous_reset(ncsa_anonymous *anonymous);

/* ---- Random traffic, for experiments: the frames and runs that `ncsa generate` writes ---- */

typedef struct ncsa_traffic ncsa_traffic;

typedef struct ncsa_traffic_options {
    size_t size;
    uint64_t field; /* 0 is the physical layer's usual one */
    uint64_t polynomial;
    size_t packet_bytes;
    const char *phy;     /* such as "pnc:10", or the path of a layer file */
    const char *degrees; /* such as "0.5x^2+0.5x^3" */
    size_t users;        /* give two of these three */
    size_t slots;
    double load;
    size_t span;             /* nonzero: no frames. Users arrive at `load` for `slots`, and send within this many slots */
    uint32_t poisson;        /* nonzero: `users` is the mean of a Poisson number */
    uint32_t first_copy_now; /* nonzero, with a span: a copy goes into the slot of arrival */
    uint64_t seed;           /* taken as it is; the tool's default is 1 */
    double erasure;          /* the chance that a slot yields nothing */
    /* With capture or cf, a frame's slots hold the equations of their retries too. Nonzero leaves those out, as a span needs. */
    size_t no_retry;
} ncsa_traffic_options;

/* Its pointers are valid until the next call on the traffic. */
typedef struct ncsa_traffic_result {
    size_t size;
    uint64_t field; /* these three as in ncsa_frame_options */
    uint64_t polynomial;
    size_t packet_bytes;
    const ncsa_batch *batch; /* all slots. Users count from 0, as `users` in a frame and as `ids` with a span */
    size_t user_count;
    const uint8_t *packets; /* as sent: user_count rows of packet_bytes */
    const char *notices;    /* what was doubtful in `phy` or `degrees`, a line each; usually "" */
} ncsa_traffic_result;

ncsa_status ncsa_traffic_create(const ncsa_traffic_options *options, ncsa_traffic **traffic);

ncsa_status ncsa_traffic_destroy(ncsa_traffic *traffic);

/* Generates a frame or run of the seed's sequence, counted from 0. */
ncsa_status ncsa_traffic_generate(ncsa_traffic *traffic, int64_t index, ncsa_traffic_result *result);

#ifdef __cplusplus
}
#endif

#endif
