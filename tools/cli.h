/* SPDX-License-Identifier: MIT */
/* Arguments, messages and output, alike for every command. */
#ifndef TOOLS_CLI_H
#define TOOLS_CLI_H

#include <stdbool.h>
#include <stdint.h>

#define EXIT_USAGE 2

/* An option takes any text, or a number up to its limit. With neither it is a switch that sets 1.
 */
struct cli_option {
	const char *name;
	uint64_t *value;
	uint64_t limit;
	bool *given; /* may be NULL */
	const char **text;
};

#define CLI_NO_OPTIONS (&(const struct cli_option){ 0 })

/*
 * options ends with an empty element. Returns the operands, of which there must be
 * operand_count. Exits after --help or a mistake.
 */
char **cli_parse(int argc, char **argv, const struct cli_option *options, int operand_count);

/* Decimal, or hexadecimal after 0x. */
bool cli_read_number(const char *text, uint64_t limit, uint64_t *value);

void cli_print_help(void);

/* Prints UTF-8 with its control characters as \uXXXX; for JSON, as a quoted string. */
void cli_print_text(const char *text, bool json);

/* Prints a line on stderr. */
void cli_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* These print a line on stderr, and return the exit status that goes with it. */
int cli_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
int cli_fail_usage(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* "cannot <action>: " and dxs_last_error(). */
int cli_fail_to(const char *action);

/* Flushes stdout. EXIT_SUCCESS if nothing printed so far was lost. */
int cli_flush(void);

#endif
