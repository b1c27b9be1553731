{# Part of tracker.c. It mirrors harflow.counting.repetitions. #}
{% set r = repetitions %}
/* Repetitions -------------------------------------------------------------------------------------
 *
 * The autocorrelation gives the period. A piece of that length is slid along the set, and each
 * place that resembles it is a repetition, or at the set's ends a part of one. Several pieces vote.
 * Lengths are in samples at {{ r.RATE }} Hz, of three values each. */

enum { SHORTEST_PERIOD = {{ r.SHORTEST_PERIOD }}, LONGEST_PERIOD = {{ r.LONGEST_PERIOD }}, TEMPLATES = {{ r.TEMPLATES }}, PIECE = {{ r.PIECE }} };

#define STILL {{ r.STILL | number }} /* a size of movement that is only a sensor's noise */

static float dot(const float *one, const float *other, int samples)
{
    float total = 0.0f;
    for (int i = 0; i < 3 * samples; i += 3) {
        total += one[i] * other[i] + one[i + 1] * other[i + 1] + one[i + 2] * other[i + 2];
    }
    return total;
}

static float moving_average(const float *values, int spacing, int length, int at, int reach)
{
    const int first = at < reach ? 0 : at - reach;
    const int stop = at + reach < length ? at + reach + 1 : length;
    float total = 0.0f;
    for (int i = first; i < stop; i++) {
        total += values[spacing * i];
    }
    return total / (float)(stop - first);
}

/* Smoothed, less its trend, and with a ceiling on its size. False if there is none. */
static bool find_movement(Counter *c, int length)
{
    const int smoothing = {{ r.SMOOTHING }}, trend = {{ r.TREND }};
    float *const movement = c->of.repetitions.movement;
    float *const scratch = c->of.repetitions.similarity;
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < length; i++) {
            scratch[i] = moving_average(c->of.repetitions.samples + axis, 3, length, i, smoothing);
        }
        for (int i = 0; i < length; i++) {
            movement[3 * i + axis] = scratch[i] - moving_average(scratch, 1, length, i, trend);
        }
    }
    for (int i = 0; i < length; i++) {
        scratch[i] = sqrtf(dot(movement + 3 * i, movement + 3 * i, 1));
    }
    const float usual = moving_average(scratch, 1, length, 0, length), ceiling = {{ r.CEILING | number }} * usual;
    for (int i = 0; i < 3 * length; i++) {
        movement[i] /= scratch[i / 3] > ceiling ? scratch[i / 3] / ceiling : 1.0f;
    }
    return usual >= STILL;
}

/* The autocorrelation's first strong peak, or 0. */
static int period_of(const float *movement, int length)
{
    const float least_correlation = {{ r.LEAST_CORRELATION | number }}, strong_peak = {{ r.STRONG_PEAK | number }};
    const int lags = 2 * length / 3 < LONGEST_PERIOD + 2 ? 2 * length / 3 : LONGEST_PERIOD + 2;
    float products[LONGEST_PERIOD + 2] = {0.0f}, best = 0.0f;
    for (int lag = 0; lag < lags; lag++) {
        products[lag] = dot(movement + 3 * lag, movement, length - lag);
    }
    int period = 0;
    for (int lag = lags - 2; lag >= SHORTEST_PERIOD; lag--) { /* downwards, so the first stays */
        if (products[lag - 1] < products[lag] && products[lag] >= products[lag + 1]) {
            best = fmaxf(best, products[lag]);
            period = products[lag] >= strong_peak * best ? lag : period;
        }
    }
    return best < least_correlation * products[0] ? 0 : period;
}

/* The share of a template that is inside the set, when its last sample lies at `place`. */
static float overlap_at(int place, int length, int period)
{
    const int first = place < period ? 0 : place - period + 1;
    return (float)((place < length ? place + 1 : length) - first) / (float)period;
}

/* Whether no place nearby resembles the template more. Of equals, the first counts. */
static bool is_match(const float *similarity, int place, int length, int period, int reach)
{
    const float least_similarity = {{ r.LEAST_SIMILARITY | number }};
    if (!(similarity[place] > least_similarity)) {
        return false;
    }
    const float own = similarity[place] * sqrtf(overlap_at(place, length, period));
    const int first = place < reach ? 0 : place - reach, places = length + period - 1;
    for (int i = first; i <= place + reach && i < places; i++) {
        const float merit = similarity[i] * sqrtf(overlap_at(i, length, period));
        if (i < place ? merit >= own : i > place && merit > own) {
            return false;
        }
    }
    return true;
}

/* How often the piece at `start` occurs. One that an end cuts counts by its share inside. */
static float occurrences(Counter *c, int start, int length, int period)
{
    const float least_overlap = {{ r.LEAST_OVERLAP | number }}, share_of_usual = {{ r.SHARE_OF_USUAL | number }};
    const int places = length + period - 1, reach = (int)({{ r.LEAST_SEPARATION }} * period);
    float *const similarity = c->of.repetitions.similarity;
    for (int place = 0; place < places; place++) {
        const int first = place - period + 1, cut = first < 0 ? -first : 0;
        const int inside = (place < length ? place + 1 : length) - first - cut;
        const float *const one = c->of.repetitions.movement + 3 * (first + cut);
        const float *const other = c->of.repetitions.movement + 3 * (start + cut);
        float product = 0.0f, energy = STILL * STILL;
        for (int i = 0; i < 3 * inside; i++) {
            product += one[i] * other[i];
            energy += one[i] * one[i] + other[i] * other[i];
        }
        const bool is_inside = overlap_at(place, length, period) >= least_overlap;
        similarity[place] = is_inside ? 2.0f * product / energy : 0.0f;
    }
    float sum = 0.0f, matches = 0.0f, total = 0.0f;
    for (int place = 0; place < places; place++) {
        if (is_match(similarity, place, length, period, reach)) {
            sum += similarity[place];
            matches += 1.0f;
        }
    }
    for (int place = 0; place < places; place++) {
        if (similarity[place] * matches > share_of_usual * sum
                && is_match(similarity, place, length, period, reach)) {
            total += overlap_at(place, length, period);
        }
    }
    return total;
}

/* In the first samples that are held: the median of the templates' votes. */
static float cycles_in(Counter *c, int length)
{
    if (length < SHORTEST_PERIOD || !find_movement(c, length)) {
        return 0.0f;
    }
    const int period = period_of(c->of.repetitions.movement, length);
    if (!period) {
        return length <= LONGEST_PERIOD ? 1.0f : 0.0f; /* a single repetition has no period */
    }
    float votes[TEMPLATES];
    for (int i = 0; i < TEMPLATES; i++) {
        const int start = (length - period) * (i + 1) / (TEMPLATES + 1);
        const float vote = occurrences(c, start, length, period);
        int place = i;
        for (; place && votes[place - 1] > vote; place--) {
            votes[place] = votes[place - 1];
        }
        votes[place] = vote;
    }
    return (votes[(TEMPLATES - 1) / 2] + votes[TEMPLATES / 2]) / 2;
}

static void start_repetitions(Counter *c)
{
    c->of.repetitions.earlier = 0;
}

/* Once two pieces are held, the first is counted and dropped. */
static void add_to_repetitions(Counter *c, const float *sample)
{
    memcpy(c->of.repetitions.samples + 3 * c->held, sample, 3 * sizeof *sample);
    if (++c->held == 2 * PIECE) {
        c->of.repetitions.earlier += (double)cycles_in(c, PIECE);
        drop_first(c->of.repetitions.samples, 3 * PIECE, 3 * c->held);
        c->held = PIECE;
    }
}

static long repetitions_so_far(Counter *c)
{
    return (long)(c->of.repetitions.earlier + (double)cycles_in(c, c->held) + 0.501);
}
