/* SPDX-License-Identifier: MIT */
#pragma once

#include "interop/com/stream.h"

struct com_device {
	struct com_object object;
	struct com_object context;
	struct dxs_device *core;
	struct dxs_device_info info;
	struct com_stream stream;
	pthread_mutex_t section; /* ID3D10Multithread's, which only the program takes */
	atomic_bool protect;
};
