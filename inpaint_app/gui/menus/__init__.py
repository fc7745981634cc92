"""The menus. Each owns its actions, which the toolbar and the panels show again as buttons."""
