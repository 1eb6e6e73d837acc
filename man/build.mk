dist_man_MANS += \
	man/dxs_d3d9_create_resource.3 \
	man/dxs_device_create.3 \
	man/dxs_device_get_info.3 \
	man/dxs_dxgi_create_surface.3 \
	man/dxs_fence_create.3 \
	man/dxs_fence_signal.3 \
	man/dxs_fence_signal_after_syncobj.3 \
	man/dxs_format_to_fourcc.3 \
	man/dxs_handle_close.3 \
	man/dxs_handle_send.3 \
	man/dxs_last_error.3 \
	man/dxs_mutex_acquire.3 \
	man/dxs_name_enumerate.3 \
	man/dxs_name_generate.3 \
	man/dxs_namespace_create.3 \
	man/dxs_queue_acquire.3 \
	man/dxs_queue_create.3 \
	man/dxs_queue_watch_names.3 \
	man/dxs_resource_create.3 \
	man/dxs_resource_create_shared_handle.3 \
	man/dxs_resource_export.3 \
	man/dxs_resource_get_desc.3 \
	man/dxs_resource_get_legacy_handle.3 \
	man/dxs_resource_import.3 \
	man/dxs_resource_map.3 \
	man/dxs_resource_open.3 \
	man/dxs_version.3

# Automake leaves out of the tarball the pages of parts that are not being built.
EXTRA_DIST += man/dxshare.1 $(srcdir)/interop/*/*.[37]

# A page describes every name in its NAME section. This prints "LINK PAGE" for those that have no
# file of their own, in every folder's pages.
MAN_LINKS = for page in $(dist_man_MANS); do \
		file=$$(basename "$$page"); section=$$(echo "$$file" | $(SED) 's/.*\.//'); \
		$(SED) -n '/^\.Nd/q; s/^\.Nm \([^ ]*\).*/\1/p' "$(srcdir)/$$page" | \
		while read -r name; do \
			test "$$name.$$section" = "$$file" || \
				echo "man$$section/$$name.$$section $$file"; \
		done; \
	done

install-data-hook:
	@$(MAN_LINKS) | while read -r link page; do \
		rm -f "$(DESTDIR)$(mandir)/$$link" && \
		$(LN_S) "$$page" "$(DESTDIR)$(mandir)/$$link" || exit; \
	done

uninstall-hook:
	@$(MAN_LINKS) | while read -r link page; do \
		rm -f "$(DESTDIR)$(mandir)/$$link" || exit; \
	done
