/* Reading a model from a string, as the tests of the parsers do. Call reading_open first. */
#ifndef BOXLP_TESTS_READING_H
#define BOXLP_TESTS_READING_H

#include "src/model/model.h"

void reading_open(void);
void reading_close(void);

/* `options` is NULL, or names and values between spaces. NULL if the text is refused. */
boxlp_model *reading_try(const char *name, const char *text, const char *options);
/* The log of the last reading, warnings marked "warning: ", and then any error. */
const char *reading_log(void);

/* The text must give the same numbers as `plain`, a file of the same format that leaves nothing in doubt. */
void assert_reads_as(const char *name, const char *text, const char *options, const char *plain);
/* The message must name the file, and hold both parts. */
void assert_refused(const char *name, const char *text, const char *options, const char *part,
                    const char *other);

#endif
