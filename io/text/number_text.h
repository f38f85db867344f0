/* Spelling numbers so that they read back as the same double, whatever the locale. */
#ifndef BOXLP_IO_TEXT_NUMBER_TEXT_H
#define BOXLP_IO_TEXT_NUMBER_TEXT_H

#include "io/text/number.h"

enum { NUMBER_TEXT_SIZE = 32 };

/* With 15 digits less trailing zeros, or with 16 or 17 if it takes those; "inf" or "-inf". Returns the
 * length. */
int number_format(double value, char text[NUMBER_TEXT_SIZE]);
/* The rational that number_format spells, so 1/10 for 0.1. */
void number_spelled_value(double value, mpq_t out);
/* A short fraction that rounds to the value: the spelled one, unless another is far shorter, as 1/3 is, or
 * the spelled one overflows the 64-bit integers in which cddlib reads fractions. */
void number_short_fraction(double value, mpq_t out);

/* New strings, NULL if memory is short. The first is a decimal if that is exact, and else a fraction. */
char *number_exact_text(const mpq_t value);
char *number_fraction_text(const mpq_t value);

#endif
