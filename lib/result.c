/* SPDX-License-Identifier: MIT */
#include "util/base.h"

const char *dxs_version(void)
{
	return PACKAGE_VERSION;
}

const char *dxs_result_name(dxs_result result)
{
	static const struct {
		dxs_result result;
		const char *name;
	} names[] = {
		{ DXS_OK, "S_OK" },
		{ DXS_FALSE, "S_FALSE" },
		{ DXS_WAIT_ABANDONED, "WAIT_ABANDONED" },
		{ DXS_WAIT_TIMEOUT, "WAIT_TIMEOUT" },
		{ DXS_E_NOTIMPL, "E_NOTIMPL" },
		{ DXS_E_NOINTERFACE, "E_NOINTERFACE" },
		{ DXS_E_POINTER, "E_POINTER" },
		{ DXS_E_FAIL, "E_FAIL" },
		{ DXS_E_ACCESSDENIED, "E_ACCESSDENIED" },
		{ DXS_E_HANDLE, "E_HANDLE" },
		{ DXS_E_OUTOFMEMORY, "E_OUTOFMEMORY" },
		{ DXS_E_INVALIDARG, "E_INVALIDARG" },
		{ DXS_ERROR_INVALID_CALL, "DXGI_ERROR_INVALID_CALL" },
		{ DXS_ERROR_NOT_FOUND, "DXGI_ERROR_NOT_FOUND" },
		{ DXS_ERROR_UNSUPPORTED, "DXGI_ERROR_UNSUPPORTED" },
		{ DXS_ERROR_DEVICE_REMOVED, "DXGI_ERROR_DEVICE_REMOVED" },
		{ DXS_ERROR_WAS_STILL_DRAWING, "DXGI_ERROR_WAS_STILL_DRAWING" },
		{ DXS_ERROR_WAIT_TIMEOUT, "DXGI_ERROR_WAIT_TIMEOUT" },
		{ DXS_ERROR_NAME_ALREADY_EXISTS, "DXGI_ERROR_NAME_ALREADY_EXISTS" },
		{ DXS_D3D9_NOTAVAILABLE, "D3DERR_NOTAVAILABLE" },
		{ DXS_D3D9_INVALIDCALL, "D3DERR_INVALIDCALL" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (names[i].result == result)
			return names[i].name;
	}
	return "unknown result";
}
