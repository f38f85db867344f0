/* Recognising the format of a model by its first lines. */
#ifndef BOXLP_IO_FORMAT_GUESS_H
#define BOXLP_IO_FORMAT_GUESS_H

#include "io/text/byte_stream.h"
#include "src/model/options.h"

/* Local; rewind the stream afterwards. Text that shows no sign of another format is a table. */
boxlp_status format_guess(boxlp_context *ctx, const char *name, byte_stream *stream, model_format *out);

#endif
