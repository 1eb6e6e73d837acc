dist_man_MANS += \
	man/dxs_last_error.3 \
	man/dxs_version.3

# Automake leaves out of the tarball the pages of parts that are not being built.
EXTRA_DIST += man/dxshare.1 $(srcdir)/interop/*/*.[37] $(srcdir)/plugins/*/*.7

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
