#ifndef {{ NAME }}_TFLM_H
#define {{ NAME }}_TFLM_H

/* What an interpreter of TensorFlow Lite Micro needs. {{ name }}.cc sets one up.
 *
 * input(0)   float32 [1, {{ window }}, {{ channels | length }}], a raw window as {{ name }}.h describes it
 * output(0)  float32 [1, {{ labels | length }}], the probability of each label
{% if rejects %}
 * output(1)  float32 [1, 1]; above {{ unknown_above }}, the activity is unknown
{% endif %}
 */

/* TensorFlow Lite Micro's own builds define this, and it changes the layout of a tensor: code that
 * differs from the library in it links, and then crashes. Define it for all files that include
 * TFLM's headers. The official Arduino library is built without it. If another of yours is too,
 * define {{ NAME }}_NO_STATIC_MEMORY. */
#if !defined(TF_LITE_STATIC_MEMORY) && !defined(ARDUINO) && !defined({{ NAME }}_NO_STATIC_MEMORY)
#define TF_LITE_STATIC_MEMORY
#endif

#include "tensorflow/lite/micro/micro_mutable_op_resolver.h"

/* The least in which the reference kernels ran on a 64-bit computer. 32-bit pointers need less,
 * and optimised kernels may need more: on your board, ask the interpreter's arena_used_bytes(). */
#ifndef {{ NAME }}_ARENA_BYTES
#define {{ NAME }}_ARENA_BYTES {{ arena_bytes }}
#endif

extern const unsigned char {{ name }}_tflite[{{ size }}];

using {{ name }}_resolver = tflite::MicroMutableOpResolver<{{ methods | length }}>;

/* Exactly the operators that the model uses. */
inline TfLiteStatus {{ name }}_add_operators({{ name }}_resolver &resolver)
{
{% for method in methods %}
    TF_LITE_ENSURE_STATUS(resolver.Add{{ method }}());
{% endfor %}
    return kTfLiteOk;
}

#endif
