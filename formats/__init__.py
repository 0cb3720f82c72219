"""File layouts, shared by the plugin and by scripts."""
