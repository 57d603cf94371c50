"""New stock files and plugins, ready to edit."""
