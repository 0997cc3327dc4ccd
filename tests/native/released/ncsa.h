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

/* Why the calling thread's last failed call failed, in UTF-8. Never NULL. Valid until the thread's next failure. */
const char *ncsa_last_error(void);

/* The build chosen for this processor: "baseline", "x86-64-v3" or "x86-64-v4". NULL if it could not be loaded. */
const char *ncsa_build(void);

/* The fastest kernel that this processor runs, such as "avx2". NULL if the build could not be loaded. */
const char *ncsa_best_kernel(void);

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
    uint32_t verify;        /* nonzero: check the equations against the recovered packets */
    size_t max_iterations;  /* of belief propagation; 0 is no cap */
    size_t threads;         /* for one large frame, the caller's included; 0 is 1 */
    size_t max_inactivated; /* the budget of NCSA_INACTIVATION */
    size_t max_dense_bytes; /* the memory limit of NCSA_GAUSSIAN and NCSA_INACTIVATION */
    const char *kernel;     /* NULL is the fastest */
} ncsa_decoder_options;

/* A recovered packet. This struct is used in arrays, so it will never grow. */
typedef struct ncsa_packet {
    uint64_t user;
    const uint8_t *data; /* packet_bytes bytes */
} ncsa_packet;

enum {
    NCSA_FINISHED = 0,          /* the algorithm recovered all that it can, which need not be every user */
    NCSA_ITERATION_LIMIT = 1,   /* users were still unknown after max_iterations */
    NCSA_INACTIVATION_LIMIT = 2 /* the budget ran out; the result holds what belief propagation found */
};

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
} ncsa_result;

/* `options` may be NULL. One decoder serves frames of any field and shape. */
ncsa_status ncsa_decoder_create(const ncsa_decoder_options *options, ncsa_decoder **decoder);

ncsa_status ncsa_decoder_destroy(ncsa_decoder *decoder);

/* Decodes into the decoder's own buffer. On failure the result is empty. */
ncsa_status ncsa_decode(ncsa_decoder *decoder, const ncsa_frame *frame, ncsa_result *result);

/* Decodes into your buffer, of which less than 2 GiB is used. The packet of the frame's i-th user goes to
 * packets + i * packet_bytes, or zeros if it is not recovered. */
ncsa_status ncsa_decode_into(ncsa_decoder *decoder, const ncsa_frame *frame, uint8_t *packets, size_t bytes,
                             ncsa_result *result);

/* ---- Streaming: batched belief propagation, a slot at a time ---- */

typedef struct ncsa_stream ncsa_stream;

/* Judges a packet just recovered, for example by its CRC: nonzero delivers it. A rejected packet is not used for others,
 * and its user can still be recovered from other slots. It runs on the calling thread, and must return normally. */
typedef int (*ncsa_packet_check)(void *context, uint64_t user, const uint8_t *packet, size_t bytes);

typedef struct ncsa_stream_options {
    size_t size;
    uint64_t field; /* these three as in ncsa_frame_options */
    uint64_t polynomial;
    size_t packet_bytes;
    size_t max_users; /* capacities of a frame: bounds, not reservations; 0 is the library's limit */
    size_t max_slots;
    size_t max_inactivated; /* these three as in ncsa_decoder_options; the budgets are for ncsa_stream_finish */
    size_t max_dense_bytes;
    const char *kernel;
    ncsa_packet_check check; /* NULL trusts every equation */
    void *check_context;
} ncsa_stream_options;

/* Its pointers are valid until the next call on the stream. */
typedef struct ncsa_stream_result {
    size_t size;
    const ncsa_packet *packets; /* those that this call unlocked; each user comes once in a frame */
    size_t packet_count;
    size_t user_count; /* these four count the frame so far */
    size_t slot_count;
    size_t recovered_count;
    uint32_t rejected_count;
    uint32_t stop_reason; /* NCSA_INACTIVATION_LIMIT if ncsa_stream_finish ran out of its budget */
} ncsa_stream_result;

ncsa_status ncsa_stream_create(const ncsa_stream_options *options, ncsa_stream **stream);

ncsa_status ncsa_stream_destroy(ncsa_stream *stream);

/* Adds the next slot, given as for ncsa_frame_add_slot with any 64-bit ids. On failure the result is empty. */
ncsa_status ncsa_stream_add_slot(ncsa_stream *stream, const uint64_t *users, size_t user_count,
                                 const uint32_t *coefficients, const uint8_t *payloads, size_t equation_count,
                                 ncsa_stream_result *result);

/* Optionally ends the frame with inactivation, which gives the further packets that its equations determine together.
 * The stream then takes no slot until it is reset. */
ncsa_status ncsa_stream_finish(ncsa_stream *stream, ncsa_stream_result *result);

/* Forgets the frame and starts the next. The buffers are kept. */
ncsa_status ncsa_stream_reset(ncsa_stream *stream);

#ifdef __cplusplus
}
#endif

#endif
