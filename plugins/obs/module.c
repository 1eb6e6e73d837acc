/* SPDX-License-Identifier: MIT */
/* The plugin for OBS: a source that shows a name, and a filter that publishes one. */
#include "plugins/obs/module.h"
#include "plugins/obs/picture.h"

/* libobs defines the module's entry points with no prototypes. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"
OBS_DECLARE_MODULE()
OBS_MODULE_USE_DEFAULT_LOCALE("dxshare", "en-US")

MODULE_EXPORT const char *obs_module_description(void)
{
	return obs_module_text("Description");
}

bool obs_module_load(void)
{
	if (!picture_load_effect()) {
		blog(LOG_ERROR, "[dxshare] cannot load convert.effect from %s",
		     obs_get_module_data_path(obs_current_module()));
		return false;
	}
	obs_register_source(&source_info);
	obs_register_source(&filter_info);
	blog(LOG_INFO, "[dxshare] loaded, with libdxshare %s", dxs_version());
	return true;
}
