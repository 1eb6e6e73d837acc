/* SPDX-License-Identifier: MIT */
#include "tools/cli.h"
#include "tools/likeness.h"
#include "tools/text.h"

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
	      "  info                   show the GPUs, the back end and the name table's folder\n"
	      "  doctor                 test every way of sharing pixels on this machine\n"
	      "    --json               print the results as JSON\n"
	      "    --verbose            show what the drivers print\n"
	      "    --timeout MS         call a step hung after this time (5000)\n"
	      "  list                   show the live names and legacy handles\n"
	      "    --json               print them as JSON\n"
	      "    --names              print the names alone, without asking their publishers\n"
	      "    --timeout MS         give each publisher this long to answer (1000)\n"
	      "  publish NAME FILE.png  share a picture as a texture, until Ctrl-C\n"
	      "    --everyone           let every user read it (needs a Global\\ name)\n"
	      "    --key KEY            take the texture back with this key (0)\n"
	      "    --release-key KEY    offer the picture with this key (the same)\n"
	      "  pattern NAME           share a moving test card as a swap chain, until Ctrl-C\n"
	      "    --size WxH           draw it at this size (1280x720)\n"
	      "    --fps N              present this many frames per second (60)\n"
	      "    --everyone           let every user read it (needs a Global\\ name)\n"
	      "  grab NAME OUT.png      save a texture, or a swap chain's newest frame\n"
	      "    --key KEY            acquire a texture's keyed mutex with this key (0)\n"
	      "    --release-key KEY    release it with this key (the same)\n"
	      "    --timeout MS         wait this long for the name and the frame (5000)\n"
	      "    --ycbcr MATRIX       decode video as bt601, bt709 or bt2020[-full]\n"
	      "  view NAME              show a texture or a swap chain in a Wayland window\n"
	      "    --alpha MODE         for a texture: ignore, straight or premultiplied\n"
	      "    --key KEY, --release-key KEY, --timeout MS   as for grab\n"
	      "  --help, --version\n"
	      "\n"
	      "For grab and view, NAME may be a legacy handle. Quote a name with a backslash.\n"
	      "A file named - is the standard input or output. See dxshare(1) for more.\n",
	      stdout);
}

void cli_print_text(const char *text, bool json)
{
	text_print(stdout, text, json ? TEXT_JSON : TEXT_PLAIN);
}

__attribute__((format(printf, 1, 0))) static void complain(const char *format, va_list arguments,
							   const char *ending)
{
	char *text;

	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	fputs("dxshare: ", stderr);
	text_print(stderr, text ? text : "out of memory", TEXT_MESSAGE);
	fputs(ending, stderr);
	free(text);
}

void cli_warn(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	complain(format, arguments, "\n");
	va_end(arguments);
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
	if (option->text)
		*option->text = text;
	else if (!option->limit)
		*option->value = 1;
	else if (!cli_read_number(text, option->limit, option->value))
		exit(cli_fail_usage("--%s takes a whole number%s from 0 to %" PRIu64 ", not '%s'",
				    option->name,
				    strcmp(option->name, "timeout") ? "" : " of milliseconds",
				    option->limit, text));
	if (option->given)
		*option->given = true;
}

/* The option that a word is like, or NULL. */
static const char *guess_option(const struct cli_option *options, const char *word)
{
	char typed[64];
	struct likeness likeness = { .typed = typed };
	const char *nearest = NULL;

	snprintf(typed, sizeof(typed), "%.*s", (int)strcspn(word, "="), word);
	for (; options->name; options++) {
		if (likeness_offer(&likeness, options->name))
			nearest = options->name;
	}
	return nearest;
}

static int fail_option(const char *command, const struct cli_option *options, const char *word)
{
	const char *nearest = guess_option(options, word);

	if (nearest)
		return cli_fail_usage("%s has no option %s (the nearest is --%s)", command, word,
				      nearest);
	return cli_fail_usage("%s has no option %s (put -- before an argument that starts with a "
			      "hyphen)",
			      command, word);
}

static int fail_count(const char *command, const struct cli_option *options, char **operands,
		      int count, int wanted)
{
	for (int i = 0; i < count; i++) {
		const char *rest = operands[i];
		const uint32_t first = *rest ? text_next(&rest) : 0;
		const bool dash = (first >= 0x2010 && first <= 0x2015) || first == 0x2212;
		const char *option = dash ? guess_option(options, rest) : NULL;

		/* Word processors and web pages turn two hyphens into a dash. */
		if (option)
			return cli_fail_usage("'%s' starts with a dash: type --%s with two hyphens",
					      operands[i], option);
	}
	return cli_fail_usage("%s takes %d argument%s, not %d%s", command, wanted,
			      wanted == 1 ? "" : "s", count,
			      wanted && count > wanted ? " (quote a name that has spaces)" : "");
}

/* The word in which getopt_long() has just met an unknown option. */
static const char *unknown_word(char **argv)
{
	if (!optopt || optopt >= FIRST_OPTION)
		return argv[optind - 1];
	/* No letter but h is known, so it is the first in its word, which may not be used up. */
	const char *last = argv[optind - 1];
	return (last[0] == '-' && last[1] == (char)optopt && !last[2]) ? last : argv[optind];
}

char **cli_parse(int argc, char **argv, const struct cli_option *options, int operand_count)
{
	struct option known[MAX_OPTIONS + 2] = { { "help", no_argument, NULL, 'h' } };

	for (int i = 0; options[i].name && i < MAX_OPTIONS; i++) {
		const int value =
			options[i].limit || options[i].text ? required_argument : no_argument;

		known[i + 1] = (struct option){ options[i].name, value, NULL, FIRST_OPTION + i };
	}
	for (int found; (found = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
		if (found >= FIRST_OPTION) {
			set_option(&options[found - FIRST_OPTION], optarg);
		} else if (found == 'h') {
			cli_print_help();
			exit(cli_flush());
		} else if (found == ':') {
			exit(cli_fail_usage("%s needs a value", argv[optind - 1]));
		} else {
			exit(fail_option(argv[0], options, unknown_word(argv)));
		}
	}
	if (argc - optind != operand_count)
		exit(fail_count(argv[0], options, argv + optind, argc - optind, operand_count));
	return argv + optind;
}
