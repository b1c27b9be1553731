#include "{{ name }}.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "{{ name }}_tflm.h" /* first, for TF_LITE_STATIC_MEMORY */

#include "tensorflow/lite/micro/micro_interpreter.h"
#include "tensorflow/lite/schema/schema_generated.h"

alignas(16) static uint8_t arena[{{ NAME }}_ARENA_BYTES];

/* Null on failure, whose reason TensorFlow Lite Micro logs. */
static tflite::MicroInterpreter *prepare()
{
    static {{ name }}_resolver resolver;
    if ({{ name }}_add_operators(resolver) != kTfLiteOk) {
        return nullptr;
    }
    const tflite::Model *model = tflite::GetModel({{ name }}_tflite);
    static tflite::MicroInterpreter interpreter(model, resolver, arena, sizeof arena);
    if (interpreter.AllocateTensors() != kTfLiteOk) {
        return nullptr;
    }
    /* This reads wrongly if the library differs from this file in TF_LITE_STATIC_MEMORY. */
    const size_t bytes = sizeof(float) * {{ NAME }}_WINDOW * {{ NAME }}_CHANNELS;
    return interpreter.input(0)->bytes == bytes ? &interpreter : nullptr;
}

static bool run(const float *window, float *probabilities{{ ", float *unknown" if rejects }})
{
    static tflite::MicroInterpreter *const interpreter = prepare();
    if (interpreter == nullptr) {
        return false;
    }
    memcpy(interpreter->input(0)->data.f, window, interpreter->input(0)->bytes);
    if (interpreter->Invoke() != kTfLiteOk) {
        return false;
    }
    memcpy(probabilities, interpreter->output(0)->data.f, interpreter->output(0)->bytes);
{% if rejects %}
    *unknown = interpreter->output(1)->data.f[0];
{% endif %}
    return true;
}

{% include "interface.c" %}
