/* SPDX-License-Identifier: MIT */
/* UTF-8 that comes from other processes and from the command line, and how it is shown. */
#ifndef TOOLS_TEXT_H
#define TOOLS_TEXT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Added to the value of a byte that is not part of valid UTF-8. */
#define TEXT_BAD_BYTE 0x200000U

enum text_style {
	TEXT_PLAIN,   /* control characters become \uXXXX */
	TEXT_JSON,    /* the same, as a quoted string */
	TEXT_MESSAGE, /* invisible characters become \uXXXX too */
};

/* Returns the character at *text, which must not be the end, and moves past it. */
uint32_t text_next(const char **text);

/* Whether a character is drawn as nothing or as a blank. */
bool text_is_invisible(uint32_t code);

void text_print(FILE *file, const char *text, enum text_style style);

/* Undoes the \uXXXX of text_print(). False if there is none, or the result does not fit. */
bool text_unescape(const char *text, char *plain, size_t size);

#endif
