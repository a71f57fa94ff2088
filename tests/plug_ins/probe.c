/* Calls every function of the interface, rightly and wrongly. */
#include "moca_api.h"
#ifdef _WIN32
#include <windows.h>
#define pthread_t DWORD
#define pthread_self GetCurrentThreadId
#define pthread_equal(a, b) ((a) == (b))
#else
#include <pthread.h>
#endif

#ifndef FIRST
#define FIRST 1
#endif
#define EACH(i, count) for (i = FIRST; i < FIRST + (count); i++)

static int checks;

static mapi_double sum(mapi_net *net, int count, mapi_double *arguments)
{
    return count == 0 ? 0 : arguments[0] + sum(net, count - 1, arguments + 1);
}

static mapi_double look(mapi_net *net, int count, mapi_double *arguments)
{
    mapi_table *table = mapi_get_table(net, "T");
    mapi_double total = mapi_get_expression_value(net, mapi_get_expression(net, "C"))
        + mapi_get_place_marking(net, mapi_get_place_internal_id(net, 20));
    int index;
    for (index = 1; index <= mapi_get_table_size(net, table); index++)
        total += mapi_get_table_value_at(net, table, index);
    return total;
}

static mapi_double missing(mapi_net *net, int count, mapi_double *arguments)
{
    return 5 * (!mapi_get_table(net, "no") && !mapi_get_expression(net, "no")
                && mapi_get_place_internal_ident(net, 7) == -1);
}

static mapi_double count_checks(mapi_net *net, int count, mapi_double *arguments)
{
    return checks;
}

/* 1 while the histories have all run on one thread, then 1000. */
static mapi_double threads(mapi_net *net, int count, mapi_double *arguments)
{
    static pthread_t first;
    static int seen;
    if (!seen)
        first = pthread_self(), seen = 1;
    return pthread_equal(first, pthread_self()) ? 1 : 1000;
}

static mapi_double wrong(mapi_net *net, int count, mapi_double *arguments)
{
    switch ((int)arguments[0]) {
    case 1: return mapi_get_place_marking(net, 99);
    case 2: return mapi_get_table_value_at(net, mapi_get_table(net, "T"), 0);
    case 3: return mapi_get_expression_value(net, mapi_get_expression(net, "no"));
    case 4: mapi_set_place_marking(net, 0, 1); return 0;
    }
    return mapi_NaN;
}

static int init(mapi_net *net, mapi_transition *T, int number)
{
    return number == 7;
}

static int verify(mapi_net *net, mapi_transition *T, int number, int count, mapi_double *arguments,
                  char **message, int *code)
{
    checks++;
    if (count > 1)
        return *message = "too many arguments", *code = 11, 1;
    if (count == 1 && arguments[0] > 2)
        return *message = "a long delay", *code = 12, 2;
    return 0;
}

static mapi_double delay(mapi_net *net, mapi_transition *T, int number, int count, mapi_double *arguments)
{
    return arguments[0];
}

static int enabled(mapi_net *net, mapi_transition *T, int number)
{
    char text[80];
    snprintf(text, sizeof text, "enabled: %s", mapi_get_transition_name(net, T));
    mapi_add_warning(net, text);
    return 0;
}

/* The ordinary firing. With an argument, asks for that output arc first. */
static mapi_double fire(mapi_net *net, mapi_transition *T, int number, int count, mapi_double *arguments)
{
    mapi_double values[10];
    int i, assignments = mapi_get_number_of_affect_variable(net, T);
    if (count == 1)
        mapi_get_nth_output_places(net, T, (int)arguments[0]);
    EACH(i, assignments)
        values[i] = mapi_get_expression_value(net, mapi_get_nth_affect_expression(net, T, i));
    EACH(i, assignments)
        mapi_set_expression_value(net, mapi_get_nth_affect_variable(net, T, i), values[i]);
    EACH(i, mapi_get_number_of_input_places(net, T)) {
        mapi_internal_id place = mapi_get_nth_input_places(net, T, i);
        int weight = mapi_get_weight_nth_input_edge(net, T, i);
        if (weight >= 0)
            mapi_set_place_marking(net, place, weight ? mapi_get_place_marking(net, place) - weight : 0);
    }
    EACH(i, mapi_get_number_of_output_places(net, T)) {
        mapi_internal_id place = mapi_get_nth_output_places(net, T, i);
        int weight = mapi_get_weight_nth_output_edge(net, T, i);
        mapi_set_place_marking(net, place, mapi_get_place_marking(net, place) + weight);
    }
    return 0;
}

__declspec(dllexport) void Moca_LoadExtend(mapi_shell *shell)
{
    mapi_add_function(shell, "xSum", "(B[F2+)I", "Additionne des r\351els", sum);
    mapi_add_function(shell, "xLook", "()F#", NULL, look);
    mapi_add_function(shell, "xMissing", "()B", NULL, missing);
    mapi_add_function(shell, "xChecks", "()I#", NULL, count_checks);
    mapi_add_function(shell, "xThreads", "()I#", NULL, threads);
    mapi_add_function(shell, "xWrong", "(I)F", NULL, wrong);
    mapi_add_function(shell, "xBadSignature", "(F+)F", NULL, sum);
    mapi_register_special_law(shell, init, verify, delay);
    mapi_register_special_fire(shell, init, verify, enabled, fire);
}
