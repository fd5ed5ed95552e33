"""A folder of studies: its settings, its stages, and the commands that set it up."""
