/* SPDX-License-Identifier: MIT */
/* What an EGL display accepts of one format. */
#pragma once

#include "interop/common/importer.h"
#include "interop/egl/driver.h"

struct support {
	struct importer importer;
	EGLBoolean *external_only; /* for each of the importer's modifiers */
	bool is_yuv;
};

/* Needs support_finish() even if it fails. */
dxs_result support_init(struct support *support, EGLDisplay display, uint32_t format);
void support_finish(struct support *support);

/* Whether only GL_TEXTURE_EXTERNAL_OES can sample it, and nothing can render to it. */
bool support_is_external_only(const struct support *support, uint64_t modifier);

bool access_writes(uint32_t access);
