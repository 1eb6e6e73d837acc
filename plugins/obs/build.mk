# The plugin for OBS.
