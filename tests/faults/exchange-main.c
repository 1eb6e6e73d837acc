/* SPDX-License-Identifier: MIT */
/* One side of the exchange as a program, whose standard input is the socket. */
#include "tests/faults/exchange.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	if (argc != 3) {
		fprintf(stderr, "usage: exchange lead|follow RUNTIME-FOLDER\n");
		return 2;
	}
	(strcmp(argv[1], "lead") == 0 ? exchange_lead : exchange_follow)(STDIN_FILENO, argv[2]);
	_exit(0);
}
