/* Usage: track HZ SMOOTH SHORTEST_BOUT WAIT, with float32 samples on standard input.
 * Prints each window with its count so far, each bout, and the overruns. */

#include <stdio.h>
#include <stdlib.h>

#include "model_tracker.h"

static model_tracker tracker;
static model_counter counter;

static void print(int kind, const model_span *span, long count)
{
    printf("%d %.9f %.9f %d %.7f %ld\n", kind, span->start, span->end, (int)span->label,
            (double)span->confidence, count);
}

static void on_window(const model_span *window, void *context)
{
    print(0, window, model_count((model_tracker *)context));
}

static void on_bout(const model_span *bout, long count, void *context)
{
    (void)context;
    print(1, bout, count);
}

int main(int count, char **arguments)
{
    if (count != 5) {
        return 2;
    }
    const model_options options = {
        atof(arguments[1]), atoi(arguments[2]), atof(arguments[3]), &counter, on_window, on_bout, &tracker,
    };
    /* From the heap, where the address sanitiser sees any step beyond its end. */
    const size_t bytes = sizeof(float) * MODEL_MEMORY(options.sensor_hz, atof(arguments[4]), true);
    float *const memory = malloc(bytes), sample[MODEL_CHANNELS];
    const bool started = model_start(&tracker, &options, memory, bytes);
    while (fread(sample, sizeof sample, 1, stdin)) {
        model_track(&tracker, sample);
    }
    model_gap(&tracker, 0);
    printf("2 0 0 0 0 %ld\n", started ? tracker.overruns : -1);
    free(memory);
    return 0;
}
