/* INVARIANT(condition) states what must hold if the code is right; it is never a check of input.
 * Only the sanitised build (BOXLP_SANITIZE) evaluates it, and aborts if it is false. Other builds just
 * compile the condition, so it may be dear, and must have no side effect and no collective call. */
#ifndef BOXLP_KERNELS_INVARIANT_H
#define BOXLP_KERNELS_INVARIANT_H

#ifdef BOXLP_CHECK_INVARIANTS
/* Not assert, which NDEBUG turns off in an optimised build. */
_Noreturn void invariant_failed(const char *condition, const char *file, int line);
#define INVARIANT(condition) ((condition) ? (void)0 : invariant_failed(#condition, __FILE__, __LINE__))
#else
#define INVARIANT(condition) ((void)(0 && (condition)))
#endif

#endif
