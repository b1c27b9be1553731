/* The arithmetic that every model shares. Whatever a model does not call costs it nothing. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__GNUC__) && __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 4")
#define WRITTEN_OUT _Pragma("GCC unroll 12")
#else
#define UNROLLED
#define WRITTEN_OUT
#endif

/* A Cortex-M4, M7, M33 or M55 multiplies two pairs of 16 bits at once. The answers are the same. */
#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && defined(__ARMEL__) && __ARM_ARCH >= 7 \
        && !defined({{ NAME }}_PORTABLE)
#define PACKED_PRODUCTS
#endif

/* Not fmaxf and fminf, which are library calls on most microcontrollers. */
static inline float larger(float a, float b) { return a > b ? a : b; }
static inline float smaller(float a, float b) { return a < b ? a : b; }

static inline float square(float x) { return x * x; }
static inline float inverse_root(float x) { return 1.0f / sqrtf(x); }
static inline float sign(float x) { return (float)((x > 0.0f) - (x < 0.0f)); }
static inline float logistic(float x) { return 1.0f / (1.0f + expf(-x)); }
static inline float elu(float x) { return x > 0.0f ? x : expm1f(x); }
static inline float leaky(float x, float slope) { return x > 0.0f ? x : slope * x; }
static inline float choose(float truth, float yes, float no) { return truth != 0.0f ? yes : no; }

static inline int index_of_largest(const float *values, int count)
{
    int best = 0;
    for (int i = 1; i < count; i++) {
        if (values[i] > values[best]) {
            best = i;
        }
    }
    return best;
}

static inline void accumulate(float *values, int count)
{
    for (int i = 1; i < count; i++) {
        values[i] += values[i - 1];
    }
}

/* Shell's sort, which needs no stack. */
static inline void sort_descending(float *values, int count)
{
    for (int gap = count / 3 + 1;; gap = gap / 3 + 1) {
        for (int i = gap; i < count; i++) {
            const float value = values[i];
            int place = i;
            for (; place >= gap && values[place - gap] < value; place -= gap) {
                values[place] = values[place - gap];
            }
            values[place] = value;
        }
        if (gap == 1) {
            return;
        }
    }
}

static inline void softmax(float *values, int count)
{
    const float largest = values[index_of_largest(values, count)];
    float total = 0.0f;
    for (int i = 0; i < count; i++) {
        values[i] = expf(values[i] - largest);
        total += values[i];
    }
    for (int i = 0; i < count; i++) {
        values[i] /= total;
    }
}

/* An int8 stands for scale * (stored - zero). Both ways to one count from -128 upwards, where
 * adding a half and cutting off the fraction rounds to the nearest, with no library call. */

static inline int8_t clamped_int8(int32_t steps, int low, int high)
{
#ifdef PACKED_PRODUCTS
    __asm__("usat %0, #8, %0" : "+r"(steps));
    if (low == INT8_MIN && high == INT8_MAX) {
        return (int8_t)(steps - 128);
    }
#endif
    steps = steps < low + 128 ? low + 128 : steps;
    steps = steps > high + 128 ? high + 128 : steps;
    return (int8_t)(steps - 128);
}

static inline int8_t quantise(float x, float steps_per_unit, int zero)
{
    const float steps = x * steps_per_unit + ((float)zero + 128.5f);
    int32_t whole;
#if defined(PACKED_PRODUCTS) && defined(__ARM_FP) && !defined(__SOFTFP__)
    __asm__("vcvt.s32.f32 %0, %1" : "=t"(whole) : "t"(steps)); /* unlike a cast, it saturates */
#else
    whole = fabsf(steps) < 1e9f ? (int32_t)steps : steps > 0.0f ? 255 : 0;
#endif
    return clamped_int8(whole, INT8_MIN, INT8_MAX);
}

/* From a layer's sum of products. Its activation is the range from `low` to `high`. */
static inline int8_t requantise(int32_t sum, float scale, int zero, int low, int high)
{
    return clamped_int8((int32_t)((float)sum * scale + ((float)zero + 128.5f)), low, high);
}

static inline int8_t larger_int8(int8_t a, int8_t b) { return a > b ? a : b; }

static inline int8_t rounded_quotient(int32_t sum, int32_t count)
{
    return (int8_t)((sum > 0 ? sum + count / 2 : sum - count / 2) / count);
}

/* Dense layers, which also serve as convolutions, one patch at a time.
 *
 * They work on eight outputs at once, whose sums just fit a Cortex-M's registers, so that each
 * input is loaded once for eight products. The weights lie in the order of their use:
 * [group of eight outputs][input][output in the group], the last group filled up with zeros. */

enum { LANES = 8 };

{% for kind, element, sum in [("float", "float", "float"), ("int8", "int8_t", "int32_t")] %}
typedef struct {
    int inputs, outputs;
    const {{ element }} *weights;
{% if kind == "float" %}
    const float *bias;
    float low, high;
{% else %}
    const int32_t *bias; /* less what the input's zero point adds to each sum */
    const float *scale;
    int zero, low, high;
{% endif %}
} {{ kind }}_layer;

static inline void dense_{{ kind }}(const {{ kind }}_layer *layer, const {{ element }} *input, {{ element }} *output)
{
    const {{ element }} *w = layer->weights;
    for (int first = 0; first < layer->outputs; first += LANES) {
        {{ sum }} s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0;
        UNROLLED for (const {{ element }} *x = input, *stop = x + layer->inputs; x != stop; x++) {
{% for lane in range(8) %}
            s{{ lane }} += *x * w[{{ lane }}];
{% endfor %}
            w += LANES;
        }
        const {{ sum }} sums[LANES] = {s0, s1, s2, s3, s4, s5, s6, s7};
        const int end = first + LANES < layer->outputs ? first + LANES : layer->outputs;
        for (int i = first; i < end; i++) {
            const {{ sum }} sum = sums[i - first] + layer->bias[i];
{% if kind == "float" %}
            output[i] = smaller(layer->high, larger(layer->low, sum));
{% else %}
            output[i] = requantise(sum, layer->scale[i], layer->zero, layer->low, layer->high);
{% endif %}
        }
    }
}
{% if not loop.last %}

{% endif %}
{% endfor %}
{% if program.widest_patch %}

/* int8 convolutions work on four patches at once, so that each weight is loaded once for four
 * products. Their weights lie as [output][input], each row filled up with zeros to whole words. */

enum { PATCHES = 4 };

#ifdef PACKED_PRODUCTS

/* A word's first and third bytes as one pair of 16 bits, and its second and fourth as another. */
static inline void widen(int32_t *pairs, uint32_t word)
{
    __asm__("sxtb16 %0, %1" : "=r"(pairs[0]) : "r"(word));
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(pairs[1]) : "r"(word));
}

/* The patches, widened once for all outputs: [four inputs][patch][even or odd]. */
static int32_t widened[{{ (program.widest_patch + 3) // 4 }}][PATCHES][2];

static inline void prepare_patches(const int8_t *input, int inputs, int stride)
{
    for (int patch = 0; patch < PATCHES; patch++, input += stride) {
        uint32_t word = 0; /* first the last word, which is written again if it is whole */
        for (int i = 0; i < inputs % 4; i++) {
            word |= (uint32_t)(uint8_t)input[inputs / 4 * 4 + i] << 8 * i;
        }
        widen(widened[(inputs - 1) / 4][patch], word);
        for (int i = 0; i < inputs / 4; i++) {
            memcpy(&word, input + 4 * i, 4);
            widen(widened[i][patch], word);
        }
    }
}

static inline void add_packed_products(int32_t *sums, const int8_t *w, int inputs)
{
    const int32_t *x = widened[0][0];
    const int8_t *const stop = w + inputs;
    int32_t even, odd, a, b;
    __asm__("1: ldr %[odd], [%[w]], #4\n"
            "sxtb16 %[even], %[odd]\n"
            "sxtb16 %[odd], %[odd], ror #8\n"
{% for patch in range(4) %}
            "ldrd %[a], %[b], [%[x]], #8\n"
            "smlad %[s{{ patch }}], %[a], %[even], %[s{{ patch }}]\n"
            "smlad %[s{{ patch }}], %[b], %[odd], %[s{{ patch }}]\n"
{% endfor %}
            "cmp %[w], %[stop]\n"
            "blo 1b"
            : [s0] "+&r"(sums[0]), [s1] "+&r"(sums[1]), [s2] "+&r"(sums[2]), [s3] "+&r"(sums[3]),
              [w] "+&r"(w), [x] "+&r"(x),
              [even] "=&r"(even), [odd] "=&r"(odd), [a] "=&r"(a), [b] "=&r"(b)
            : [stop] "r"(stop)
            : "cc", "memory");
}

#else

static inline void add_products(int32_t *sums, const int8_t *w, const int8_t *input,
        int inputs, int stride)
{
    int32_t s0 = sums[0], s1 = sums[1], s2 = sums[2], s3 = sums[3];
    UNROLLED for (int i = 0; i < inputs; i++) {
{% for patch in range(4) %}
        s{{ patch }} += w[i] * input[{{ patch }} * stride + i];
{% endfor %}
    }
    sums[0] = s0, sums[1] = s1, sums[2] = s2, sums[3] = s3;
}

#endif

/* At least four patches, each `stride` after the one before. The last four may overlap others. */
static inline void convolve_int8(const int8_layer *shared, const int8_t *input,
        int patches, int stride, int8_t *output)
{
    const int8_layer layer = *shared; /* a copy, which writing an output cannot change */
    for (int done = 0; done < patches; done += PATCHES) {
        const int first = done + PATCHES < patches ? done : patches - PATCHES;
#ifdef PACKED_PRODUCTS
        prepare_patches(input + first * stride, layer.inputs, stride);
#endif
        for (int i = 0; i < layer.outputs; i++) {
            int32_t sums[PATCHES] = {layer.bias[i], layer.bias[i], layer.bias[i], layer.bias[i]};
            const float scale = layer.scale[i];
            int8_t *const own = output + first * layer.outputs + i;
            const int8_t *const weights = layer.weights + i * ((layer.inputs + 3) & ~3);
#ifdef PACKED_PRODUCTS
            add_packed_products(sums, weights, layer.inputs);
#else
            add_products(sums, weights, input + first * stride, layer.inputs, stride);
#endif
{% for patch in range(4) %}
            own[{{ patch }} * layer.outputs] = requantise(sums[{{ patch }}], scale, layer.zero, INT8_MIN, INT8_MAX);
{% endfor %}
        }
    }
    if (layer.low != INT8_MIN || layer.high != INT8_MAX) {
        for (int i = 0; i < patches * layer.outputs; i++) {
            output[i] = clamped_int8(output[i] + 128, layer.low, layer.high);
        }
    }
}
{% endif %}
