/* SPDX-License-Identifier: MIT */
/* What the tests of libdxshare-com share. Each function fails the test if it cannot deliver. */
#pragma once

#include "tests/com/direct3d.h"
#include "tests/support/support.h"

#include <dxshare/com.h>

/* So that one text is a C program, through lpVtbl, and a C++ one, through virtual calls. */
#ifdef __cplusplus
#define CALL(object, method, ...) (object)->method(__VA_ARGS__)
#define UUIDOF(type) __uuidof(type)
#else
#define CALL(object, method, ...) (object)->lpVtbl->method(object, ##__VA_ARGS__)
#define UUIDOF(type) (&IID_##type)
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define WIDTH 64
#define HEIGHT 48
#define READ_WRITE (DXGI_SHARED_RESOURCE_READ | DXGI_SHARED_RESOURCE_WRITE)

#define DEVICE(type, flags) ((type *)port_device(&IID_##type, flags))
void *port_device(const IID *iid, uint32_t flags);

/* Another interface of an object, valid for as long as the caller's own reference. */
#define AS(type, object) ((type *)port_as(object, &IID_##type))
void *port_as(void *object, const IID *iid);

/* Borrowed from the device, which keeps it. */
ID3D11DeviceContext4 *port_context(void *device_or_child);

ULONG port_refs(void *object);
/* Asserts that this was the last reference. */
void port_release(void *object);

/* As test_desc(). */
D3D11_TEXTURE2D_DESC port_desc(UINT misc_flags);
D3D11_TEXTURE2D_DESC port_staging_desc(D3D11_TEXTURE2D_DESC like);
ID3D11Texture2D *port_create(void *device, D3D11_TEXTURE2D_DESC desc);
HANDLE port_share(void *resource, const wchar_t *name);

/* Rows with the bytes that test_fill() writes and test_expect() wants for that seed. */
void port_draw(void *rows, size_t pitch, size_t bytes, size_t count, uint32_t seed);
void port_check(const void *rows, size_t pitch, size_t bytes, size_t count, uint32_t seed);

/* A WIDTH x HEIGHT texture, by UpdateSubresource and by read-back through a staging texture. */
void port_write(ID3D11Texture2D *texture, uint32_t seed);
void port_expect(ID3D11Texture2D *texture, uint32_t seed);

/* A Direct3D 9 texture of that size, through a SYSTEMMEM one. */
void port_write9(IDirect3DTexture9 *texture, uint32_t seed);
void port_expect9(IDirect3DTexture9 *texture, uint32_t seed);

/* An NT handle to another process, where Windows would use DuplicateHandle. */
void port_send(int socket, HANDLE handle);
HANDLE port_receive(int socket);

/* For a call that has no result: that it logged those words. */
#define assert_logs(call, words)                                                                   \
	do {                                                                                       \
		dxs_report(DXS_FAULT_CALLER, DXS_OK, "none");                                      \
		call;                                                                              \
		assert_error(DXS_OK, DXS_OK, words);                                               \
	} while (0)

#ifdef __cplusplus
}
#endif
