/* The functions of moca's plug-in interface. Their names are those of Moca-RP 13.

       cc -shared -fPIC -I<this folder> MocaAdd.c -lm -o MocaAdd.so

   There is no library to link with: each function goes through a table that its handle leads to. */
#ifndef MOCA_API_H
#define MOCA_API_H

#include <stdio.h>
#include <stdlib.h>

#include "MocaAPIType.h"

#if !defined(_WIN32) && !defined(__CYGWIN__) && !defined(__declspec)
#define __declspec(dllexport) __attribute__((visibility("default")))
#endif

#ifdef __GNUC__
#define MAPI_INLINE static __inline__ __attribute__((unused))
#else
#define MAPI_INLINE static __inline
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The plug-in defines this function, which is called once, when it is loaded. */
__declspec(dllexport) void Moca_LoadExtend(mapi_shell *sh);

/* The tables. Their entries keep their order; new ones go at the end. */
struct mapi_shell {
    void (*add_function)(const char *, const char *, const char *, mapi_special_funct_proc *);
    void (*register_special_law)(mapi_special_law_init_proc *, mapi_special_law_verif_proc *,
        mapi_special_law_delay_proc *);
    void (*register_special_fire)(mapi_special_fire_init_proc *, mapi_special_fire_verif_proc *,
        mapi_special_fire_valid_proc *, mapi_special_fire_trigger_proc *);
    void (*declare_thread_safe)(void);
};

struct mapi_net {
    mapi_double (*get_time)(void);
    mapi_double (*get_probability)(void);
    void (*add_warning)(const char *);
    char *(*get_transition_name)(mapi_transition *);
    int (*get_number_of_input_places)(mapi_transition *);
    mapi_internal_id (*get_nth_input_places)(mapi_transition *, int);
    int (*get_weight_nth_input_edge)(mapi_transition *, int);
    int (*get_number_of_output_places)(mapi_transition *);
    mapi_internal_id (*get_nth_output_places)(mapi_transition *, int);
    int (*get_weight_nth_output_edge)(mapi_transition *, int);
    int (*get_number_of_affect_variable)(mapi_transition *);
    mapi_expression *(*get_nth_affect_variable)(mapi_transition *, int);
    mapi_expression *(*get_nth_affect_expression)(mapi_transition *, int);
    mapi_internal_id (*get_place_internal_ident)(mapi_external_id);
    int (*get_place_marking)(mapi_internal_id);
    mapi_expression *(*get_expression)(const char *);
    mapi_double (*get_expression_value)(mapi_expression *);
    mapi_table *(*get_table)(const char *);
    int (*get_table_size)(mapi_table *);
    mapi_double (*get_table_value_at)(mapi_table *, int);
    void (*set_place_marking)(mapi_internal_id, int);
    void (*set_expression_value)(mapi_expression *, mapi_double);
};

/* ---- For Moca_LoadExtend. ---- */

/* Adds a function. A signature reads "(FI)B", "([F12)F", "([F2+)F" or "()F#"; `description` may be NULL. */
MAPI_INLINE void mapi_add_function(mapi_shell *sh, const char *name, const char *signature, const
        char *description, mapi_special_funct_proc *funct_proc)
{ sh->add_function(name, signature, description, funct_proc); }

/* Adds delay laws, for `LOI spec n, ...`. */
MAPI_INLINE void mapi_register_special_law(mapi_shell *sh, mapi_special_law_init_proc *init_proc,
        mapi_special_law_verif_proc *verif_proc, mapi_special_law_delay_proc *delay_proc)
{ sh->register_special_law(init_proc, verif_proc, delay_proc); }

/* Adds firing laws, for `TIR spec n, ...`. */
MAPI_INLINE void mapi_register_special_fire(mapi_shell *sh, mapi_special_fire_init_proc *init_proc,
        mapi_special_fire_verif_proc *verif_proc, mapi_special_fire_valid_proc *valid_proc,
        mapi_special_fire_trigger_proc *trigger_proc)
{ sh->register_special_fire(init_proc, verif_proc, valid_proc, trigger_proc); }

/* Not in Moca-RP: promises that the plug-in may be called from several threads at once. */
MAPI_INLINE void mapi_declare_thread_safe(mapi_shell *sh)
{ sh->declare_thread_safe(); }

/* ---- For functions and laws. ---- */

/* The current date of the history. */
MAPI_INLINE mapi_double mapi_get_time(mapi_net *net)
{ return net->get_time(); }

/* The next random number of the history, uniform on [0, 1). */
MAPI_INLINE mapi_double mapi_get_probability(mapi_net *net)
{ return net->get_probability(); }

/* A warning to show at the end of the run. */
MAPI_INLINE void mapi_add_warning(mapi_net *net, const char *warning)
{ net->add_warning(warning); }

/* In UTF-8; it lasts until the end of the run. */
MAPI_INLINE char *mapi_get_transition_name(mapi_net *net, mapi_transition *T)
{ return net->get_transition_name(T); }

/* Arcs and assignments: `idx` counts from 1, or from 0 if the first one that the plug-in gives is 0. */
MAPI_INLINE int mapi_get_number_of_input_places(mapi_net *net, mapi_transition *T)
{ return net->get_number_of_input_places(T); }

MAPI_INLINE mapi_internal_id mapi_get_nth_input_places(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_nth_input_places(T, idx); }

MAPI_INLINE int mapi_get_weight_nth_input_edge(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_weight_nth_input_edge(T, idx); }

MAPI_INLINE int mapi_get_number_of_output_places(mapi_net *net, mapi_transition *T)
{ return net->get_number_of_output_places(T); }

MAPI_INLINE mapi_internal_id mapi_get_nth_output_places(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_nth_output_places(T, idx); }

MAPI_INLINE int mapi_get_weight_nth_output_edge(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_weight_nth_output_edge(T, idx); }

/* The number of `!!` assignments, or -1 for `!{ }!`. */
MAPI_INLINE int mapi_get_number_of_affect_variable(mapi_net *net, mapi_transition *T)
{ return net->get_number_of_affect_variable(T); }

MAPI_INLINE mapi_expression *mapi_get_nth_affect_variable(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_nth_affect_variable(T, idx); }

MAPI_INLINE mapi_expression *mapi_get_nth_affect_expression(mapi_net *net, mapi_transition *T, int idx)
{ return net->get_nth_affect_expression(T, idx); }

/* -1 if there is no such place. */
MAPI_INLINE mapi_internal_id mapi_get_place_internal_ident(mapi_net *net, mapi_external_id P)
{ return net->get_place_internal_ident(P); }
#define mapi_get_place_internal_id mapi_get_place_internal_ident

MAPI_INLINE int mapi_get_place_marking(mapi_net *net, mapi_internal_id P)
{ return net->get_place_marking(P); }

/* A variable or a constant; NULL if there is none of that name. */
MAPI_INLINE mapi_expression *mapi_get_expression(mapi_net *net, const char *name)
{ return net->get_expression(name); }

MAPI_INLINE mapi_double mapi_get_expression_value(mapi_net *net, mapi_expression *expr)
{ return net->get_expression_value(expr); }

/* NULL if no table has that name or that number. */
MAPI_INLINE mapi_table *mapi_get_table(mapi_net *net, const char *name)
{ return net->get_table(name); }

MAPI_INLINE int mapi_get_table_size(mapi_net *net, mapi_table *tab)
{ return net->get_table_size(tab); }

/* `index` counts from 1. */
MAPI_INLINE mapi_double mapi_get_table_value_at(mapi_net *net, mapi_table *tab, int index)
{ return net->get_table_value_at(tab, index); }

/* These two are for the trigger of a firing law only. */
MAPI_INLINE void mapi_set_place_marking(mapi_net *net, mapi_internal_id P, int mark)
{ net->set_place_marking(P, mark); }

MAPI_INLINE void mapi_set_expression_value(mapi_net *net, mapi_expression *expr, mapi_double value)
{ net->set_expression_value(expr, value); }

#ifdef __cplusplus
}
#endif

#endif
