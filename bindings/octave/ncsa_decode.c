/* The MEX function ncsa_decode, for Octave and MATLAB. Its help is in ncsa_decode.m.
 * Memory comes from mxMalloc, which the host frees when the function returns or raises an error. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <ncsa.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "mex.h"

#define REFUSE(...) mexErrMsgIdAndTxt("ncsa:input", __VA_ARGS__)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

static const size_t max_users = (size_t)1 << 27;

/* ---- Values, of whatever numeric class ---- */

static void require_numbers(const mxArray *array, const char *name)
{
    if (!(mxIsNumeric(array) || mxIsLogical(array)) || mxIsComplex(array) || mxGetNumberOfDimensions(array) != 2)
        REFUSE("%s must be a real numeric or logical matrix.", name);
}

/* A view, since asking the host for each element is slow. */
struct values {
    mxClassID type;
    const void *data;
};

static struct values values_of(const mxArray *array) { return (struct values){mxGetClassID(array), mxGetData(array)}; }

/* No value that fits is above 2^53, so a double tells exactly whether it does. */
static inline double value_at(struct values values, size_t i)
{
    switch (values.type) {
    case mxDOUBLE_CLASS: return ((const double *)values.data)[i];
    case mxSINGLE_CLASS: return ((const float *)values.data)[i];
    case mxLOGICAL_CLASS: return ((const mxLogical *)values.data)[i];
    case mxINT8_CLASS: return ((const int8_t *)values.data)[i];
    case mxUINT8_CLASS: return ((const uint8_t *)values.data)[i];
    case mxINT16_CLASS: return ((const int16_t *)values.data)[i];
    case mxUINT16_CLASS: return ((const uint16_t *)values.data)[i];
    case mxINT32_CLASS: return ((const int32_t *)values.data)[i];
    case mxUINT32_CLASS: return ((const uint32_t *)values.data)[i];
    case mxINT64_CLASS: return (double)((const int64_t *)values.data)[i];
    case mxUINT64_CLASS: return (double)((const uint64_t *)values.data)[i];
    default: return NAN;
    }
}

static inline bool fits(double value, double low, double high)
{
    return value >= low && value <= high && value == (double)(int64_t)value;
}

static const mxArray *dense_numbers(const mxArray *array, const char *name)
{
    require_numbers(array, name);
    mxArray *dense = (mxArray *)array;
    if (mxIsSparse(array))
        mexCallMATLAB(1, &dense, 1, (mxArray **)&array, "full");
    return dense;
}

static void *allocate(size_t count, size_t bytes) { return mxCalloc(count + 1, bytes); }

/* ---- Arguments ---- */

static size_t whole_number(const mxArray *array, const char *name, double low, double high)
{
    array = dense_numbers(array, name);
    if (mxGetNumberOfElements(array) != 1 || !fits(value_at(values_of(array), 0), low, high))
        REFUSE("%s must be one whole number from %.0f to %.0f.", name, low, high);
    return (size_t)value_at(values_of(array), 0);
}

/* The index of a name, in any letter case. */
static size_t choose(const mxArray *array, const char *what, const char *const *names, size_t count)
{
    char given[32] = "", list[256] = "";
    mxArray *text = (mxArray *)array;
    if (mxIsClass(array, "string"))
        mexCallMATLAB(1, &text, 1, (mxArray **)&array, "char");
    if (mxIsChar(text))
        mxGetString(text, given, sizeof given);
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(given, names[i]) == 0)
            return i;
        strcat(strcat(list, i ? ", " : ""), names[i]);
    }
    REFUSE("%s '%s' is not one of %s.", what, given, list);
    return 0;
}

static void read_slots(const mxArray *array, ncsa_matrix *matrix)
{
    array = dense_numbers(array, "slots");
    if (mxIsEmpty(array))
        return;
    if (mxGetNumberOfElements(array) != matrix->row_count || (mxGetM(array) != 1 && mxGetN(array) != 1))
        REFUSE("slots must be a vector with an entry for each of the %zu equations.", matrix->row_count);

    const struct values values = values_of(array);
    uint32_t *slots = allocate(matrix->row_count, sizeof *slots);
    for (size_t row = 0; row < matrix->row_count; row++) {
        const double value = value_at(values, row);
        if (!fits(value, 1, UINT32_MAX))
            REFUSE("slots(%zu) is %.17g, which is not a whole number from 1 to %u.", row + 1, value, UINT32_MAX);
        slots[row] = (uint32_t)value;
    }
    matrix->slots = slots;
}

static void read_options(int count, const mxArray *given[], ncsa_matrix *matrix, ncsa_decoder_options *options)
{
    enum { SLOTS, FIELD, POLYNOMIAL, DECODER, VERIFY, REPAIR, CHECK, THREADS, MAX_INACTIVATED, MAX_DENSE_BYTES };
    static const char *const names[] = {
        "slots", "field", "polynomial", "decoder", "verify", "repair", "check", "threads", "maxInactivated", "maxDenseBytes"};
    static const char *const checks[] = {"none", "crc32", "tag"};
    static const char *const decoders[] = {"batched", "peeling", "inactivation", "gaussian", "reference"};

    int next = 0;
    if (count > 0 && (mxIsNumeric(given[0]) || mxIsLogical(given[0])))
        read_slots(given[next++], matrix);
    for (; next < count; next += 2) {
        const size_t option = choose(given[next], "The option", names, LENGTH(names));
        if (next + 1 == count)
            REFUSE("The option '%s' has no value.", names[option]);
        const mxArray *value = given[next + 1];
        switch (option) {
        case SLOTS: read_slots(value, matrix); break;
        case FIELD: matrix->field = whole_number(value, "field", 2, 0x1p32); break;
        case POLYNOMIAL: matrix->polynomial = whole_number(value, "polynomial", 0, 0x1p33); break;
        case DECODER: options->kind = (uint32_t)choose(value, "The decoder", decoders, LENGTH(decoders)); break;
        case VERIFY: options->verify = (uint32_t)whole_number(value, "verify", 0, 1); break;
        case REPAIR: options->repair = whole_number(value, "repair", 0, 1); break;
        case CHECK: options->builtin_check = choose(value, "The check", checks, LENGTH(checks)); break;
        case THREADS: options->threads = whole_number(value, "threads", 1, INT32_MAX); break;
        case MAX_INACTIVATED: options->max_inactivated = whole_number(value, names[option], 1, 0x1p53); break;
        case MAX_DENSE_BYTES: options->max_dense_bytes = whole_number(value, names[option], 1, 0x1p53); break;
        }
    }
}

/* The host stores columns, and the library takes rows. A dense matrix is read as one whose columns are all full. */
static void read_matrix(const mxArray *array, ncsa_matrix *matrix)
{
    const size_t rows = matrix->row_count, columns = matrix->column_count;
    const mwIndex *starts = mxIsSparse(array) ? mxGetJc(array) : NULL, *row_of = starts ? mxGetIr(array) : NULL;
    const struct values values = values_of(array);
#define FOR_EACH_NONZERO(statement) \
    for (size_t column = 0; column < columns; column++) { \
        const size_t first = starts ? (size_t)starts[column] : column * rows; \
        for (size_t i = first; i < (starts ? (size_t)starts[column + 1] : first + rows); i++) { \
            const size_t row = starts ? (size_t)row_of[i] : i - first; \
            const double value = value_at(values, i); \
            if (value != 0) \
                statement \
        } \
    }

    /* Counted two places on, summed, and then advanced as they are filled, the offsets end up where they belong. */
    int32_t *offsets = allocate(rows + 2, sizeof *offsets);
    FOR_EACH_NONZERO({
        if (!fits(value, 1, (double)matrix->field - 1))
            REFUSE("matrix(%zu, %zu) is %.17g, which is not in GF(%zu).", row + 1, column + 1, value, (size_t)matrix->field);
        if (++matrix->entry_count > INT32_MAX)
            REFUSE("matrix has more than %d nonzero entries.", INT32_MAX);
        offsets[row + 2]++;
    })
    for (size_t row = 0; row < rows; row++)
        offsets[row + 2] += offsets[row + 1];

    int32_t *indexes = allocate(matrix->entry_count, sizeof *indexes);
    uint32_t *coefficients = allocate(matrix->entry_count, sizeof *coefficients);
    FOR_EACH_NONZERO({
        indexes[offsets[row + 1]] = (int32_t)column;
        coefficients[offsets[row + 1]++] = (uint32_t)value;
    })
    matrix->row_offsets = offsets;
    matrix->columns = indexes;
    matrix->wide_coefficients = coefficients;
}

/* Rows are transposed this many at a time, so that both sides stay in the cache. */
enum { BLOCK_ROWS = 256 };

/* Symbols are little-endian, as is every processor that the library runs on. */
static inline void copy_value(void *target, size_t to, const void *source, size_t from, size_t bytes)
{
    if (bytes == 1)
        ((uint8_t *)target)[to] = ((const uint8_t *)source)[from];
    else
        memcpy((uint8_t *)target + to * bytes, (const uint8_t *)source + from * bytes, bytes);
}

/* The bytes of each value of the payloads. It never goes by the values, or a frame of small symbols would be read as bytes. */
static size_t value_bytes(mxClassID type, size_t width, uint64_t field)
{
    const bool is_wide = type == mxUINT16_CLASS || type == mxUINT32_CLASS || type == mxUINT64_CLASS;
    return field <= 256 || !(is_wide || (width == 1 && type != mxUINT8_CLASS)) ? 1 : field <= 65536 ? 2 : 4;
}

/* Returns value_bytes. */
static size_t read_payloads(const mxArray *array, ncsa_matrix *matrix)
{
    array = dense_numbers(array, "payloads");
    const bool is_row_vector = mxGetM(array) == 1 && mxGetN(array) == matrix->row_count;
    const size_t rows = is_row_vector ? mxGetN(array) : mxGetM(array), width = is_row_vector ? 1 : mxGetN(array);
    if (rows != matrix->row_count && (rows > 0 || width > 0))
        REFUSE("payloads has %zu rows for %zu equations.", rows, matrix->row_count);

    const struct values values = values_of(array);
    const size_t bytes = value_bytes(values.type, width, matrix->field);
    const double largest = bytes == 1 ? UINT8_MAX : (double)matrix->field - 1;
    const char *what = bytes > 1 ? "in the field" : matrix->field <= 256 ? "a byte" : "a byte: symbols go in uint16 or uint32";
    uint8_t *payloads = allocate(rows * width, bytes);
    for (size_t first = 0; first < rows; first += BLOCK_ROWS) {
        for (size_t column = 0; column < width; column++) {
            for (size_t row = first; row < rows && row < first + BLOCK_ROWS; row++) {
                const double value = value_at(values, column * rows + row);
                if (!fits(value, 0, largest))
                    REFUSE("payloads(%zu, %zu) is %.17g, which is not %s.", row + 1, column + 1, value, what);
                copy_value(payloads, row * width + column, &(uint32_t){(uint32_t)value}, 0, bytes);
            }
        }
    }
    matrix->packet_bytes = width * bytes;
    matrix->payloads = payloads;
    return bytes;
}

/* ---- Results ---- */

static mxArray *packet_matrix(const uint8_t *packets, size_t rows, size_t width, size_t bytes)
{
    const mxClassID type = bytes == 1 ? mxUINT8_CLASS : bytes == 2 ? mxUINT16_CLASS : mxUINT32_CLASS;
    mxArray *array = mxCreateNumericMatrix((mwSize)rows, (mwSize)width, type, mxREAL);
    void *target = mxGetData(array);
    for (size_t first = 0; first < rows; first += BLOCK_ROWS) {
        for (size_t column = 0; column < width; column++) {
            for (size_t row = first; row < rows && row < first + BLOCK_ROWS; row++)
                copy_value(target, column * rows + row, packets, row * width + column, bytes);
        }
    }
    return array;
}

static mxArray *column_of(const uint32_t *numbers, size_t count)
{
    mxArray *column = mxCreateDoubleMatrix((mwSize)count, 1, mxREAL);
    for (size_t i = 0; i < count; i++)
        mxGetPr(column)[i] = numbers[i];
    return column;
}

static void add_field(mxArray *info, const char *name, mxArray *value)
{
    mxSetFieldByNumber(info, 0, mxAddField(info, name), value);
}

static mxArray *describe(const ncsa_result *result, const ncsa_decoder_options *options, mxArray *confirmed)
{
    static const char *const reasons[] = {"finished", "iteration limit", "inactivation limit"};
    mxArray *info = mxCreateStructMatrix(1, 1, 0, NULL);
    add_field(info, "iterations", mxCreateDoubleScalar(result->iterations));
    add_field(info, "inactivated", mxCreateDoubleScalar((double)result->inactivated));
    add_field(info, "stopReason", mxCreateString(result->stop_reason < LENGTH(reasons) ? reasons[result->stop_reason] : "other"));
    if (options->verify)
        add_field(info, "contradictingSlots", column_of(result->contradicting_slots, result->contradicting_slot_count));
    if (options->builtin_check)
        add_field(info, "rejected", mxCreateDoubleScalar((double)result->rejected_count));
    if (options->repair) {
        mxArray *rows = mxCreateDoubleMatrix((mwSize)result->suspect_count, 1, mxREAL), *sorted;
        for (size_t i = 0; i < result->suspect_count; i++)
            mxGetPr(rows)[i] = result->suspects[i].equation;
        mexCallMATLAB(1, &sorted, 1, &rows, "sort");
        add_field(info, "suspects", sorted);
        add_field(info, "suspectSlots", column_of(result->suspect_slots, result->suspect_slot_count));
        add_field(info, "confirmed", confirmed);
        add_field(info, "repairFailed", mxCreateLogicalScalar(result->repair_failed != 0));
    }
    return info;
}

/* ---- The decoder, which is kept warm from call to call until the function is cleared ---- */

static ncsa_decoder *decoder;
static ncsa_decoder_options decoder_options;
static pid_t decoder_process; /* A forked child cannot use its parent's. */

static void require(ncsa_status status)
{
    const bool input = status == NCSA_ERROR_ARGUMENT || status == NCSA_ERROR_SLOT || status == NCSA_ERROR_LIMIT;
    if (status != NCSA_OK)
        mexErrMsgIdAndTxt(input ? "ncsa:input" : "ncsa:failure", "%s", ncsa_last_error());
}

static void drop_decoder(void)
{
    ncsa_decoder_destroy(decoder);
    decoder = NULL;
}

static void use_decoder(const ncsa_decoder_options *options)
{
    if (decoder && decoder_process == getpid() && memcmp(options, &decoder_options, sizeof *options) == 0)
        return;
    drop_decoder();
    mexAtExit(drop_decoder);
    require(ncsa_decoder_create(options, &decoder));
    decoder_options = *options;
    decoder_process = getpid();
}

void mexFunction(int output_count, mxArray *outputs[], int input_count, const mxArray *inputs[])
{
    if (input_count < 1 || output_count > 3)
        REFUSE("Usage: [recovered, packets, info] = ncsa_decode(matrix, payloads, slots, name, value, ...)");
    require_numbers(inputs[0], "matrix");
    const size_t equations = mxGetM(inputs[0]), users = mxGetN(inputs[0]);
    if (users > max_users || equations > INT32_MAX)
        REFUSE("matrix is %zu by %zu, above the limit of %d equations or %zu users.", equations, users, INT32_MAX, max_users);

    ncsa_matrix matrix = {.size = sizeof matrix, .field = 2, .row_count = equations, .column_count = users, .count_from = 1};
    ncsa_decoder_options options = {.size = sizeof options};
    if (input_count > 2)
        read_options(input_count - 2, inputs + 2, &matrix, &options);
    const size_t bytes = input_count > 1 ? read_payloads(inputs[1], &matrix) : 1;
    read_matrix(inputs[0], &matrix);

    mxArray *recovered = mxCreateLogicalMatrix((mwSize)users, 1), *confirmed = mxCreateLogicalMatrix((mwSize)users, 1);
    const ncsa_arrays arrays = {
        .size = sizeof arrays,
        .user_count = users,
        .packets = allocate(users * matrix.packet_bytes, 1),
        .recovered = (uint8_t *)mxGetLogicals(recovered),
        .confirmed = (uint8_t *)mxGetLogicals(confirmed),
    };
    ncsa_result result = {.size = sizeof result};
    use_decoder(&options);
    require(ncsa_decode_matrix(decoder, &matrix, &arrays, &result));

    outputs[0] = recovered;
    if (output_count > 1)
        outputs[1] = packet_matrix(arrays.packets, users, matrix.packet_bytes / bytes, bytes);
    if (output_count > 2)
        outputs[2] = describe(&result, &options, confirmed);
    if (result.repair_failed)
        mexWarnMsgIdAndTxt("ncsa:repair", "Repair failed: %zu packets were withheld, and others may be wrong.",
                           result.withheld_count);
}
