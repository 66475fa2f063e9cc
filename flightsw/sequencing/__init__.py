"""The jobs and tasks that command the devices, and call navigation and guidance in turn."""
