/* SPDX-License-Identifier: MIT */
#include "interop/direct3d/iid.h"

#include <string.h>

#define BYTE(number, index) (uint8_t)((uint64_t)(number) >> (56 - 8 * (index)))

static const struct {
	const char *name;
	enum com_interface base;
	struct com_guid iid;
} interfaces[] = {
#define COM_IID(name, base, a, b, c, d)                                                            \
	{ #name,                                                                                   \
	  COM_##base,                                                                              \
	  { a,                                                                                     \
	    b,                                                                                     \
	    c,                                                                                     \
	    { BYTE(d, 0), BYTE(d, 1), BYTE(d, 2), BYTE(d, 3), BYTE(d, 4), BYTE(d, 5), BYTE(d, 6),  \
	      BYTE(d, 7) } } },
#include "interop/direct3d/iids.def"
};

const char *com_interface_name(enum com_interface interface)
{
	return interfaces[interface].name;
}

const struct com_guid *com_interface_iid(enum com_interface interface)
{
	return &interfaces[interface].iid;
}

enum com_interface com_interface_find(const struct com_guid *iid)
{
	for (enum com_interface i = 0; iid && i < COM_INTERFACE_COUNT; i++) {
		if (memcmp(iid, &interfaces[i].iid, sizeof(*iid)) == 0)
			return i;
	}
	return COM_INTERFACE_COUNT;
}

bool com_interface_extends(enum com_interface interface, enum com_interface base)
{
	if (interface == COM_INTERFACE_COUNT)
		return false;
	while (interface != base && interface != COM_IUnknown)
		interface = interfaces[interface].base;
	return interface == base;
}
