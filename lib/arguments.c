/* SPDX-License-Identifier: MIT */
#include "lib/arguments.h"

#include <dxshare/resource.h>
#include <string.h>

/* More than any struct will grow to, and less than most uninitialised values. */
#define LARGEST_STRUCT 4096

/* DELETE, READ_CONTROL, WRITE_DAC, WRITE_OWNER and SYNCHRONIZE, which govern nothing here. */
#define STANDARD_RIGHTS 0x1F0000U

static uint32_t size_of(const void *sized)
{
	return *(const uint32_t *)sized;
}

dxs_result sized_check(const void *theirs, size_t size, const char *type)
{
	if (!theirs)
		return fail(DXS_E_INVALIDARG, "the %s is NULL", type);
	if (size_of(theirs) < size || size_of(theirs) > LARGEST_STRUCT)
		return fail(DXS_E_INVALIDARG, "%s.struct_size is %u: set it to the struct's size",
			    type, size_of(theirs));
	return DXS_OK;
}

dxs_result sized_read(void *ours, const void *theirs, size_t size, const char *type)
{
	memset(ours, 0, size);
	if (!theirs)
		return DXS_OK;
	TRY(sized_check(theirs, size, type));
	for (size_t i = size; i < size_of(theirs); i++) {
		if (((const char *)theirs)[i])
			return fail(DXS_E_INVALIDARG,
				    "the %s sets a member that libdxshare " PACKAGE_VERSION
				    " lacks",
				    type);
	}
	memcpy(ours, theirs, size);
	return DXS_OK;
}

dxs_result sized_write(void *theirs, const void *ours, size_t size, const char *type)
{
	const size_t skip = sizeof(uint32_t);

	TRY(sized_check(theirs, size, type));
	memcpy((char *)theirs + skip, (const char *)ours + skip, size - skip);
	memset((char *)theirs + size, 0, size_of(theirs) - size);
	return DXS_OK;
}

dxs_result rights_from_mask(uint32_t mask, dxs_result invalid, uint32_t *rights)
{
	const uint32_t reading = DXS_ACCESS_READ | DXS_GENERIC_ALL;
	const uint32_t writing = DXS_ACCESS_WRITE | DXS_GENERIC_WRITE | DXS_GENERIC_ALL;

	if (mask & ~(reading | writing | DXS_GENERIC_EXECUTE | STANDARD_RIGHTS))
		return fail(invalid, "the access mask %#x has unknown bits", mask);
	*rights = (mask & reading ? DXS_ACCESS_READ : 0) | (mask & writing ? DXS_ACCESS_WRITE : 0);
	return DXS_OK;
}
