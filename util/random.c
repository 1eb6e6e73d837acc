/* SPDX-License-Identifier: MIT */
#include "util/base.h"
#include "util/report.h"

#include <errno.h>
#include <sys/random.h>
#include <unistd.h>

dxs_result random_bytes(void *bytes, size_t size)
{
	/* Requests of up to 256 bytes are never cut short. */
	return TEMP_FAILURE_RETRY(getrandom(bytes, size, 0)) < 0 ? fail_errno("getrandom") : DXS_OK;
}
