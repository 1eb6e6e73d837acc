/* SPDX-License-Identifier: MIT */
#include "tests/faults/chance.h"

#include <stdlib.h>

static unsigned long setting(const char *variable, unsigned long otherwise)
{
	const char *text = getenv(variable);

	return text ? strtoul(text, NULL, 0) : otherwise;
}

/* Each test is forked from the runner, so it gets the same choices whichever others run. */
__attribute__((constructor)) static void seed(void)
{
	srand48((long)setting("DXS_TEST_SEED", 1));
}

uint32_t chance_bits(void)
{
	return (uint32_t)mrand48();
}

uint32_t chance(uint32_t bound)
{
	return (uint32_t)((uint64_t)chance_bits() * bound >> 32);
}

unsigned chance_rounds(void)
{
	return setting("DXS_TEST_ROUNDS", 60);
}
