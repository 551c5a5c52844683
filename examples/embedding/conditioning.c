/* Pairs a light with a shock, and prints how fear grows. Give it the path of conditioning.cfg. */
#include <fornix/fornix.h>
#include <stdio.h>

static int condition(fx_simulation *rat) {
    const float light[2] = {1, 0};
    float fear = 0;
    float weights[2];
    if (fx_begin(rat, 1, 1) || fx_write(rat, "cues", light, 2)) {
        return -1;
    }
    for (int trial = 1; trial <= 3; trial++) {
        if (fx_run_trial(rat, "train", NULL, 0) || fx_run_trial(rat, "probe", NULL, 0) ||
            fx_read(rat, "fear", &fear, 1) < 0) {
            return -1;
        }
        printf("after trial %d fear is %g\n", trial, fear);
    }
    if (fx_read(rat, "cues_fear", weights, 2) < 0) {
        return -1;
    }
    printf("the weights are %g and %g\n", weights[0], weights[1]);
    return 0;
}

int main(int argc, char **argv) {
    const char *const overrides[] = {"params.rate=0.5", NULL};
    fx_simulation *rat = fx_open(argc > 1 ? argv[1] : "conditioning.cfg", NULL, overrides, NULL);
    const int failed = fx_error(rat) || condition(rat);
    if (failed) {
        fprintf(stderr, "%s\n", fx_error(rat));
    }
    fx_close(rat);
    return failed;
}
