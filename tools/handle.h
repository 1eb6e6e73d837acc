/* SPDX-License-Identifier: MIT */
#ifndef TOOLS_HANDLE_H
#define TOOLS_HANDLE_H

#include <dxshare/dxshare.h>

/* The legacy handle that a log or a debugger has printed so, or 0 if the text is not one. */
dxs_handle handle_read_legacy(const char *text);

#endif
