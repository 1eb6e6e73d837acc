/* SPDX-License-Identifier: MIT */
#include "tests/com/sequences.h"

#include <type_traits>

/* Here because only the C++ declarations say which interface extends which. */
#define COM_IID(name, base, ...) static_assert(std::is_base_of_v<base, name>, #name);
#include "interop/direct3d/iids.def"
