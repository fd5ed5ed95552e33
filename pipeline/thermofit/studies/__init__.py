"""The kinds of study. Each folder holds the settings, reduction, fits and figures of one."""
