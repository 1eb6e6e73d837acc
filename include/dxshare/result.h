/* SPDX-License-Identifier: MIT */
/* Results, error sentences and the log hook. */
#ifndef DXSHARE_RESULT_H
#define DXSHARE_RESULT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DXS_API __attribute__((visibility("default")))
#define DXS_MUST_CHECK __attribute__((warn_unused_result))

/*
 * Numerically an HRESULT. Compare with DXS_OK: the two DXS_WAIT_ results are positive, yet they
 * grant nothing.
 */
typedef int32_t dxs_result;

#define DXS_OK ((dxs_result)0)
#define DXS_FALSE ((dxs_result)1)
#define DXS_WAIT_ABANDONED ((dxs_result)0x80)
#define DXS_WAIT_TIMEOUT ((dxs_result)0x102)
#define DXS_E_NOTIMPL ((dxs_result)0x80004001U)
#define DXS_E_NOINTERFACE ((dxs_result)0x80004002U)
#define DXS_E_POINTER ((dxs_result)0x80004003U)
#define DXS_E_ABORT ((dxs_result)0x80004004U)
#define DXS_E_FAIL ((dxs_result)0x80004005U)
#define DXS_E_ACCESSDENIED ((dxs_result)0x80070005U)
#define DXS_E_HANDLE ((dxs_result)0x80070006U)
#define DXS_E_OUTOFMEMORY ((dxs_result)0x8007000EU)
#define DXS_E_INVALIDARG ((dxs_result)0x80070057U)
/* DXGI_ERROR_* */
#define DXS_ERROR_INVALID_CALL ((dxs_result)0x887A0001U)
#define DXS_ERROR_NOT_FOUND ((dxs_result)0x887A0002U)
#define DXS_ERROR_MORE_DATA ((dxs_result)0x887A0003U)
#define DXS_ERROR_UNSUPPORTED ((dxs_result)0x887A0004U)
#define DXS_ERROR_DEVICE_REMOVED ((dxs_result)0x887A0005U)
#define DXS_ERROR_WAS_STILL_DRAWING ((dxs_result)0x887A000AU)
#define DXS_ERROR_NOT_CURRENTLY_AVAILABLE ((dxs_result)0x887A0022U)
#define DXS_ERROR_WAIT_TIMEOUT ((dxs_result)0x887A0027U)
#define DXS_ERROR_NAME_ALREADY_EXISTS ((dxs_result)0x887A002CU)
/* D3DERR_* */
#define DXS_D3D9_WASSTILLDRAWING ((dxs_result)0x8876021CU)
#define DXS_D3D9_NOTFOUND ((dxs_result)0x88760866U)
#define DXS_D3D9_MOREDATA ((dxs_result)0x88760867U)
#define DXS_D3D9_NOTAVAILABLE ((dxs_result)0x8876086AU)
#define DXS_D3D9_INVALIDCALL ((dxs_result)0x8876086CU)

/* Timeouts are in milliseconds. This one never expires. */
#define DXS_INFINITE 0xFFFFFFFFU

/* Whose fault a failure is. */
enum dxs_fault {
	DXS_FAULT_CALLER = 1,
	DXS_FAULT_PEER = 2,
	DXS_FAULT_SYSTEM = 3, /* the kernel or a driver */
	DXS_FAULT_LIBRARY = 4,
};

/* Runs on the failing thread, which may be the helper thread. It must not call the library. */
typedef void (*dxs_log_handler)(void *data, enum dxs_fault fault, dxs_result result,
				const char *message);

/* "major.minor.patch" of the library that is loaded. */
DXS_API const char *dxs_version(void);

/* The Windows spelling, such as "E_INVALIDARG". Never NULL. */
DXS_API const char *dxs_result_name(dxs_result result);

/* Why this thread's latest call failed. Like errno, it means nothing after a success. */
DXS_API const char *dxs_last_error(void);

DXS_API void dxs_set_log_handler(dxs_log_handler handler, void *data);

/* For libraries layered on this one: sets dxs_last_error(), logs, and returns result. */
DXS_API dxs_result dxs_report(enum dxs_fault fault, dxs_result result, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#ifdef __cplusplus
}
#endif

#endif
