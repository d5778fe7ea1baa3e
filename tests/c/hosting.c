/* Living in a host: threads, a shared plan, cancellation, fork and dlclose.
 * The argument is the path of the shared library; this program itself has the static one. */
#include "check.h"
#include <dlfcn.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 40, ENTRIES = N * N * N, CALLERS = 4 };
static const size_t dims[] = {N, N, N};
static const chebfrac_options three_threads = {.size = sizeof(chebfrac_options), .threads = 3};
static double a[3 * N * N], b[ENTRIES];
static chebfrac_plan *plan;
static pthread_t main_thread;

/* Returns its argument if all is right. */
static void *use_library(void *name) {
    double *x = malloc(ENTRIES * sizeof *x), t[201];
    int is_right = !chebfrac_plan_solve(plan, 0, b, x, &three_threads) && all_near(ENTRIES, x, 1);
    is_right &= !chebfrac_rl_matrix_opts(200, 1, 1, x, NULL, t, &three_threads) &&
                memcmp(x, t, sizeof t) == 0;
    /* Each thread has its own last error. */
    is_right &= chebfrac_parse(name, t) && strstr(chebfrac_last_error(), name);
    free(x);
    return is_right ? name : NULL;
}

static int32_t cancel_later(double fraction, void *calls) {
    CHECK(fraction >= 0 && fraction <= 1 && pthread_equal(pthread_self(), main_thread));
    /* The next report is due after this pause. */
    usleep(25000);
    return ++*(int *)calls >= 2;
}

static void cancellation(void) {
    int calls = 0;
    const chebfrac_options options = {
        .size = sizeof options, .threads = 1, .progress = cancel_later, .progress_data = &calls};
    double *x = malloc(ENTRIES * sizeof *x);
    chebfrac_plan *unfinished;
    CHECK(chebfrac_plan_solve(plan, 0, b, x, &options) == CHEBFRAC_CANCELLED && calls == 2);
    CHECK(chebfrac_plan_create(3, dims, 0, a, &options, &unfinished) == CHEBFRAC_CANCELLED &&
          !unfinished);
    CHECK(chebfrac_caputo_matrix_opts(200, 0.5, 1, NULL, x, NULL, &options) == CHEBFRAC_CANCELLED);
    CHECK(use_library("after") != NULL);
    free(x);
}

static void load_and_close(const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library != NULL);
    int32_t (*solve)(size_t, const size_t *, const double *, const double *, double *);
    *(void **)&solve = dlsym(library, "chebfrac_sylvester_nd_real");
    double *x = malloc(ENTRIES * sizeof *x);
    CHECK(solve(3, dims, a, b, x) == CHEBFRAC_OK && all_near(ENTRIES, x, 1));
    free(x);
    CHECK(dlclose(library) == 0);
}

static void *on_new_thread(void *path) {
    load_and_close(path);
    return NULL;
}

int main(int argc, char **argv) {
    main_thread = pthread_self();
    for (int j = 0; j < 3; j++) {
        fill_factor(N, a + j * N * N);
    }
    fill_right_side(N, 3, a, ENTRIES, b);
    OK(chebfrac_plan_create(3, dims, 0, a, NULL, &plan));

    pthread_t callers[CALLERS];
    char *names[CALLERS] = {"north", "east", "south", "west"};
    for (int k = 0; k < CALLERS; k++) {
        pthread_create(&callers[k], NULL, use_library, names[k]);
    }
    for (int k = 0; k < CALLERS; k++) {
        void *result;
        CHECK(pthread_join(callers[k], &result) == 0 && result == names[k]);
    }
    cancellation();

    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        const int is_right = use_library("child") != NULL;
        chebfrac_plan_destroy(plan);
        exit(!is_right);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    chebfrac_plan_destroy(plan);

    CHECK(argc == 2);
    /* A thread that ends after dlclose must not run code of the closed library. */
    CHECK(pthread_create(callers, NULL, on_new_thread, argv[1]) == 0 &&
          pthread_join(callers[0], NULL) == 0);
    load_and_close(argv[1]);
    load_and_close(argv[1]);
    return summary();
}
