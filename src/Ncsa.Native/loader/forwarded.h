/* The functions that the loader passes on to a build. */
#ifndef NCSA_FORWARDED_H
#define NCSA_FORWARDED_H

/* X(return type, result if loading failed, name, parameters, arguments). The compiler holds each against the header. */
#define FORWARDED(X) \
    X(const char *, load_error, ncsa_last_error, (void), ()) \
    X(const char *, NULL, ncsa_best_kernel, (void), ()) \
    STATUS(X, ncsa_frame_create, (const ncsa_frame_options *options, ncsa_frame **frame), (options, frame)) \
    STATUS(X, ncsa_frame_destroy, (ncsa_frame *frame), (frame)) \
    STATUS(X, ncsa_frame_clear, (ncsa_frame *frame), (frame)) \
    STATUS(X, ncsa_frame_reset, (ncsa_frame *frame, const ncsa_frame_options *options), (frame, options)) \
    STATUS(X, ncsa_frame_add_slots, (ncsa_frame *frame, const ncsa_batch *batch), (frame, batch)) \
    STATUS(X, ncsa_frame_add_slot, (ncsa_frame *frame, SLOT, const uint8_t *payloads, size_t equations), \
           (frame, users, degree, coefficients, payloads, equations)) \
    STATUS(X, ncsa_frame_use_payload_memory, (ncsa_frame *frame, const uint8_t *memory, size_t bytes, size_t stride), \
           (frame, memory, bytes, stride)) \
    STATUS(X, ncsa_frame_add_slot_in_place, (ncsa_frame *frame, SLOT, size_t first_row, size_t equations), \
           (frame, users, degree, coefficients, first_row, equations)) \
    STATUS(X, ncsa_decoder_create, (const ncsa_decoder_options *options, ncsa_decoder **decoder), (options, decoder)) \
    STATUS(X, ncsa_decoder_destroy, (ncsa_decoder *decoder), (decoder)) \
    STATUS(X, ncsa_decoder_add_slots, (ncsa_decoder *decoder, ncsa_frame *frame, const ncsa_batch *batch), \
           (decoder, frame, batch)) \
    STATUS(X, ncsa_decode, (ncsa_decoder *decoder, const ncsa_frame *frame, ncsa_result *result), (decoder, frame, result)) \
    STATUS(X, ncsa_decode_into, \
           (ncsa_decoder *decoder, const ncsa_frame *frame, uint8_t *packets, size_t bytes, ncsa_result *result), \
           (decoder, frame, packets, bytes, result)) \
    STATUS(X, ncsa_decode_arrays, \
           (ncsa_decoder *decoder, const ncsa_frame *frame, const ncsa_arrays *arrays, ncsa_result *result), \
           (decoder, frame, arrays, result)) \
    STATUS(X, ncsa_decode_matrix, \
           (ncsa_decoder *decoder, const ncsa_matrix *matrix, const ncsa_arrays *arrays, ncsa_result *result), \
           (decoder, matrix, arrays, result)) \
    STATUS(X, ncsa_copy_packets, (const ncsa_packet *packets, size_t count, size_t packet_bytes, uint8_t *rows), \
           (packets, count, packet_bytes, rows)) \
    STATUS(X, ncsa_frame_users, (const ncsa_frame *frame, uint64_t *users, size_t room, size_t *count), \
           (frame, users, room, count)) \
    STATUS(X, ncsa_decode_matrices, \
           (ncsa_decoder *decoder, const ncsa_matrix *matrices, const ncsa_arrays *arrays, ncsa_result *results, size_t count, \
            size_t *done), \
           (decoder, matrices, arrays, results, count, done)) \
    STATUS(X, ncsa_decoder_events, (ncsa_decoder *decoder, const ncsa_events **events), (decoder, events)) \
    TOLD_RECEIVER(X, ncsa_stream) \
    TOLD_RECEIVER(X, ncsa_window) \
    STATUS(X, ncsa_window_continue, (ncsa_window *window, ncsa_window_result *result), (window, result)) \
    STATUS(X, ncsa_window_stop, (ncsa_window *window, ncsa_window_result *result), (window, result)) \
    RECEIVER(X, ncsa_anonymous) \
    WITH_EVENTS(X, ncsa_anonymous, add_slot, (const uint8_t *payloads, size_t count), payloads, count) \
    WITH_EVENTS(X, ncsa_anonymous, add_payloads, (int64_t slot, const uint8_t *payloads, size_t count), slot, payloads, count) \
    STATUS(X, ncsa_anonymous_copies, (ncsa_anonymous *anonymous, int64_t *slots, size_t room, size_t *count), \
           (anonymous, slots, room, count)) \
    STATUS(X, ncsa_seal, \
           (const uint8_t *body, size_t bytes, size_t copies, int64_t start, size_t positions, uint8_t *packet, int32_t *drawn), \
           (body, bytes, copies, start, positions, packet, drawn)) \
    STATUS(X, ncsa_draw_copies, (const char *degrees, double uniform, size_t *copies), (degrees, uniform, copies)) \
    STATUS(X, ncsa_traffic_create, (const ncsa_traffic_options *options, ncsa_traffic **traffic), (options, traffic)) \
    STATUS(X, ncsa_traffic_destroy, (ncsa_traffic *traffic), (traffic)) \
    STATUS(X, ncsa_traffic_generate, (ncsa_traffic *traffic, int64_t index, ncsa_traffic_result *result), \
           (traffic, index, result))

/* What a stream, a window and an anonymous receiver have in common, and then what the first two have besides. */
#define RECEIVER(X, kind) \
    STATUS(X, kind##_create, (const kind##_options *options, kind **handle), (options, handle)) \
    STATUS(X, kind##_destroy, (kind *handle), (handle)) \
    STATUS(X, kind##_reset, (kind *handle), (handle)) \
    STATUS(X, kind##_finish, (kind *handle, kind##_result *result), (handle, result)) \
    STATUS(X, kind##_known, (kind *handle, int64_t slot, const ncsa_packet **known, size_t *count), \
           (handle, slot, known, count)) \
    WITH_EVENTS(X, kind, add_slots, (const ncsa_batch *batch), batch) \
    WITH_EVENTS(X, kind, skip_slots, (int64_t count), count)
#define TOLD_RECEIVER(X, kind) \
    RECEIVER(X, kind) \
    WITH_EVENTS(X, kind, add_slot, (SLOT, const uint8_t *payloads, size_t equations), \
                users, degree, coefficients, payloads, equations) \
    WITH_EVENTS(X, kind, add_equations, \
                (int64_t slot, size_t degree, const uint32_t *coefficients, const uint8_t *payloads, size_t equations), \
                slot, degree, coefficients, payloads, equations)

#define WITH_EVENTS(X, kind, name, parameters, ...) \
    STATUS(X, kind##_##name, (kind *handle, UNWRAP parameters, kind##_result *result), (handle, __VA_ARGS__, result))
#define UNWRAP(...) __VA_ARGS__
#define STATUS(X, name, parameters, arguments) X(ncsa_status, NCSA_ERROR_LOAD, name, parameters, arguments)
#define SLOT const uint64_t *users, size_t degree, const uint32_t *coefficients

#endif
