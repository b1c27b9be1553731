{# Part of tracker.c. It mirrors harflow.counting.steps. #}
/* Steps -------------------------------------------------------------------------------------------
 *
 * Each second gets evidence for every cadence, from the spectrum of the acceleration's size around
 * it. The Viterbi algorithm follows the best path through the cadences and state 0, not walking.
 * Each state carries the steps along its own best path, so no history is kept. */

enum { STEP_HZ = {{ steps.RATE }}, MARGIN = {{ steps.MARGIN }}, SPAN = {{ steps.WINDOW }}, STATES = {{ steps.CADENCES.size + 1 }}, HARMONICS = {{ steps.MULTIPLES.size }} };
enum { PARTS = 20 * STEP_HZ }; /* of a step. Cadences are in twentieths, so these sum exactly */

static const float hann[SPAN] = {
{{ steps.HANN | numbers }}
};
static const float cadences[STATES] = { /* steps a second */
    0.0f,
{{ steps.CADENCES | numbers }}
};

/* At so many Hz, by Goertzel's algorithm. */
static float power_at(const float *tapered, float hz)
{
    const float twice_cosine = 2.0f * cosf(2.0f * HALF_TURN * hz / STEP_HZ);
    float last = 0.0f, before = 0.0f;
    for (int i = 0; i < SPAN; i++) {
        const float next = tapered[i] + twice_cosine * last - before;
        before = last;
        last = next;
    }
    return 2.0f * (last * last + before * before - twice_cosine * last * before);
}

/* The share of the variance that lies at a gait's harmonics, less if its strength does not fit. */
static float evidence_for(float cadence, const float *tapered, float variance)
{
    static const float multiples[] = { {{- steps.MULTIPLES | list | map("number") | join(", ") -}} };
    static const float weights[] = { {{- steps.WEIGHTS | list | map("number") | join(", ") -}} };
    const float lone_harmonic = {{ steps.LONE_HARMONIC }}, noise = {{ steps.NOISE | number }}, spread = {{ steps.CADENCE_SPREAD | number }};
    const float gentle = {{ steps.GENTLE_CADENCE | number }}, per_sd = {{ steps.CADENCE_PER_SD | number }}, hard = {{ steps.HARD_CADENCE | number }};

    float powers[HARMONICS], power = 0.0f;
    for (int i = 0; i < HARMONICS; i++) {
        powers[i] = weights[i] * power_at(tapered, multiples[i] * cadence);
        power += powers[i];
    }
    const float rest = power - powers[1 + first_largest(powers + 1, HARMONICS - 1)];
    power = fminf(power, lone_harmonic * rest);
    const float odd = (cadence - fminf(gentle + per_sd * sqrtf(variance), hard)) / spread;
    return power / (variance + noise) / (1.0f + odd * odd * odd * odd);
}

/* One step of the Viterbi algorithm. Of this second, so many samples moved. */
static void follow_cadence(Counter *c, const float *gains, int moved)
{
    const float start_cost = {{ steps.START_COST | number }}, change_cost = {{ steps.CHANGE_COST | number }};
    float scores[STATES], arrivals[STATES];
    uint32_t totals[STATES];
    for (int to = 0; to < STATES; to++) {
        for (int from = 0; from < STATES; from++) {
            const float change = change_cost * fabsf(cadences[to] - cadences[from]);
            arrivals[from] = c->of.steps.scores[from] - (!to ? 0.0f : !from ? start_cost : change);
        }
        const int best = first_largest(arrivals, STATES);
        scores[to] = arrivals[best] + gains[to];
        totals[to] = c->of.steps.totals[best] + (uint32_t)((int)(20 * cadences[to] + 0.5f) * moved);
    }
    const float highest = scores[first_largest(scores, STATES)];
    for (int state = 0; state < STATES; state++) {
        c->of.steps.scores[state] = scores[state] - highest;
        c->of.steps.totals[state] = totals[state];
    }
}

/* The middle second of the sizes that are held. */
static void judge_second(Counter *c, int samples)
{
    const float still = {{ steps.STILL | number }}, needed = {{ steps.EVIDENCE_NEEDED | number }}, pause = {{ steps.PAUSE | number }};
    const float *const sizes = c->of.steps.sizes;
    float mean = 0.0f, variance = 0.0f, own_mean = 0.0f, own_variance = 0.0f;
    float tapered[SPAN], gains[STATES] = {0.0f};
    for (int i = 0; i < SPAN; i++) {
        mean += sizes[i] * hann[i];
    }
    for (int i = 0; i < SPAN; i++) {
        tapered[i] = (sizes[i] - mean) * hann[i];
        variance += (sizes[i] - mean) * tapered[i];
    }
    for (int i = MARGIN; i < MARGIN + STEP_HZ; i++) {
        own_mean += sizes[i] / STEP_HZ;
    }
    for (int i = MARGIN; i < MARGIN + STEP_HZ; i++) {
        own_variance += (sizes[i] - own_mean) * (sizes[i] - own_mean) / STEP_HZ;
    }
    for (int state = 1; state < STATES; state++) {
        gains[state] = variance > still ? evidence_for(cadences[state], tapered, variance) : 0.0f;
        gains[state] -= needed;
    }
    follow_cadence(c, gains, own_variance > pause * variance ? samples : 0);
}

static void start_steps(Counter *c)
{
    for (int state = 0; state < STATES; state++) {
        c->of.steps.scores[state] = state ? -{{ steps.START_COST | number }} : 0.0f;
        c->of.steps.totals[state] = 0;
    }
}

/* If this completes a second's surroundings, so many of that second's samples are real. */
static void add_to_steps(Counter *c, float size, int real)
{
    do { /* the first stands for the margin before it too */
        c->of.steps.sizes[c->held++] = size;
    } while (c->held <= MARGIN);
    if (c->held == SPAN) {
        judge_second(c, real);
        drop_first(c->of.steps.sizes, STEP_HZ, SPAN);
        c->held -= STEP_HZ;
    }
}

/* As if the last size went on. */
static void finish_steps(Counter *c)
{
    const int missing = (SPAN - c->held) % STEP_HZ;
    for (int left = c->held ? missing + MARGIN : 0; left; left--) {
        add_to_steps(c, c->of.steps.sizes[c->held - 1], left == 1 ? STEP_HZ - missing : STEP_HZ);
    }
}

static long steps_so_far(const Counter *c)
{
    const int best = first_largest(c->of.steps.scores, STATES);
    return (long)((c->of.steps.totals[best] + PARTS / 2) / PARTS);
}
