/* SPDX-License-Identifier: MIT */
/* The interfaces that iids.def lists. */
#pragma once

#include "interop/direct3d/abi.h"

#include <stdbool.h>

enum com_interface {
#define COM_IID(name, ...) COM_##name,
#include "interop/direct3d/iids.def"
	COM_INTERFACE_COUNT,
};

const char *com_interface_name(enum com_interface interface);
const struct com_guid *com_interface_iid(enum com_interface interface);

/* COM_INTERFACE_COUNT if the IID is NULL or not listed. */
enum com_interface com_interface_find(const struct com_guid *iid);

/* Whether the interface is base, or derives from it. */
bool com_interface_extends(enum com_interface interface, enum com_interface base);
