dist_man_MANS += man/dxshare.7 man/dxshare-protocol.7 man/dxshare-security.7
