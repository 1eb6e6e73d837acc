/* SPDX-License-Identifier: MIT */
/* mingw-w64's Direct3D headers on Microsoft's Linux adapter, with what lies between the two. */
#pragma once

#include <winadapter.h>

#define __C89_NAMELESS __extension__
#define __C89_NAMELESSSTRUCTNAME
#define __C89_NAMELESSUNIONNAME
#define __C89_NAMELESSUNIONNAME1
#define __C89_NAMELESSUNIONNAME2
#define __MSABI_LONG(x) x
#define MAKE_HRESULT(severity, facility, code)                                                     \
	((HRESULT)((uint32_t)(severity) << 31 | (facility) << 16 | (code)))

typedef void *HMODULE, *HMONITOR;
typedef struct {
	LONG cx, cy;
} SIZE;
typedef struct RGNDATA RGNDATA;

#include <d3d11_4.h>
#include <d3d9.h>

/* From winerror.h and winnt.h, which the adapter covers only in part. */
#define WAIT_ABANDONED 0x80
#define WAIT_TIMEOUT 0x102
#define DXGI_ERROR_WAS_STILL_DRAWING ((HRESULT)0x887A000AU)
#define DXGI_ERROR_NAME_ALREADY_EXISTS ((HRESULT)0x887A002CU)
#define DUPLICATE_CLOSE_SOURCE 1
#define DUPLICATE_SAME_ACCESS 2
