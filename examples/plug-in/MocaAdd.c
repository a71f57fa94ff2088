/* A plug-in with a function, a delay law and a firing law. offshore.mok uses all three. */
#include "MocaAPI.h"

#define SEASONAL_REPAIR 1 /* LOI spec 1, rate, wait in January, ..., wait in December */
#define LOSSY_DELIVERY 1  /* TIR spec 1, probability that a token is lost */
#define HOURS_IN_A_MONTH 730.0

static mapi_double square_root(mapi_net *net, int count, mapi_double *arguments)
{
    (void)count; /* the signature guarantees it */
    if (arguments[0] >= 0)
        return sqrt(arguments[0]);
    mapi_add_warning(net, "xSqrt was given a negative number");
    return mapi_NaN;
}

static int has_delay_law(mapi_net *net, mapi_transition *transition, int law)
{
    (void)net, (void)transition;
    return law == SEASONAL_REPAIR;
}

static int check_repair(mapi_net *net, mapi_transition *transition, int law, int count,
                        mapi_double *arguments, char **message, int *code)
{
    (void)net, (void)transition, (void)law;
    *message = (char *)"it takes a rate above 0, then 12 waits";
    *code = 1;
    return count != 13 || arguments[0] <= 0;
}

/* The wait for good weather in the current month, then an exponential time of work. */
static mapi_double repair_time(mapi_net *net, mapi_transition *transition, int law, int count,
                               mapi_double *arguments)
{
    int month = (int)(mapi_get_time(net) / HOURS_IN_A_MONTH) % 12;
    (void)transition, (void)law, (void)count;
    return arguments[1 + month] - log(1 - mapi_get_probability(net)) / arguments[0];
}

static int has_firing_law(mapi_net *net, mapi_transition *transition, int law)
{
    (void)net, (void)transition;
    return law == LOSSY_DELIVERY;
}

static int check_delivery(mapi_net *net, mapi_transition *transition, int law, int count,
                          mapi_double *arguments, char **message, int *code)
{
    (void)net, (void)transition, (void)law;
    *message = (char *)"it takes one probability";
    *code = 2;
    return count != 1 || arguments[0] < 0 || arguments[0] > 1;
}

static int on_enabling(mapi_net *net, mapi_transition *transition, int law)
{
    (void)net, (void)transition, (void)law;
    return 0;
}

static void add_tokens(mapi_net *net, mapi_internal_id place, int tokens)
{
    mapi_set_place_marking(net, place, mapi_get_place_marking(net, place) + tokens);
}

/* Takes tokens as usual; each one that it gives may be lost on the way. */
static mapi_double deliver(mapi_net *net, mapi_transition *transition, int law, int count,
                           mapi_double *arguments)
{
    int arc, token;
    (void)law, (void)count;
    for (arc = 1; arc <= mapi_get_number_of_input_places(net, transition); arc++) {
        int weight = mapi_get_weight_nth_input_edge(net, transition, arc);
        if (weight > 0)
            add_tokens(net, mapi_get_nth_input_places(net, transition, arc), -weight);
    }
    for (arc = 1; arc <= mapi_get_number_of_output_places(net, transition); arc++)
        for (token = mapi_get_weight_nth_output_edge(net, transition, arc); token > 0; token--)
            if (mapi_get_probability(net) >= arguments[0])
                add_tokens(net, mapi_get_nth_output_places(net, transition, arc), 1);
    return 0;
}

__declspec(dllexport) void Moca_LoadExtend(mapi_shell *shell)
{
    mapi_add_function(shell, "xSqrt", "(F)F", "The square root of a real", square_root);
    mapi_register_special_law(shell, has_delay_law, check_repair, repair_time);
    mapi_register_special_fire(shell, has_firing_law, check_delivery, on_enabling, deliver);
    /* Nothing above writes to a static variable. */
    mapi_declare_thread_safe(shell);
}
