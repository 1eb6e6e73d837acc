/* SPDX-License-Identifier: MIT */
/* Changing what one loaded library calls. */
#pragma once

#include "interop/dxvk/object.h"

/*
 * Makes the library that contains address call replacement where it imports the function name. No
 * other part of the process is affected. Returns false if the library has no such import.
 */
bool imports_replace(const void *address, const char *name, any_function replacement);
