/* The types of moca's plug-in interface. Their names are those of Moca-RP 13. */
#ifndef MOCA_API_TYPE_H
#define MOCA_API_TYPE_H

#include <math.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Handles. Pass them on, keep them or compare them, but never look inside. */
typedef struct mapi_shell mapi_shell;
typedef struct mapi_net mapi_net;
typedef struct mapi_transition mapi_transition;
typedef struct mapi_expression mapi_expression;
typedef struct mapi_table mapi_table;

typedef int mapi_external_id; /* the number of a place in the model */
typedef int mapi_internal_id; /* its rank in the net, from 0 */
typedef double mapi_double;

/* What a function or a law returns when it has no value. The run then stops with an error. */
#ifdef NAN
#define mapi_NaN ((mapi_double)NAN)
#else
#define mapi_NaN ((mapi_double)(HUGE_VAL - HUGE_VAL))
#endif

/* The value of an external function. */
typedef mapi_double mapi_special_funct_proc(mapi_net *net, int nb_arguments, mapi_double *arguments);
typedef mapi_special_funct_proc mapi_special_func_proc;

/* Called before a run, for each transition with a `spec` law. Returns 1 if the plug-in has the
   law of that number, else 0. */
typedef int mapi_special_law_init_proc(mapi_net *net, mapi_transition *T, int number);
typedef mapi_special_law_init_proc mapi_special_fire_init_proc;

/* Called whenever the arguments of a law have changed. Returns 0 if they are right; else sets
   *mess and *code, and returns 1 to stop the run or 2 for a warning. */
typedef int mapi_special_law_verif_proc(mapi_net *net, mapi_transition *T, int number,
                                        int nb_arguments, mapi_double *arguments, char **mess, int *code);
typedef mapi_special_law_verif_proc mapi_special_fire_verif_proc;

/* The delay from now until T fires. */
typedef mapi_double mapi_special_law_delay_proc(mapi_net *net, mapi_transition *T, int number,
                                                int nb_arguments, mapi_double *arguments);

/* Called when T becomes enabled. Its result is not used. */
typedef int mapi_special_fire_valid_proc(mapi_net *net, mapi_transition *T, int number);

/* Does the whole firing of T: its assignments and its arcs. Returns any number but mapi_NaN. */
typedef mapi_special_law_delay_proc mapi_special_fire_trigger_proc;

#ifdef __cplusplus
}
#endif

#endif
