/* SPDX-License-Identifier: MIT */
/* The version of these headers. dxs_version() gives that of the library that is loaded. */
#ifndef DXSHARE_VERSION_H
#define DXSHARE_VERSION_H

#include <dxshare/result.h>

#define DXS_VERSION_MAJOR 1
#define DXS_VERSION_MINOR 1
#define DXS_VERSION_PATCH 0

/* For #if. Release 1.0 has none of these macros. */
#define DXS_VERSION_AT_LEAST(major, minor)                                                         \
	(DXS_VERSION_MAJOR > (major) ||                                                            \
	 (DXS_VERSION_MAJOR == (major) && DXS_VERSION_MINOR >= (minor)))

#endif
