/* SPDX-License-Identifier: MIT */
/* Turns vtables.def into the tables, and into a function for each slot that is not implemented. */
#include "interop/com/object.h"

#include <string.h>

enum role {
	IGNORED,
	OUTPUT,
	ARRAY,
	LENGTH,
	LENGTH_POINTER,
};

struct argument {
	void *value;
	enum role role;
	size_t size;
};

static size_t length_of(const struct argument *argument)
{
	if (argument->role == LENGTH)
		return (uint32_t)(uintptr_t)argument->value;
	return argument->value ? *(const uint32_t *)argument->value : 0;
}

static bool is_length(const struct argument *argument)
{
	return argument->role == LENGTH || argument->role == LENGTH_POINTER;
}

static dxs_result unimplemented(const struct com_face *self, const char *method,
				const struct argument *arguments, size_t count)
{
	size_t length = 0;

	/* An array's length is the nearest one before it, or else the first one after it. */
	for (size_t i = count; i--;) {
		if (is_length(&arguments[i]))
			length = length_of(&arguments[i]);
	}
	for (const struct argument *a = arguments; count--; a++) {
		if (is_length(a))
			length = length_of(a);
		if (a->size && a->value)
			memset(a->value, 0, a->size * (a->role == ARRAY ? length : 1));
	}
	return dxs_report(DXS_FAULT_LIBRARY, DXS_E_NOTIMPL, "%s::%s is not implemented",
			  com_interface_name(self->interface), method);
}

/* clang-format off */
#define _ IGNORED, 0
#define B(bytes) OUTPUT, bytes
#define BS(bytes) ARRAY, bytes
#define P B(sizeof(void *))
#define PS BS(sizeof(void *))
#define W B(4)
#define WS BS(4)
#define N LENGTH, 0
#define NP LENGTH_POINTER, 4

/* EACH(f, method, role, size, role, size, ...) is f(name, role, size) for each parameter. */
#define EACH0(f, method)
#define EACH1(f, method, r, s) f(a1, r, s)
#define EACH2(f, method, r, s, ...) f(a2, r, s) EACH1(f, method, __VA_ARGS__)
#define EACH3(f, method, r, s, ...) f(a3, r, s) EACH2(f, method, __VA_ARGS__)
#define EACH4(f, method, r, s, ...) f(a4, r, s) EACH3(f, method, __VA_ARGS__)
#define EACH5(f, method, r, s, ...) f(a5, r, s) EACH4(f, method, __VA_ARGS__)
#define EACH6(f, method, r, s, ...) f(a6, r, s) EACH5(f, method, __VA_ARGS__)
#define EACH7(f, method, r, s, ...) f(a7, r, s) EACH6(f, method, __VA_ARGS__)
#define EACH8(f, method, r, s, ...) f(a8, r, s) EACH7(f, method, __VA_ARGS__)
#define EACH9(f, method, r, s, ...) f(a9, r, s) EACH8(f, method, __VA_ARGS__)
#define PICK(method, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, picked, ...) picked
#define EACH(f, ...) \
	PICK(__VA_ARGS__, EACH9, , EACH8, , EACH7, , EACH6, , EACH5, , EACH4, , EACH3, , EACH2, , \
	     EACH1, , EACH0, )(f, __VA_ARGS__)

/* Every parameter up to the last output is a pointer or a 32-bit integer, and so fills one word. */
#define PARAMETER(name, role, size) , void *name
#define ARGUMENT(name, role, size) , { name, role, size }

#define TYPE_H dxs_result
#define TYPE_V void
#define TYPE_Z uint32_t
#define TYPE_F float
#define RETURN_H(call) return call
#define RETURN_V(call) call
#define RETURN_Z(call) call; return 0
#define RETURN_F(call) call; return 0

/* Interfaces share method names, so a stub is told apart by its line in vtables.def. */
#define NAME_AT(line, method, ...) method##_##line
#define NAME(line, ...) NAME_AT(line, __VA_ARGS__, )
#define TEXT(method, ...) #method

#define VTABLE(interface)
#define END
#define M(method, function)
#define STUB(kind, ...) \
	static TYPE_##kind NAME(__LINE__, __VA_ARGS__)(struct com_face *self \
						       EACH(PARAMETER, __VA_ARGS__)) \
	{ \
		const struct argument all[] = { { self, _ } EACH(ARGUMENT, __VA_ARGS__) }; \
		RETURN_##kind(unimplemented(self, TEXT(__VA_ARGS__, ), all, \
					    sizeof(all) / sizeof(all[0]))); \
	}
#include "interop/com/vtables.def"

static const com_slot *const vtables[COM_INTERFACE_COUNT] = {
#define VTABLE(interface) [COM_##interface] = (const com_slot[]){
#define END },
#define M(method, function) (com_slot)com_##function,
#define STUB(kind, ...) (com_slot)NAME(__LINE__, __VA_ARGS__),
#include "interop/com/vtables.def"
};
/* clang-format on */

const com_slot *com_vtable(enum com_interface interface)
{
	return vtables[interface];
}
