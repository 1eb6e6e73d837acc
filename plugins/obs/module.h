/* SPDX-License-Identifier: MIT */
#pragma once

#include <obs-module.h>

extern const struct obs_source_info source_info, filter_info;
