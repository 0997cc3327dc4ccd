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
    STATUS(X, ncsa_stream_create, (const ncsa_stream_options *options, ncsa_stream **stream), (options, stream)) \
    STATUS(X, ncsa_stream_destroy, (ncsa_stream *stream), (stream)) \
    STATUS(X, ncsa_stream_add_slot, \
           (ncsa_stream *stream, SLOT, const uint8_t *payloads, size_t equations, ncsa_stream_result *result), \
           (stream, users, degree, coefficients, payloads, equations, result)) \
    STATUS(X, ncsa_stream_add_slots, (ncsa_stream *stream, const ncsa_batch *batch, ncsa_stream_result *result), \
           (stream, batch, result)) \
    STATUS(X, ncsa_stream_finish, (ncsa_stream *stream, ncsa_stream_result *result), (stream, result)) \
    STATUS(X, ncsa_stream_reset, (ncsa_stream *stream), (stream)) \
    STATUS(X, ncsa_window_create, (const ncsa_window_options *options, ncsa_window **window), (options, window)) \
    STATUS(X, ncsa_window_destroy, (ncsa_window *window), (window)) \
    STATUS(X, ncsa_window_add_slot, \
           (ncsa_window *window, SLOT, const uint8_t *payloads, size_t equations, ncsa_window_result *result), \
           (window, users, degree, coefficients, payloads, equations, result)) \
    STATUS(X, ncsa_window_add_slots, (ncsa_window *window, const ncsa_batch *batch, ncsa_window_result *result), \
           (window, batch, result)) \
    STATUS(X, ncsa_window_continue, (ncsa_window *window, ncsa_window_result *result), (window, result)) \
    STATUS(X, ncsa_window_finish, (ncsa_window *window, ncsa_window_result *result), (window, result)) \
    STATUS(X, ncsa_window_reset, (ncsa_window *window), (window)) \
    STATUS(X, ncsa_traffic_create, (const ncsa_traffic_options *options, ncsa_traffic **traffic), (options, traffic)) \
    STATUS(X, ncsa_traffic_destroy, (ncsa_traffic *traffic), (traffic)) \
    STATUS(X, ncsa_traffic_generate, (ncsa_traffic *traffic, int64_t index, ncsa_traffic_result *result), \
           (traffic, index, result))
#define STATUS(X, name, parameters, arguments) X(ncsa_status, NCSA_ERROR_LOAD, name, parameters, arguments)
#define SLOT const uint64_t *users, size_t degree, const uint32_t *coefficients

#endif
