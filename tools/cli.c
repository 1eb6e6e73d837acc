/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"

#include <ctype.h>
#include <dxshare/dxshare.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_OPTIONS 8
#define FIRST_OPTION 256 /* above every letter */

void cli_print_help(void)
{
	fputs("usage: dxshare COMMAND [OPTION...] [ARGUMENT...]\n"
	      "\n"
	      "  info                   show the devices, the back end and the name table's place\n"
	      "  list                   show the live names and legacy handles\n"
	      "    --json               as JSON\n"
	      "    --names              the names alone, without asking their holders\n"
	      "    --timeout MS         for a holder to answer (1000)\n"
	      "  publish NAME FILE.png  share a picture until signalled\n"
	      "    --everyone           let every user read it (for a Global\\ name)\n"
	      "  grab NAME OUT.png      save a shared texture; NAME may be a legacy handle\n"
	      "    --key KEY            acquire its keyed mutex with this key (0)\n"
	      "    --release-key KEY    release it with this key (the same)\n"
	      "    --timeout MS         for the whole grab (5000)\n"
	      "  view NAME              show a shared texture in a Wayland window\n"
	      "    --key KEY, --release-key KEY, --timeout MS   as for grab\n"
	      "  --help, --version\n"
	      "\n"
	      "A file named - is the standard input or output. See dxshare(1) for more.\n",
	      stdout);
}

/*
 * The bytes taken by a character that would steer a terminal, break a line or reverse its
 * direction. 0 for any other.
 */
static size_t read_control(const unsigned char *text, unsigned *code)
{
	*code = text[0];
	if (*code < ' ' || *code == 0x7f)
		return 1;
	*code = text[1];
	if (text[0] == 0xc2 && *code >= 0x80 && *code < 0xa0)
		return 2;
	if (text[0] != 0xe2 || !text[1] || !text[2])
		return 0;
	*code = 0x2000 | (text[1] & 0x3fU) << 6 | (text[2] & 0x3fU);
	return (*code >= 0x2028 && *code <= 0x202e) || (*code >= 0x2066 && *code <= 0x2069) ? 3 : 0;
}

static void print_escaped(FILE *file, const char *text, bool json)
{
	const char *quote = json ? "\"" : "";

	fputs(quote, file);
	while (*text) {
		unsigned code;
		const size_t length = read_control((const unsigned char *)text, &code);

		if (length)
			fprintf(file, "\\u%04x", code);
		else
			fprintf(file, "%s%c", json && strchr("\"\\", *text) ? "\\" : "", *text);
		text += length ? length : 1;
	}
	fputs(quote, file);
}

void cli_print_text(const char *text, bool json)
{
	print_escaped(stdout, text, json);
}

__attribute__((format(printf, 1, 0))) static void complain(const char *format, va_list arguments,
							   const char *ending)
{
	char *text;

	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	fputs("dxshare: ", stderr);
	print_escaped(stderr, text ? text : "out of memory", false);
	fputs(ending, stderr);
	free(text);
}

int cli_fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	complain(format, arguments, "\n");
	va_end(arguments);
	return EXIT_FAILURE;
}

int cli_fail_usage(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	complain(format, arguments, "; try 'dxshare --help'\n");
	va_end(arguments);
	return EXIT_USAGE;
}

int cli_fail_to(const char *action)
{
	return cli_fail("cannot %s: %s", action, dxs_last_error());
}

int cli_flush(void)
{
	if (fflush(stdout) != 0 || ferror(stdout))
		return cli_fail("cannot write the standard output: %s", strerror(errno));
	return EXIT_SUCCESS;
}

bool cli_read_number(const char *text, uint64_t limit, uint64_t *value)
{
	char *end;

	/* strtoull() would take a sign, and read a leading zero as octal. */
	if (!isdigit((unsigned char)text[0]))
		return false;
	errno = 0;
	*value = strtoull(text, &end, tolower((unsigned char)text[1]) == 'x' ? 16 : 10);
	return !errno && !*end && *value <= limit;
}

static void set_option(const struct cli_option *option, const char *text)
{
	if (!option->limit)
		*option->value = 1;
	else if (!cli_read_number(text, option->limit, option->value))
		exit(cli_fail_usage("--%s takes a number from 0 to %" PRIu64 ", not '%s'",
				    option->name, option->limit, text));
	if (option->given)
		*option->given = true;
}

char **cli_parse(int argc, char **argv, const struct cli_option *options, int operand_count)
{
	struct option known[MAX_OPTIONS + 2] = { { "help", no_argument, NULL, 'h' } };

	for (int i = 0; options[i].name && i < MAX_OPTIONS; i++)
		known[i + 1] = (struct option){ options[i].name,
						options[i].limit ? required_argument : no_argument,
						NULL, FIRST_OPTION + i };
	for (int found; (found = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
		if (found >= FIRST_OPTION) {
			set_option(&options[found - FIRST_OPTION], optarg);
		} else if (found == 'h') {
			cli_print_help();
			exit(cli_flush());
		} else if (found == ':') {
			exit(cli_fail_usage("%s needs a value", argv[optind - 1]));
		} else if (optopt && optopt < FIRST_OPTION) {
			exit(cli_fail_usage("%s has no option -%c", argv[0], optopt));
		} else {
			exit(cli_fail_usage("%s has no option %s", argv[0], argv[optind - 1]));
		}
	}
	if (argc - optind != operand_count)
		exit(cli_fail_usage("%s takes %d argument%s, not %d", argv[0], operand_count,
				    operand_count == 1 ? "" : "s", argc - optind));
	return argv + optind;
}
