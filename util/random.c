/* SPDX-License-Identifier: MIT */
#include "util/base.h"
#include "util/report.h"

#include <errno.h>
#include <sys/random.h>
#include <unistd.h>

dxs_result random_bytes(void *bytes, size_t size)
{
	ssize_t got;

	/* Requests of up to 256 bytes are never cut short. */
	do
		got = getrandom(bytes, size, 0);
	while (got < 0 && errno == EINTR);
	return got < 0 ? fail_errno("getrandom") : DXS_OK;
}
